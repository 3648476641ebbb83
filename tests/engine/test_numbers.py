"""Large numbers beside small ones, and what one step of preprocessing hands to the next."""

import numpy as np
import pytest

import ppcg
from ppcg import Problem, Resource
from ppcg.solve import METHODS

pytestmark = pytest.mark.property


def costs_by_all(problem):
    found = ppcg.Pricer(problem).price({}, effort="exact", threshold=np.inf)
    results = [ppcg.solve(problem, method) for method in METHODS]
    assert {found.status, *(result.status for result in results)} == {"optimal"}
    return [found.paths[0].cost, *(result.cost for result in results)]


def test_dropped_arcs_may_leave_a_symmetric_graph_with_late_windows():
    rows = [row for v in (1, 2, 3) for row in [(0, v, 1, 60, 0), (v, 4, 1, 0, 0), (0, v, 1, 0, 9)]]
    rows += [(1, 2, -5, 110, 0), (2, 1, -4, 110, 0)]
    rows += [(u, v, -1, 1, 0) for u, v in [(1, 3), (3, 1), (2, 3), (3, 2)]]
    tails, heads, costs, times, tolls = zip(*rows, strict=True)
    resources = [Resource("time", arc=times, limit=110), Resource("toll", arc=tolls, limit=5)]
    assert set(costs_by_all(Problem(5, np.c_[tails, heads], costs, 0, 4, resources))) == {0}


@pytest.mark.parametrize("start", [0, 1_700_000_000, 1_700_000_000_000], ids=["zero", "s", "ms"])
def test_the_optimum_does_not_depend_on_where_a_clock_starts(start):
    slow = [13, 12, 10, 56, 40, 21, 41, 44, 56, 21, 45, 45, 55, 46]
    cents = [433, 6, 207, 412, 11, 70, 493, 497, 411, 422, 201, 334, 419, 492]
    arcs = [(k, k + 1) for k in range(14) for _ in range(2)]
    costs = [cost for s, c in zip(slow, cents, strict=True) for cost in (0, 1000 * s + c / 1e4)]
    windows = [(start, start + sum(slow) // 2)] * 15
    clock = Resource("time", arc=[use for s in slow for use in (s, 0)], windows=windows)
    problem = Problem(15, arcs, costs, 0, 14, [clock])
    assert ppcg.solve(problem).cost == pytest.approx(253000.1382, abs=1e-6)
    assert ppcg.Pricer(problem).k_best({}, 2).paths[0].cost == pytest.approx(253000.1382, abs=1e-6)


@pytest.mark.parametrize("first", [[1, 1.01], [1.01, 1]])
@pytest.mark.parametrize("huge", [-1e15, -1e30, 2.0**63])
def test_a_huge_arc_that_no_path_can_use_blurs_nothing(first, huge):
    arcs = [(0, 1), (0, 1), (1, 4), (1, 2), (1, 2), (2, 3), (2, 3), (3, 4), (3, 4)]
    limits = [Resource(arc=[0, 0, 0, *uses * 3], limit=1) for uses in ([1, 0], [0, 1])]
    assert set(costs_by_all(Problem(5, arcs, [*first, 0, 0, 0, 0, 0, huge, huge], 0, 4, limits))) == {1}
