import functools

import pytest

import ppcg
from ppcg._labeling import TECHNIQUES
from ppcg.methods.labeling import Labeling

from .oracle import assert_right, optimum, random_problem, random_tour

# Heuristics find most small optima at once, which would hide a fault in the exact search.
BARE = ("heuristics", "best_first")
SETTINGS = [(), BARE, TECHNIQUES, *((name,) for name in TECHNIQUES)]
SETTINGS += [(*BARE, name) for name in TECHNIQUES if name not in BARE]


@functools.cache
def cases():
    problems = [random_problem(seed) for seed in range(900)]
    problems += [random_tour(seed, windows=seed % 2) for seed in range(60)]
    return [(problem, optimum(problem)) for problem in problems]


@pytest.mark.property
@pytest.mark.parametrize("without", SETTINGS, ids="+".join)
def test_agrees_with_enumeration(without):
    for problem, best in cases():
        assert_right(problem, ppcg.solve(problem, Labeling(without), threads=2), best)
