"""What `lint-imports` cannot see of the contracts in .importlinter: kernels, and where an import stands."""

import ast
import configparser
import re
from importlib.util import resolve_name

from .samples import ROOT

CONTRACTS = configparser.ConfigParser()
CONTRACTS.read(ROOT / ".importlinter")
LAYERS = CONTRACTS["importlinter:contract:layers"]["layers"].strip().splitlines()
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in re.findall(r"\w+", layer)}
NOT_FOR_BCP = CONTRACTS["importlinter:contract:bcp"]["forbidden_modules"].split()
IMPORT = re.compile(r"^ *(?:from ([\w.]+) )?c?import (\([^)]*\)|.*)", re.MULTILINE)


def imports(source, package):
    """Dotted names, which may end in something that a module defines."""
    for module, names in IMPORT.findall(re.sub(r"#.*", "", source)):
        for name in re.findall(r"([\w.]+)(?: as \w+)?", names):
            yield f"{resolve_name(module, package)}.{name}" if module else name


def is_allowed(importer, imported):
    """`importer` is a name at the top of the package."""
    root, top, *_ = [*imported.split("."), None]
    if root == "cylp":
        return importer == "bcp"
    if root != "ppcg" or top in (importer, "__version__"):
        return True
    if importer == "bcp" and f"ppcg.{top}" in NOT_FOR_BCP:
        return False
    if DEPTH.get(top, -1) == DEPTH[importer]:
        return ":" in LAYERS[DEPTH[importer]]
    return DEPTH.get(top, -1) > DEPTH[importer]


def test_kernels_and_their_users_keep_to_the_layers():
    sources = [path for path in (ROOT / "ppcg").rglob("*") if path.suffix in (".py", ".pyx", ".pxd", ".pxi")]
    found = set()
    for path in set(sources) - {ROOT / "ppcg" / "__init__.py"}:
        parts = path.relative_to(ROOT).with_suffix("").parts
        names = imports(path.read_text(encoding="utf-8"), ".".join(parts[:-1]))
        found |= {(parts[1], name) for name in names}
    assert any(importer == "_labeling" and name.startswith("ppcg._engine.") for importer, name in found)
    upward = {(importer, name) for importer, name in found if not is_allowed(importer, name)}
    assert {
        pair for pair in upward if pair[0] != "problem" or not pair[1].startswith("ppcg.formats.")
    } == set()


def test_a_breach_is_noticed():
    source = (
        "from ..methods.search cimport (\n  Search as S,\n)\nfrom .. import _labeling, errors\nimport cylp"
    )
    assert [is_allowed("_engine", name) for name in imports(source, "ppcg._engine")] == [
        False,
        False,
        True,
        False,
    ]
    assert not is_allowed("bcp", "ppcg._labeling.Engine")
    assert not is_allowed("bcp", "ppcg._sep")


def test_only_the_builders_of_problem_reach_above_it():
    module = ast.parse((ROOT / "ppcg" / "problem.py").read_text(encoding="utf-8"))

    def upward(tree):
        return {n for n in ast.walk(tree) if isinstance(n, ast.ImportFrom) and "formats" in ast.unparse(n)}

    builders = [n for n in ast.walk(module) if isinstance(n, ast.FunctionDef) and n.name.startswith("from_")]
    assert upward(module) == set().union(*map(upward, builders))
