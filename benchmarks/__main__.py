"""Lists the benchmarks, or runs one.

A benchmark is a module of this folder with `add_arguments(parser)` and `run(options)`, which returns the exit
code or None. Its docstring is its help.
"""

import argparse
import ast
import importlib
import sys
from pathlib import Path

from ppcg import InputError

COMMAND = "python -m benchmarks"


def summaries() -> dict[str, str]:
    """By name. They are read from the source, since importing some of the modules takes optional packages."""
    found = {}
    for path in sorted(Path(__file__).parent.glob("*.py")):
        module = ast.parse(path.read_text(encoding="utf-8"))
        if any(isinstance(node, ast.FunctionDef) and node.name == "add_arguments" for node in module.body):
            found[path.stem] = (ast.get_docstring(module) or "").partition("\n")[0]
    return found


def main(arguments: list[str]) -> int:
    known = summaries()
    if not arguments or arguments[0] in ("-h", "--help"):
        print(f"usage: {COMMAND} NAME [--help] ...\n")
        print("\n".join(f"  {name:<20}{summary}" for name, summary in known.items()))
        return 0
    name = arguments[0]
    if name not in known:
        print(f"{COMMAND}: unknown benchmark {name!r}; there are {', '.join(known)}", file=sys.stderr)
        return 2
    benchmark = importlib.import_module(f"{__package__}.{name}")
    parser = argparse.ArgumentParser(
        f"{COMMAND} {name}",
        description=benchmark.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    benchmark.add_arguments(parser)
    try:
        return benchmark.run(parser.parse_args(arguments[1:])) or 0
    except InputError as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
