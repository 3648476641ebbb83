"""Each case stands for a kind of fault that users met in other solvers; its comment says which."""

import csv
from pathlib import Path

import pytest

import ppcg
from ppcg.solve import METHODS

from ..oracle import assert_right

FOLDER = Path(__file__).parents[1] / "data" / "small"
ANSWERS = dict(list(csv.reader((FOLDER / "optimal.csv").read_text().splitlines()))[1:])


@pytest.mark.parametrize("name", ANSWERS)
@pytest.mark.parametrize("method", METHODS)
def test_small_case(name, method):
    problem = ppcg.read(FOLDER / f"{name}.json")
    best = None if ANSWERS[name] == "infeasible" else float(ANSWERS[name])
    assert_right(problem, ppcg.solve(problem, method), best)
