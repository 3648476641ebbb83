"""The `ppcg` command. Each subcommand is a module with `add_arguments(parser)` and `run(arguments)`."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from ..errors import InputError, SolverError
from . import solve, vrp
from .terminal import (
    ExitCode,
    complain,
    complain_of,
    discard_output,
    error_text,
    exit_code_of,
    plain_warnings,
)

_COMMANDS = {"solve": solve, "vrp": vrp}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not lose the answer
    try:
        arguments = _parser().parse_args(argv)
        with plain_warnings():
            return int(_COMMANDS[arguments.command].run(arguments))
    except (InputError, SolverError, MemoryError, ImportError, Warning) as error:
        complain_of(error, error_text(error))
        return int(exit_code_of(error))
    except KeyboardInterrupt:
        complain("interrupted")
        return int(ExitCode.INTERRUPTED)
    except OSError as error:
        discard_output()
        if not isinstance(error, BrokenPipeError):  # as with `| head`, which is no news
            complain(str(error))
        return int(ExitCode.FAILED)


def _parser() -> argparse.ArgumentParser:
    description = "An exact solver for the elementary shortest path problem with resource constraints."
    # With abbreviations, every new option could break someone's script.
    parser = _Parser(prog="ppcg", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"ppcg {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        summary = module.SUMMARY
        module.add_arguments(commands.add_parser(name, help=summary, description=summary, allow_abbrev=False))
    return parser
