"""What removes arcs or merges them before the tree, against every feasible path."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ppcg
from ppcg._engine.preprocessing.network import Network
from ppcg.methods.links import stops
from ppcg.methods.links.graph import LinkGraph
from ppcg.methods.links.walks import WalkBounds
from ppcg.methods.search import Search

from ...oracle import assert_right, feasible_paths, optimum, random_tour
from .settings import problems, random_trip


def paths_and_costs(problem, network):
    paths = [np.searchsorted(network.origin, path).astype(np.int32) for path in feasible_paths(problem)]
    return [(path, math.fsum(network.cost[path])) for path in paths]


@pytest.mark.parametrize("by_threshold", [False, True])
def test_completion_bounds_keep_every_better_path(by_threshold):
    removed = 0
    for problem in problems(60):
        network = Network.of(problem)
        ranked = sorted(paths_and_costs(problem, network), key=lambda pair: pair[1])
        if not ranked:
            continue
        known, cost = ranked[len(ranked) // 8]
        search = Search(problem, priced=network, threshold=cost if by_threshold else math.inf)
        search.offer(known)
        WalkBounds(search).remove_arcs()
        assert search.cost >= ranked[0][1]
        assert all(search.alive[path].all() for path, cost in ranked if cost < search.cost - 1e-9)
        removed += np.count_nonzero(~search.alive)
    assert removed > 1000


@pytest.mark.parametrize("method", [ppcg.BranchAndCut, ppcg.PartialPath])
def test_completion_bounds_save_cuts_and_leave_the_proof_to_the_tree(method):
    short_tours = random_tour(4, 20)
    short_tours = short_tours.replace(resources=[replace(short_tours.resources[0], limit=15)])
    with_them, without = (ppcg.solve(short_tours, method(completion_bounds=on)) for on in (True, False))
    assert with_them.cost == pytest.approx(without.cost)
    assert with_them.method == method.name
    assert with_them.stats.cuts < without.stats.cuts
    for problem in problems(10):
        assert_right(problem, ppcg.solve(problem, method()), optimum(problem))


@pytest.mark.parametrize("most_stops", [2, 14])
def test_no_path_by_the_stops_is_below_the_bound_of_its_arcs(most_stops, monkeypatch):
    monkeypatch.setattr(stops, "_MOST_STOPS", most_stops)
    tight = 0
    for seed in range(0, 45, 3):
        problem = random_trip(seed)
        network = Network.of(problem)
        bounds = stops.bounds_by_stops(network, [2, 3, 4], np.ones(network.num_arcs, bool), lambda: False)
        for path, cost in paths_and_costs(problem, network):
            assert bounds[path].max() <= cost
            tight += bounds.min() > cost - 1e-9
    assert tight > 3


def test_an_open_path_on_a_symmetric_map_costs_the_same_by_links():
    for seed in range(1, 20, 2):
        problem = random_trip(seed)
        graph = LinkGraph(Network.of(problem))
        assert graph.has_ends
        for path, cost in paths_and_costs(problem, graph.network):
            assert len(path) == 1 or graph.cost[graph.variable_of[path]].sum() == pytest.approx(cost)
