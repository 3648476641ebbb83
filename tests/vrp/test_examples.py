import math
import runpy

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import ppcg
import ppcg.vrp
from ppcg import Problem

from ..samples import ROOT
from .fleets import SQUARE, TWO_PER_ROUTE, assert_is_solution, integer_value, variants

ROUTING = ROOT / "examples" / "routing.txt"


@pytest.fixture(scope="module")
def root_bound():
    return runpy.run_path(ROOT / "examples" / "highs_column_generation.py")["root_bound"]


@pytest.fixture(scope="module")
def optimal_routes():
    return runpy.run_path(ROOT / "examples" / "scip_branch_and_price.py")["optimal_routes"]


@pytest.mark.parametrize("seed", range(20))
def test_the_highs_example_on_any_problem(seed, root_bound):
    for problem, value, error in variants(seed):
        assert root_bound(problem) == pytest.approx(value, rel=0, abs=error)


@pytest.mark.parametrize("seed", range(20))
def test_the_scip_example_on_any_problem(seed, optimal_routes):
    for problem, _, error in variants(seed):
        best = integer_value(problem)
        if best == math.inf:
            with pytest.raises(RuntimeError, match="infeasible"):
                optimal_routes(problem)
            continue
        routes, _ = optimal_routes(problem)
        assert_is_solution(problem, routes)
        assert sum(route.cost for route in routes) == pytest.approx(best, rel=1e-10, abs=error)


def test_the_highs_example_leaves_no_customer_unserved(root_bound):
    assert root_bound(Problem.from_matrix(SQUARE * 3e4, 0, 0, [TWO_PER_ROUTE])) == pytest.approx(570000)


def test_the_scip_example_counts_node_costs_and_the_fleet(optimal_routes):
    with_fixed_cost = Problem.from_matrix(SQUARE, 0, 0, [TWO_PER_ROUTE], [100, 0, 0, 0])
    assert sum(route.cost for route in optimal_routes(with_fixed_cost)[0]) == 223
    far_apart = Problem.from_matrix([[0, 1, 1], [1, 0, 50], [1, 50, 0]], 0, 0, metadata={"vehicles": 1})
    assert sum(route.cost for route in optimal_routes(far_apart)[0]) == 52


def test_the_highs_example_finds_the_root_bound(root_bound):
    problem = ppcg.read(ROUTING)
    assert root_bound(problem) == pytest.approx(ppcg.vrp.solve_root(problem, integer=False).bound)


def test_the_scip_example_branches_to_the_optimum(optimal_routes):
    problem = ppcg.read(ROUTING)
    routes, nodes = optimal_routes(problem)
    assert nodes > 1
    assert_is_solution(problem, routes)
    every_route = ppcg.Pricer(problem).paths_below(np.zeros(problem.num_nodes), np.inf)
    assert every_route.status == "optimal"
    matrix = [[v in route.nodes for route in every_route.paths] for v in range(1, problem.num_nodes)]
    best = milp(
        [r.cost for r in every_route.paths], constraints=LinearConstraint(matrix, 1, 1), integrality=1
    )
    assert sum(route.cost for route in routes) == pytest.approx(best.fun)
