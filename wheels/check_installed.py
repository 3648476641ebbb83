"""Checks an installed ppcg: its typing files are there, and every method solves a small problem."""

from pathlib import Path

import ppcg
from ppcg.solve import METHODS

sources, installed = Path(__file__).resolve().parent.parent / "ppcg", Path(ppcg.__file__).resolve().parent
assert installed != sources, "ppcg was imported from the checkout"
for file in [sources / "py.typed", *sources.rglob("*.pyi")]:
    assert (installed / file.relative_to(sources)).exists(), f"{file.name} is not installed"

load = ppcg.Resource("load", node=[0, 2, 3, 4], limit=6)
problem = ppcg.Problem.from_matrix([[1] * 4] * 4, 0, 0, [load], node_costs=[0, -3, -4, -5])
for method in METHODS:
    result = ppcg.solve(problem, method)
    assert (result.status, result.cost) == ("optimal", -5), f"{method}: {result}"
print("solved by", ", ".join(METHODS))
