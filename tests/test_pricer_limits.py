"""Counted work, and the limits of a Pricer's building and calls."""

import math
import pickle
import tracemalloc

import numpy as np
import pytest

import ppcg
from ppcg import rules
from ppcg.methods import pricing_race

from .masters import check_calls
from .oracle import random_problem, random_tour
from .test_pricer import costed


def town(size, capacity, own_rules=()):
    """A tour problem, and duals at which many of its paths pay."""
    rng = np.random.default_rng(size)
    where = rng.uniform(0, 100, (size, 2))
    distance = np.linalg.norm(where - where[:, None], axis=2).round()
    load = ppcg.Resource("load", node=[0, *rng.integers(1, 20, size - 1)], limit=capacity)
    return ppcg.Problem.from_matrix(distance, 0, 0, [load], rules=own_rules), 0.6 * distance[0]


def count_stops(state, arc, tail, head, data):
    state[0] += 1
    return 0 if state[0] <= 12 else math.inf


CALLS = {
    "price": lambda pricer, duals, **limits: pricer.price(duals, effort="exact", **limits),
    "sets": lambda pricer, duals, **limits: pricer.paths_below(duals, 0, 10**7, one_per_set=True, **limits),
    "k_best": lambda pricer, duals, **limits: pricer.k_best(duals, 10**6, **limits),
}


@pytest.mark.parametrize("own_rules", [(), [rules.Custom([0], count_stops, "less")]], ids=["plain", "custom"])
@pytest.mark.parametrize("call", CALLS)
def test_a_work_limit_ends_a_call_soon_and_alike_every_time(call, own_rules):
    problem, duals = town(120, 400, own_rules)
    outcomes = []
    for _ in range(2):
        pricer = ppcg.Pricer(problem, threads=1)
        built = pricer.work
        found = CALLS[call](pricer, duals, work_limit=0.05)
        assert found.status == "work_limit"
        assert built > 0
        assert 0.05 <= pricer.work - built < 0.08
        outcomes.append((found, pricer.work, pricer.labels))
    assert outcomes[0] == outcomes[1]


def test_the_rival_counts_and_heeds_the_work_limit(monkeypatch):
    monkeypatch.setattr(pricing_race, "_FIRST_HEAD_START", 0)
    problem, duals = town(120, 600)
    pricers = [ppcg.Pricer(problem, threads=1) for _ in range(2)]
    first, second = (pricer.price(duals, effort="exact", work_limit=0.2) for pricer in pricers)
    assert first == second
    assert first.status == "work_limit"
    assert pricers[0]._race.head_start == 0
    assert pricers[0].work == pricers[1].work < 0.25


def test_a_work_limit_only_makes_the_useless_arcs_fewer():
    problem, duals = town(40, 60)
    gap = ppcg.Pricer(problem).price(duals, effort="exact").bound + 5
    pricer = ppcg.Pricer(problem, threads=1)
    used = {arc for path in pricer.paths_below(duals, gap).paths for arc in path.arcs}
    lists = [pricer.useless_arcs(duals, gap, work_limit=limit) for limit in (0, 3e-4, 1e-3, 3e-3, None)]
    assert len(lists[0]) < len(lists[-1])
    assert all(used.isdisjoint(useless) for useless in lists)


def test_a_list_that_is_cut_short_as_columns_has_the_best_paths():
    problem, duals = town(20, 60)
    pricer = ppcg.Pricer(problem, threads=1)
    whole = pricer.k_best(duals, 8000)
    part = ppcg.Pricer(problem, threads=1).k_best(duals, 8000, work_limit=0.9 * pricer.work)
    assert (whole.status, part.status) == ("optimal", "work_limit")
    assert 1000 < len(part.paths) < len(whole.paths)
    assert part.paths == whole.paths[: len(part.paths)]


@pytest.mark.property
def test_calls_finish_a_building_that_was_cut_short():
    rng = np.random.default_rng(0)
    for seed in range(40):
        problem = random_problem(seed, max_nodes=6)
        pricer = ppcg.Pricer(problem, time_limit=0)
        for _ in range(seed % 12):
            found = pricer.price(np.zeros(problem.num_nodes), work_limit=0)
            assert not found.paths
            assert found.status == "work_limit"
        check_calls(
            pickle.loads(pickle.dumps(pricer)) if seed % 3 == 0 else pricer, costed(problem), rng, calls=2
        )


@pytest.mark.property
def test_a_call_that_is_cut_short_anywhere_claims_nothing_false():
    rng, statuses = np.random.default_rng(1), set()
    for seed in range(12):
        problem, duals = random_tour(seed, 7, windows=seed % 2), np.zeros(7)
        costs = costed(problem)
        ranked, pricer = sorted(costs.values()), ppcg.Pricer(problem, threads=1)
        gap = ranked[len(ranked) // 4] + 1e-4
        used = {arc for arcs, cost in costs.items() if cost < gap for arc in arcs}
        for limit in 1e-4 + 10 ** rng.uniform(-6, -2.5, 40):
            best = pricer.price(duals, effort="exact", threshold=gap, work_limit=limit)
            listed = pricer.paths_below(duals, gap, work_limit=limit)
            assert max(best.bound, listed.bound) <= ranked[0] + 1e-9
            assert best.status != "optimal" or best.paths[0].cost == pytest.approx(ranked[0])
            assert listed.status != "optimal" or len(listed.paths) == np.searchsorted(ranked, gap)
            assert used.isdisjoint(pricer.useless_arcs(duals, gap, work_limit=limit))
            statuses.add((best.status, listed.status))
    assert {("work_limit", "work_limit"), ("optimal", "optimal")} <= statuses


def test_impossible_ng_sets_are_refused_when_the_building_ends():
    problem = ppcg.Problem.from_matrix(np.ones((3, 3)), 0, 0)
    pricer = ppcg.Pricer(problem, ng_sets=2, time_limit=0)
    for _ in range(2):
        with pytest.raises(ppcg.InputError, match="ng-routes need"):
            pricer.price([0, 0, 0])


@pytest.mark.parametrize("limit", [-1, math.nan, "1"])
def test_a_bad_work_limit_is_refused(limit):
    problem, duals = town(4, 60)
    with pytest.raises(ppcg.InputError, match="work_limit"):
        ppcg.Pricer(problem).price(duals, work_limit=limit)


@pytest.mark.parametrize("own_rules", [(), [rules.Pairs([(1, 2)]), rules.Duration("load", 20, cost=1)]])
def test_a_large_graph_gives_the_same_answers_after_calls_that_were_cut_short(own_rules):
    """Only beyond half a million arcs do the passes over them pause."""
    problem, duals = town(720, 22, own_rules)
    whole = ppcg.Pricer(problem, ng_sets=3, threads=1)
    best = whole.price(duals, effort="exact")
    pricer = ppcg.Pricer(problem, ng_sets=3, threads=1, stop=lambda: True, time_limit=0)
    for limit in np.arange(0, 0.03, 0.0015):
        before = pricer.work
        found = pricer.price(duals, effort="auto" if limit % 0.003 else "exact", work_limit=limit)
        assert found.bound <= best.bound + 1e-9
        assert pricer.work - before < limit + 0.02
        assert set(best.paths[0].arcs).isdisjoint(
            pricer.useless_arcs(duals, best.bound + 1, work_limit=limit)
        )
    assert pricer.price(duals, effort="exact").bound == pytest.approx(best.bound)


def test_the_memory_limit_covers_the_columns_of_a_list():
    problem, duals = town(20, 60)
    pricer = ppcg.Pricer(problem, threads=1, memory_limit=8e6)
    tracemalloc.start()
    try:
        found = pricer.k_best(duals, 15_000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.status == "memory_limit"
    assert len(found.paths) > 5000
    assert peak < 8e6


def test_arcs_come_and_go_as_arrays():
    problem, duals = town(15, 60)
    pricer = ppcg.Pricer(problem, threads=1)
    useless = pricer.useless_arcs(duals, -5, as_array=True)
    assert useless.tolist() == ppcg.Pricer(problem, threads=1).useless_arcs(duals, -5)
    closed = np.arange(0, problem.num_arcs, 3)
    forms = closed, closed.tolist(), list(closed), problem.arcs[closed], problem.arcs[closed].tolist()
    first, *others = (pricer.k_best(duals, 20, forbidden_arcs=form) for form in forms)
    assert all(other == first for other in others)
    assert all(arc % 3 for path in first.paths for arc in path.arcs)
