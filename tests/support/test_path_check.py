import itertools

import pytest

import ppcg
from ppcg._support.path_check import PathCheck

from ..oracle import cost_of, feasible_paths, nodes_of, random_problem


@pytest.mark.property
def test_it_passes_exactly_the_feasible_paths():
    passed = 0
    for seed in range(150):
        problem = random_problem(seed, max_nodes=4)
        check, feasible = PathCheck(problem), set(feasible_paths(problem))
        for length in range(4):
            for arcs in itertools.product(range(problem.num_arcs), repeat=length):
                try:
                    nodes, cost = check.follow(list(arcs))
                except ppcg.SolverError:
                    assert arcs not in feasible
                else:
                    assert arcs in feasible
                    assert (nodes, cost) == (nodes_of(problem, arcs), pytest.approx(cost_of(problem, arcs)))
                    passed += 1
    assert passed > 100
