"""The arguments that steer a routing solve, its log, and that it repeats itself."""

import dataclasses
import itertools
import logging
import math
import pickle
import re
import signal
import time

import numpy as np
import pytest

import ppcg
from benchmarks.support import days
from ppcg import vrp
from ppcg.vrp.primal.improver import Improver
from ppcg.vrp.search import budget
from ppcg.vrp.search.log import ProofLog
from ppcg.vrp.search.node import Node
from ppcg.vrp.search.open_nodes import OpenNodes
from ppcg.vrp.search.steps import BranchCutAndPrice
from ppcg.vrp.search.tree import Tree
from ppcg.vrp.solve import run

from ..samples import ROOT
from .mixed import crowded, mixed, ruled
from .searches import BRANCHING, case, changed, context_of

ROUTING = ppcg.read(ROOT / "examples" / "routing.txt")
OPTIMUM = 597.2
TOWN = days.town(40)  # which takes some rounds


def outcome(result):
    return result.status, result.routes, result.vehicle_types, result.bound, result.stats


@pytest.mark.parametrize("with_pyvrp", [True, False])
@pytest.mark.parametrize(
    "instance",
    [ROUTING, days.delivery_day(np.random.default_rng(1), 30), days.machines(np.random.default_rng(1), 16)],
    ids=["one type", "types with shifts", "lateness"],
)
def test_one_thread_repeats_itself_however_the_clock_runs(instance, with_pyvrp, request, monkeypatch):
    """A clock that jumps, and a callback that sleeps, stand for a busy machine."""
    if not with_pyvrp:
        request.getfixturevalue("without_pyvrp")
    first = vrp.solve(instance, threads=1, work_limit=0.8)
    jumps, clock = itertools.count(), time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: clock() + 0.003 * next(jumps))
    again = vrp.solve(instance, threads=1, work_limit=0.8, callback=lambda _: time.sleep(0.001))
    assert outcome(again) == outcome(first)
    assert first.stats.work > 0


def test_the_seed_changes_the_search_and_not_the_optimum():
    results = [vrp.solve(ROUTING, threads=1, seed=seed) for seed in (0, 1, 10**30)]
    assert [result.cost for result in results] == pytest.approx([OPTIMUM] * 3)
    assert len({result.stats.work for result in results}) == 3


def test_a_gap_ends_the_search_unless_it_is_proven_first():
    result, proven = (vrp.solve(TOWN, threads=1, gap=gap) for gap in (0.1, 0))
    assert (result.status, proven.status) == ("gap_limit", "optimal")
    assert 0 < result.gap <= 0.1
    assert result.bound <= proven.cost <= result.cost


@pytest.mark.parametrize("make", [crowded, mixed, ruled])
def test_a_cutoff_keeps_exactly_the_plans_that_meet_it(make):
    for seed, settings in itertools.product(range(6), [BRANCHING, None]):
        instance, _, best = case(make, seed)
        if best == math.inf:
            assert run(context_of(instance, settings, cutoff=1e4)).status in ("cutoff", "infeasible")
            continue
        for cutoff in (best - 20, best - 1e-3, best + 1e-9, best + 20):
            result = run(context_of(instance, settings, cutoff=cutoff))
            assert all(
                now.bound <= best + 1e-5 and (now.cost or -math.inf) <= cutoff for now in result.history
            )
            if cutoff < best:
                assert (result.status, result.routes, result.cost, result.bound) == (
                    "cutoff",
                    None,
                    None,
                    cutoff,
                )
            else:
                assert (result.status, result.cost) == ("optimal", pytest.approx(best))


def test_a_cutoff_may_be_the_optimum_as_it_is_written():
    assert vrp.solve(ROUTING, threads=1, cutoff=OPTIMUM).cost == pytest.approx(OPTIMUM)
    start = vrp.solve(ROUTING, threads=1)
    assert vrp.solve(ROUTING, threads=1, cutoff=597.1, initial=start).routes is None


def test_a_node_limit_counts_the_root_as_one():
    instance, _, best = next(
        own
        for seed in range(40)
        if run(context_of((own := case(crowded, seed))[0], BRANCHING)).stats.nodes > 4
    )
    results = [run(context_of(instance, BRANCHING, node_limit=limit)) for limit in (1, 2, 3)]
    assert [(result.status, result.stats.nodes) for result in results] == [
        ("node_limit", n) for n in (1, 2, 3)
    ]
    assert results[0].bound == results[0].stats.root_bound == results[2].stats.root_bound
    assert results[0].bound <= results[2].bound <= best


@pytest.mark.parametrize("threads", [1, 2])
def test_a_work_limit_holds(threads):
    instance = days.long_routes(np.random.default_rng(0), 80)
    for limit in (0, 0.05, 0.4):
        result = vrp.solve(instance, threads=threads, work_limit=limit)
        assert result.status == "work_limit"
        assert limit <= result.stats.work < limit + 0.1


def test_the_root_bound_is_set_wherever_the_search_ends():
    for seed in range(10):
        instance, _, best = case(crowded, seed)
        for limit in (0.01, None) if best < math.inf else ():
            assert vrp.solve(instance, threads=1, work_limit=limit).stats.root_bound <= best + 1e-9


def test_the_log_has_a_line_for_each_round_and_node(caplog):
    with caplog.at_level(logging.INFO, "ppcg"):
        result = run(context_of(days.town(20), BRANCHING))
    rounds = (
        r"node \d+ round \d+: LP \S+, bound \S+, \d+ columns, \d+ cuts, \d+ arcs left, work \S+; seconds: "
    )
    assert sum(bool(re.match(rounds, line)) for line in caplog.messages) >= result.stats.nodes > 1
    assert "heuristic pricing 0." in caplog.text
    closed = {
        int(match[1]) for line in caplog.messages if (match := re.match(r"node (\d+) .*: \d+ open", line))
    }
    assert closed == set(range(1, result.stats.nodes + 1))


@pytest.mark.parametrize("most_routes", [0, 40])
def test_another_search_can_take_up_any_node(most_routes):
    """After each node the open ones are pickled, and a new search goes on with them and the best plan."""
    settings = changed(BRANCHING, cuts={"robust": True}, enumeration={"most_routes": most_routes})
    handed_over = []
    for instance, _, best in (case(make, seed) for make in (crowded, mixed) for seed in range(12)):
        waiting, plan = [Node()], None
        while waiting:
            context, open_nodes = context_of(instance, settings), OpenNodes(waiting.pop())
            context.incumbent.offer(plan or [])
            steps = BranchCutAndPrice(context, open_nodes, Improver(context))
            Tree(context, open_nodes, steps.steps_for, ProofLog(context), node_limit=1).run()
            left = [dataclasses.replace(open_nodes.pop(), number=0) for _ in range(len(open_nodes))]
            handed_over += left
            waiting += pickle.loads(pickle.dumps(left))
            plan = context.incumbent.routes
        assert context.incumbent.cost == pytest.approx(best)
    assert any((node.listed is not None) == bool(most_routes) for node in handed_over)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_carries_what_was_found(threads, monkeypatch):
    monkeypatch.setattr(budget, "_CALLBACK_INTERVAL", 0)
    best = vrp.solve(TOWN).cost
    for has_come in (lambda now: True, lambda now: now.cost is not None, lambda now: now.gap < 0.1):
        with pytest.raises(KeyboardInterrupt) as raised:
            vrp.solve(TOWN, threads=threads, callback=lambda now: has_come(now) and signal.raise_signal(2))  # noqa: B023
        result = raised.value.result
        assert result.status == "interrupted"
        assert has_come(result.history[-1])
        assert result.bound <= best
    assert vrp.evaluate(TOWN, result) == result.cost


def test_ctrl_c_carries_the_root_bound_so_far():
    with pytest.raises(KeyboardInterrupt) as raised:
        vrp.solve_root(ROUTING, callback=lambda now: now.bound > 0 and signal.raise_signal(2))
    assert raised.value.result.status == "interrupted"
    assert 0 < raised.value.result.bound <= OPTIMUM
