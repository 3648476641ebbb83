"""Reloads and the rules that need a schedule, against enumeration and difference constraints."""

import itertools
import math
import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import ppcg
from ppcg import rules, vrp
from ppcg._labeling import TECHNIQUES, Engine
from ppcg._support.path_check import PathCheck
from ppcg.errors import BrokenPathError
from ppcg.methods.labeling import Labeling

from ..masters import check_calls
from ..oracle import nodes_of
from . import oracle, schedules
from .days import KINDS, random_day
from .mixes import seeds, with_rules
from .test_enumeration import SHORTCUTS, assert_optimal

pytestmark = pytest.mark.property
close = partial(pytest.approx, abs=1e-6)
MIXES = [mix for size in range(1, 7) for mix in itertools.combinations(KINDS, size) if mix != ("Duration",)]


@pytest.mark.parametrize("seed", seeds(2 * len(MIXES)))
def test_every_mix_lists_exactly_its_paths_each_with_one_schedule(seed):
    problem = random_day(seed, MIXES[seed % len(MIXES)])
    costs, check = oracle.paths(problem), PathCheck(problem)
    listed = ppcg.Pricer(problem, threads=1).paths_below(np.zeros(problem.num_nodes), 1e9).paths
    assert {tuple(column.arcs): column.cost for column in listed} == close(costs)
    assert [column.reduced_cost for column in listed] == close([column.cost for column in listed])
    for column in listed:
        schedules.assert_reports_one_schedule(problem, column.arcs, column.rules)
    for arcs in set(oracle.walks(problem)) - set(costs):
        with pytest.raises(BrokenPathError):
            check.follow(list(arcs))


@pytest.mark.parametrize("seed", seeds(60))
def test_solve_with_each_technique_on_and_off(seed):
    problem = random_day(seed)
    if seed % 4 == 0:
        problem = with_rules(problem, np.random.default_rng(seed), ["Groups", "MixedLoad", "Custom"], 0.5)
    costs = oracle.paths(problem)
    assert_optimal(ppcg.solve(problem), costs)
    for without in [SHORTCUTS, TECHNIQUES, *((name, *SHORTCUTS) for name in TECHNIQUES)]:
        assert_optimal(ppcg.solve(problem, Labeling(without), threads=1 + seed % 2), costs)


@pytest.mark.parametrize("seed", seeds(60))
def test_sequences_of_pricing_calls(seed, monkeypatch):
    problem, rng = random_day(seed + 1000), np.random.default_rng(seed)
    without = [name for name in TECHNIQUES if rng.random() < 0.3 * (seed % 3)]
    monkeypatch.setattr("ppcg.pricer.Engine", partial(Engine, without=without))
    check_calls(ppcg.Pricer(problem, threads=1 + seed % 2), oracle.paths(problem), rng, 3, frozenset)


@pytest.mark.parametrize("seed", seeds(20))
def test_sequences_of_calls_for_ng_routes(seed, monkeypatch):
    problem, rng = random_day(seed + 2000, n=5), np.random.default_rng(seed)
    steps = ppcg.Resource("steps", arc=np.ones(problem.num_arcs), limit=6)
    problem, n = problem.replace(resources=[steps, *problem.resources]), problem.num_nodes
    sets = [{v, *rng.permutation(n)[: rng.integers(0, 4)].tolist()} for v in range(n)]
    without = [name for name in TECHNIQUES if rng.random() < 0.3 * (seed % 3)]
    monkeypatch.setattr("ppcg.pricer.Engine", partial(Engine, without=without))
    once = oracle.repeatable(problem)

    def set_of(nodes):
        return tuple(sorted([v for v in nodes if v not in once] + list(once.intersection(nodes))))

    check_calls(ppcg.Pricer(problem, ng_sets=sets, threads=1), oracle.paths(problem, sets), rng, 2, set_of)


@pytest.mark.parametrize("seed", seeds(20))
def test_a_route_given_by_its_stops_gets_the_best_of_its_parallel_arcs(seed):
    problem = random_day(seed + 4000, n=5, parallel=0.6)
    costs, best = oracle.paths(problem), {}
    for arcs in oracle.walks(problem):
        stops = tuple(nodes_of(problem, arcs))
        best[stops] = min(best.get(stops, math.inf), costs.get(arcs, math.inf))
    customers = set(range(5)) - oracle.repeatable(problem) - {problem.source, problem.target}
    instance = vrp.Instance([vrp.VehicleType(problem)], dict.fromkeys(customers, 0))
    for stops, cost in list(best.items())[:40]:
        if cost == math.inf:
            with pytest.raises(ppcg.InputError):
                vrp.evaluate(instance, [stops])
        elif customers.intersection(stops):
            assert vrp.evaluate(instance, [stops]) == close(cost)


def later(problem, by):
    """On a clock that shows so much more."""

    def moved(rule):
        match rule.kind:
            case "Release":
                return replace(rule, times=rule.times + by)
            case "Windows":
                return replace(rule, windows={v: np.add(own, by) for v, own in rule.windows.items()})
            case "Break":
                return replace(rule, window=np.add(rule.window, by))
        return rule

    time, *others = problem.resources
    windows = np.tile([0, math.inf], (problem.num_nodes, 1)) if time.windows is None else time.windows
    time = replace(time, windows=windows + by, limit=None if time.limit is None else time.limit + by)
    return problem.replace(resources=[time, *others], rules=map(moved, problem.rules))


@pytest.mark.parametrize("seed", seeds(24))
def test_speed_ups_and_unix_times_agree_where_enumeration_is_out_of_reach(seed):
    problem = random_day(seed + 3000, n=10)
    plain = ppcg.solve(problem, Labeling(TECHNIQUES), threads=1)
    for own, without in [
        (problem, SHORTCUTS),
        (problem, ("lazy_resources", *SHORTCUTS)),
        (later(problem, 2**30), ()),
    ]:
        result = ppcg.solve(own, Labeling(without), threads=1 + seed % 2)
        assert (result.status, result.cost or 0) == (plain.status, pytest.approx(plain.cost or 0, abs=1e-4))


def shared_rides(seed):
    """Three requests with long limits and one narrow window each, so that rides overlap and wait."""
    rng, n = np.random.default_rng([seed, 24]), 7
    windows = np.tile([0.0, 120], (n, 1))
    for pickup in (1, 2, 3):
        windows[pickup + 3 * rng.integers(2)] = rng.integers(15, 50) + np.array([0, rng.integers(12)])
    time = ppcg.Resource("time", rng.integers(1, 8, (n, n)), rng.integers(0, 3, n), windows=windows)
    own = [rules.Pairs([(1, 4), (2, 5), (3, 6)]), rules.RideTime("time", rng.integers(8, 28, 3))]
    own += [rules.Duration("time", rng.choice([None, 45]), rng.choice([0, 1]))] * (seed % 2)
    own += [rules.Break("time", (30, 40), 6)] * (seed % 5 == 0)
    prizes = np.append(0, rng.integers(10, 50, n - 1))
    return ppcg.Problem.from_matrix(rng.integers(0, 20, (n, n)), 0, 0, [time], -prizes, rules=own)


@pytest.mark.parametrize("seed", seeds(24))
def test_rides_that_overlap(seed, monkeypatch):
    problem, rng = shared_rides(seed), np.random.default_rng(seed)
    costs = oracle.paths(problem)
    for without in [(), SHORTCUTS, ("lazy_resources", "completion_bounds", *SHORTCUTS)]:
        assert_optimal(ppcg.solve(problem, Labeling(without), threads=1), costs)
    monkeypatch.setattr(
        "ppcg.pricer.Engine", partial(Engine, without=["lazy_resources", *SHORTCUTS][: seed % 5])
    )
    pricer = ppcg.Pricer(problem, threads=1)
    check_calls(pricer, costs, rng, 3, frozenset)
    for column in pricer.paths_below(np.zeros(problem.num_nodes), 1e9).paths:
        schedules.assert_reports_one_schedule(problem, column.arcs, column.rules)


def crowded_line(seed):
    """Nodes in one order with so many windows or rides that a label's pieces do not fit in it."""
    rng, n = np.random.default_rng(seed), 16 if seed % 2 else 8
    arcs = [(u, v) for u in range(n) for v in range(u + 1, min(u + 3 - seed % 2, n))]
    arcs += [(u, u + 1) for u in rng.integers(0, n - 1, 4).tolist()]
    time = ppcg.Resource("time", rng.integers(1, 5, len(arcs)), windows=[(0, 150)] * n)
    narrow = {v: [(t, t + 1) for t in range(rng.integers(5), 140, rng.integers(7, 16))] for v in (1, n - 3)}
    own = [rules.Windows("time", narrow), rules.Break("time", (40, 46), 5), rules.Duration("time", 60, 1)]
    if seed % 2:
        own += [
            rules.Pairs([(v, v + 7) for v in range(1, 8)]),
            rules.RideTime("time", rng.integers(22, 40, 7)),
        ]
    return ppcg.Problem(n, arcs, rng.integers(0, 9, len(arcs)), 0, n - 1, [time], rules=own)


@pytest.mark.parametrize("seed", seeds(4))
def test_more_pieces_than_a_label_holds(seed):
    problem = crowded_line(seed)
    costs = oracle.paths(problem)
    assert costs
    for without in [(), SHORTCUTS, TECHNIQUES]:
        assert_optimal(ppcg.solve(problem, Labeling(without), threads=2), costs)
    listed = ppcg.Pricer(problem, threads=1).paths_below(np.zeros(problem.num_nodes), 1e9).paths
    assert {tuple(column.arcs): column.reduced_cost for column in listed} == close(costs)


@pytest.mark.parametrize("seed", seeds(15))
def test_files_and_pickles_keep_every_path(seed, tmp_path):
    problem = random_day(seed, KINDS)
    ppcg.write(problem, tmp_path / "day.json")
    for copy in ppcg.read(tmp_path / "day.json"), pickle.loads(pickle.dumps(problem)):
        assert oracle.paths(copy) == oracle.paths(problem)


def test_each_rule_often_decides_the_optimum():
    for kind in KINDS[:-1]:
        problems = [random_day(seed, [kind, "Duration"]) for seed in range(40)]
        others = [p.replace(rules=[rule for rule in p.rules if rule.kind != kind]) for p in problems]
        costs = [[ppcg.solve(p).cost or math.inf for p in own] for own in (problems, others)]
        assert sum(a != b for a, b in zip(*costs, strict=True)) >= 6, kind
