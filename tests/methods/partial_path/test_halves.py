"""The list of halves and the master over it, against every feasible path."""

from collections import Counter
from functools import partial

import numpy as np
import pytest

import ppcg
from ppcg import PartialPath, Problem, Resource
from ppcg._engine.preprocessing.network import Network
from ppcg.bcp.master import Master
from ppcg.bcp.tree import Tree
from ppcg.methods.partial_path import half_listing, halves
from ppcg.methods.partial_path.half_listing import HalfListing
from ppcg.methods.partial_path.half_master import HalfFormulation
from ppcg.methods.partial_path.halves import HalfOptions, splitting_load
from ppcg.methods.partial_path.tree import piece_model
from ppcg.methods.search import Search

from ...oracle import assert_right, feasible_paths, optimum, random_tour
from ..links.settings import random_loads
from ..links.test_validity import Watcher

pytestmark = pytest.mark.property

each_switch = pytest.mark.parametrize("off", [None, "best_orders", "mates", "reduced_costs"])


def switched_off(name):
    return HalfOptions(**({name: False} if name else {}))


def list_late(monkeypatch, rounds):
    monkeypatch.setattr(HalfListing, "first", lambda _: None)
    monkeypatch.setattr(half_listing, "_SECOND_ATTEMPT", rounds)


@pytest.fixture
def masters(monkeypatch):
    """The number of tree nodes at which each master over halves began."""
    begun, start = [], HalfFormulation.start

    def noted_start(formulation, *args):
        begun.append(formulation._model.counts.nodes)
        start(formulation, *args)

    monkeypatch.setattr(HalfFormulation, "start", noted_start)
    return begun


def any_prices(model, rng):
    master = Master(model.cost, model.most_terms, lambda: False)
    master.add_permanent_rows(model.base_rows())
    return master._prices(rng.normal(size=len(master.rows)) * np.abs(model.cost).mean())


@each_switch
def test_the_list_has_both_halves_of_each_path_that_it_must(off, no_heuristics):
    seen = Counter()
    for seed in range(90):
        problem, rng = random_loads(seed), np.random.default_rng(seed)
        network = Network.of(problem)
        paths = [np.searchsorted(network.origin, path) for path in feasible_paths(problem)]
        if not paths or (load := splitting_load(network)) is None:
            continue
        costs = np.array([network.cost[path].sum() for path in paths])
        threshold = np.quantile(costs, rng.choice([0, 0.02, 0.3])) + 1e-3
        model = piece_model(Search(problem, priced=network, threshold=threshold), False, False)
        prices = any_prices(model, rng) if seed % 3 and off != "reduced_costs" else None
        listed = HalfListing(model, load, switched_off(off)).within(100_000, prices)
        graph, columns = model.graph, listed.columns
        found = {
            (side, frozenset(row[row < graph.links.stop].tolist()))
            for side, row in zip(
                listed.mating.side, np.split(columns.indices, columns.starts[1:]), strict=False
            )
        }
        most = model.cutoff if off == "best_orders" else min(model.cutoff, costs.min() + 1e-9)
        for path, cost in zip(paths, costs, strict=True):
            if cost <= most and len(path) >= graph.fewest_links:
                links, second = graph.variable_of[path].tolist(), listed.mating.sides - 1
                splits = (
                    {(0, frozenset(links[:k])), (second, frozenset(links[k:]))} for k in range(len(path))
                )
                assert any(split <= found for split in splits), seed
                seen["directed" if graph.directed else "ends" if graph.has_ends else "tour"] += 1
    assert min(seen[kind] for kind in ("directed", "ends", "tour")) >= 5


@pytest.mark.parametrize("off", ["best_orders", "mates"])
def test_each_reduction_shortens_the_list(off, no_heuristics):
    def length(options):
        network = Network.of(problem)
        model = piece_model(Search(problem, priced=network, threshold=best + 20), False, False)
        return HalfListing(model, splitting_load(network), options).within(100_000, None).columns.height

    problem = random_tour(0, 14)
    best = ppcg.solve(problem, "labeling").cost
    assert 0 < length(HalfOptions()) < length(switched_off(off))


@pytest.mark.parametrize("rounds", [0, 1])
def test_no_bound_or_fixing_loses_a_path(rounds, monkeypatch, masters, no_heuristics):
    monkeypatch.setattr(halves, "HalfOptions", partial(HalfOptions, best_orders=False))
    if rounds:
        list_late(monkeypatch, rounds)
    watcher = Watcher(monkeypatch)
    for seed in range(60):
        watcher.solve(random_loads(100 * rounds + seed, 7), PartialPath())
    assert set(+watcher.seen) >= {"directed", "undirected", "columns", "pruned"}
    assert len(masters) > 20


@each_switch
@pytest.mark.parametrize("rounds", [0, 1])
def test_agrees_with_enumeration(off, rounds, monkeypatch, masters, no_heuristics):
    monkeypatch.setattr(halves, "HalfOptions", lambda: switched_off(off))
    if rounds:
        list_late(monkeypatch, rounds)
    first = 1000 * rounds + 100 * len(off or "")
    for problem in map(random_loads, range(first, first + 40)):
        assert_right(problem, ppcg.solve(problem, "partial_path"), optimum(problem))
    assert len(masters) > 15


def test_open_nodes_go_on_with_a_list_made_below_the_root(monkeypatch, masters, no_heuristics):
    list_late(monkeypatch, 1)
    after_a_round = HalfListing.after_a_round
    monkeypatch.setattr(
        HalfListing,
        "after_a_round",
        lambda listing, prices: after_a_round(listing, prices) if listing._model.counts.nodes > 1 else None,
    )
    for problem in (random_loads(seed, 14) for seed in range(24)):
        assert_right(problem, ppcg.solve(problem, "partial_path"), ppcg.solve(problem, "labeling").cost)
    assert len(masters) > 3


def test_a_list_that_is_too_long_leaves_the_short_pieces_at_work(monkeypatch, masters, no_heuristics):
    monkeypatch.setattr(half_listing, "_STEPS_PER_EFFORT", 10**6)
    monkeypatch.setattr(half_listing, "_STATES_PER_EFFORT", 10**6)
    monkeypatch.setattr(half_listing, "_FIRST_EFFORT", 3)
    monkeypatch.setattr(half_listing, "_MOST_EFFORT", 3)
    problem = random_tour(2, 12)
    assert_right(problem, ppcg.solve(problem, "partial_path"), ppcg.solve(problem, "labeling").cost)
    assert not masters


def test_halves_can_give_a_better_bound_than_arcs(monkeypatch, no_heuristics):
    monkeypatch.setattr(Search, "offer", lambda *_: False)  # so that no arc is fixed
    monkeypatch.setattr(Tree, "branch", lambda *_: [])
    gains = []
    for problem in (random_tour(seed, 10) for seed in range(6)):
        by_arcs, by_halves = (ppcg.solve(problem, method) for method in ("branch_and_cut", "partial_path"))
        gains.append(by_halves.stats.root_bound - by_arcs.stats.root_bound)
    assert max(gains) > 0.5


@pytest.mark.parametrize(
    "settings",
    [
        {"max_size": 2},
        {"pieces": 3},
        {"bounded_on": "load"},
        {"subset_rows": True},
        {"completion_bounds": False},
    ],
)
def test_pieces_that_were_asked_for_are_kept(settings, masters):
    problem = random_tour(1, 8)
    assert_right(problem, ppcg.solve(problem, PartialPath(**settings)), optimum(problem))
    assert not masters


@pytest.mark.parametrize(
    "other",
    [
        Resource(arc=np.arange(25).reshape(5, 5), limit=30),
        Resource(node=[0, 2, -1, 2, 0], limit=2),
        Resource(node=[0, 1, 1, 1, 0], windows=[(0, 9), (0, 0), (0, 9), (0, 9), (0, 9)]),
    ],
    ids=["on-arcs", "negative", "windows"],
)
def test_there_are_no_halves_where_the_order_of_nodes_matters(other):
    load = Resource("load", node=[0, 2, 2, 2, 0], limit=4)
    networks = (Network.of(Problem.from_matrix(-np.ones((5, 5)), 0, 4, r)) for r in ([load], [load, other]))
    assert [splitting_load(network) is None for network in networks] == [False, True]
