"""PyVRP's model must lead it to the optimum of small cases, and nothing that it does may break a solve."""

import logging
import math
import os
import subprocess
import sys

import numpy as np
import pytest

from ppcg import Problem, Resource, rules, vrp
from ppcg.vrp.primal.improver import Improver
from ppcg.vrp.solve import run

from ..samples import ROOT
from .searches import changed, context_of

pytest.importorskip("pyvrp")

N = 10
RNG = np.random.default_rng(3)
POINTS = RNG.uniform(0, 50, (N, 2))
DISTANCE = np.linalg.norm(POINTS[:, None] - POINTS, axis=2).round(1)
DEMAND, OTHER_DEMAND = np.pad(RNG.integers(1, 6, (2, N - 2)), ((0, 0), (2, 0)))
OPENS = np.pad(RNG.integers(20, 120, N - 2), (2, 0))
WINDOWS = np.column_stack([OPENS, np.where(OPENS, OPENS + 70, 300)])
LOAD = Resource("load", node=DEMAND, limit=10)
TIME = Resource("time", arc=DISTANCE, node=5 * (OPENS > 0), windows=WINDOWS)
ON_BOARD = Resource("load", node=[0, 0, 3, -3, 4, -4, 2, -2, 5, -5], limit=6)
PAIRS = rules.Pairs([(2, 3), (4, 5), (6, 7), (8, 9)])


def kind(resources=(LOAD,), own_rules=(), ends=(0, 1), cost=DISTANCE, node_costs=None, **options):
    return vrp.VehicleType(
        Problem.from_matrix(cost, *ends, resources, node_costs, rules=own_rules), **options
    )


RELOAD = rules.Reload([1], "load")
TWO_WINDOWS = {v: [(OPENS[v], OPENS[v] + 3), (OPENS[v] + 60, OPENS[v] + 65)] for v in range(2, N, 2)}
LENGTH = Resource("length", arc=DISTANCE, limit=70)
CASES = {
    "two depots": ([kind(ends=(0, 0)), kind(ends=(1, 1), vehicles=1)], {}),
    "a mixed fleet": (
        [kind(fixed_cost=30), kind([Resource(node=OTHER_DEMAND, limit=14)], cost=1.3 * DISTANCE, vehicles=1)],
        {},
    ),
    "a type without vehicles": ([kind(vehicles=0, cost=0 * DISTANCE), kind()], {}),
    "optional customers": ([kind([LOAD, TIME])], {2: 5, 3: 90, 7: 10}),
    "an optional group": ([kind(own_rules=[rules.Groups([[2, 3], [4, 5]])])], {3: 1}),
    "prizes": (
        [kind([LENGTH], cost=0 * DISTANCE, node_costs=-DEMAND, vehicles=1)],
        dict.fromkeys(range(2, N), 0),
    ),
    "pairs": ([kind([ON_BOARD, Resource("length", DISTANCE, limit=150)], [PAIRS])], {8: 1, 9: 1}),
    "a mixed load": ([kind([], [rules.MixedLoad(DEMAND, OTHER_DEMAND, 11)])], {}),
    "shifts": ([kind([TIME], [rules.Duration("time", 90, cost=1)])], {}),
    "trips": ([kind([LOAD], [RELOAD], (0, 0), vehicles=1)], {}),
    "few trips": (
        [kind([LOAD, Resource(node=1.0 * (np.arange(N) == 1), limit=1)], [RELOAD], (0, 0), fixed_cost=50)],
        {},
    ),
    "releases": (
        [kind([LOAD, TIME], [RELOAD, rules.Release("time", 0.6 * OPENS)], (0, 0), fixed_cost=50)],
        {},
    ),
    "several windows": ([kind([TIME], [rules.Windows("time", TWO_WINDOWS)])], {}),
}


@pytest.mark.parametrize("name", CASES)
def test_pyvrp_alone_finds_the_optimum(name):
    instance = vrp.Instance(*CASES[name])
    context = context_of(instance, changed(primal={"local_search": False}))
    improver, best = Improver(context), vrp.solve(instance, threads=1).cost
    while improver.work < 0.3 and not math.isclose(context.incumbent.cost, best):
        improver.work_until(improver.work + 0.01)
    assert context.incumbent.cost == pytest.approx(best)


TRIANGLE = Problem.from_matrix([[0, 1, 5], [5, 0, 1], [1, 5, 0]], 0, 0, [Resource(node=[0, 1, 1], limit=1)])


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("error", [ValueError, AttributeError, MemoryError, SystemExit])
@pytest.mark.parametrize("place", ["ProblemData", "search.LocalSearch.__call__", "Solution.routes"])
def test_whatever_it_raises_is_logged_and_the_solve_goes_on(place, error, threads, monkeypatch, caplog):
    def fail(*_, **__):
        raise error("its own")

    monkeypatch.setattr(f"pyvrp.{place}", fail)
    assert run(context_of(TRIANGLE, changed(primal={"local_search": False}), threads)).cost == 12
    assert f"PyVRP failed, so the solve goes on without it: {error.__name__}: its own" in caplog.messages


def test_another_version_is_left_out(tmp_path):
    (tmp_path / "pyvrp").mkdir()
    (tmp_path / "pyvrp" / "__init__.py").touch()
    code = (
        "import numpy, ppcg; print(ppcg.vrp.solve(ppcg.Problem.from_matrix(numpy.ones((3, 3)), 0, 0)).cost)"
    )
    paths = os.pathsep.join([str(tmp_path), str(ROOT)])
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": paths}, capture_output=True
    )
    assert done.stdout.strip() == b"3.0"
    assert b"PyVRP failed" in done.stderr


def test_the_log_says_what_it_cannot_take(caplog):
    with caplog.at_level(logging.INFO, "ppcg"):
        vrp.solve(vrp.Instance([kind([TIME], [rules.Lateness("time", 30)])]))
    assert "PyVRP cannot take the rule Lateness, so the solve goes on without it" in caplog.messages


def test_a_request_that_closes_before_it_opens():
    clock = Resource("time", arc=np.ones((4, 4)), windows=[(0, 99), (20, 30), (0, 10), (0, 99)])
    problem = Problem.from_matrix(np.ones((4, 4)), 0, 0, [clock], rules=[rules.Pairs([(1, 2)])])
    assert vrp.solve(vrp.Instance([vrp.VehicleType(problem)], optional={1: 5, 2: 5})).cost == 12
    assert vrp.solve(problem).status == "infeasible"
