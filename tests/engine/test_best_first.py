"""The search for graphs in which no cycle pays: its bounds for stops and batteries, and its listing."""

import itertools

import networkx as nx
import numpy as np
import pytest

import ppcg
from ppcg._labeling import Engine
from ppcg.methods.labeling import Labeling

from ..masters import check_calls
from ..oracle import assert_right, cost_of, feasible_paths, optimum

pytestmark = pytest.mark.property


def streets(seed, kind, shape=(3, 4)):
    """Corner to corner over hills, so costs and energy may be negative although no cycle gains."""
    rng, node = np.random.default_rng(seed), np.arange(np.prod(shape)).reshape(shape)
    roads = np.vstack([np.c_[grid[:, :-1].ravel(), grid[:, 1:].ravel()] for grid in (node, node.T)])
    arcs, n = np.vstack([roads, roads[:, ::-1]]), node.size
    height = rng.integers(0, 12, n)
    climb = height[arcs[:, 1]] - height[arcs[:, 0]]
    costs = (rng.integers(0, 20, len(arcs)) + climb * (seed % 2)) * rng.choice([1, 0.1])
    resources = []
    if "stops" in kind:
        stops = rng.choice(np.arange(1, n - 1), rng.integers(1, 4), replace=False)
        resources += [ppcg.Resource(f"stop {v}", node=np.arange(n) == v, minimum=1) for v in stops]
    if "battery" in kind:
        energy = rng.integers(0, 8, len(arcs)) + climb
        chargers = -20 * (rng.random(n) < 0.2) * ("chargers" in kind)
        windows = [(0, rng.integers(12, 28))] * n
        resources.append(ppcg.Resource("used", arc=energy, node=chargers, windows=windows))
    if "quota" in kind:
        resources.append(ppcg.Resource("prize", node=rng.integers(0, 9, n), minimum=rng.integers(25, 45)))
    return ppcg.Problem(n, arcs, costs, 0, n - 1, resources)


KINDS = ["stops", "battery", "battery chargers", "quota", "stops battery"]


@pytest.mark.parametrize("kind", KINDS)
def test_it_agrees_with_enumeration(kind):
    binding = 0
    for seed in range(40):
        problem = streets(seed, kind)
        best = optimum(problem)
        for without in (), ("patience", "heuristics"):
            assert_right(problem, ppcg.solve(problem, Labeling(without)), best)
        binding += best is not None and best > optimum(problem.replace(resources=[])) + 1e-9
    assert binding >= 5


@pytest.mark.parametrize("kind", KINDS)
def test_its_lists_agree_with_enumeration(kind):
    for seed in range(20):
        problem = streets(seed, kind)
        ranked = sorted(cost_of(problem, arcs) for arcs in feasible_paths(problem))
        pricer = ppcg.Pricer(problem)
        pricer._engine = Engine(pricer._network, without=("patience",) * (seed % 2))
        assert [path.cost for path in pricer.k_best({}, 9).paths] == pytest.approx(ranked[:9])
        assert [path.cost for path in pricer.paths_below({}, 1e6).paths] == pytest.approx(ranked)


def test_a_large_sparse_graph_takes_all_that_a_master_asks():
    """A chain of 300 nodes makes it large, and adds no path."""
    for seed in range(6):
        small, n = streets(seed, "battery", (3, 3)), 309
        chain = [(v, v + 1) for v in range(8, n - 1)]
        hops = ppcg.Resource(arc=np.ones(small.num_arcs + 300), limit=306)
        problem = ppcg.Problem(n, [*small.arcs, *chain], [*small.costs + 9, *[2] * 300], 0, n - 1, [hops])
        costs = {arcs: cost_of(problem, arcs) for arcs in feasible_paths(problem)}
        listed = ppcg.Pricer(problem).paths_below({}, 1e6, one_per_set=True)
        assert len(listed.paths) == len({frozenset(problem.arcs[list(arcs), 1]) for arcs in costs})
        check_calls(ppcg.Pricer(problem), costs, np.random.default_rng(seed), calls=1)


@pytest.mark.parametrize("weights", [(50, 300), (1, 2)], ids=["random", "all tied"])
def test_k_best_on_a_street_grid_is_yens_list(weights):
    graph, rng = nx.grid_2d_graph(12, 12), np.random.default_rng(1)
    for _, _, data in graph.edges(data=True):
        data["weight"] = int(rng.integers(*weights)) / 10
    by_yen = itertools.islice(nx.shortest_simple_paths(graph, (0, 0), (11, 11), "weight"), 20)
    found = ppcg.Pricer(ppcg.Problem.from_networkx(graph, (0, 0), (11, 11))).k_best({}, 20, time_limit=100)
    assert found.status == "optimal"
    right = [nx.path_weight(graph, path, "weight") for path in by_yen]
    assert [path.cost for path in found.paths] == pytest.approx(right)


def test_listing_does_not_wander_among_cycles_that_lead_nowhere():
    cost = np.full((16, 16), np.inf)
    cost[1:-1, 1:-1], cost[0, 1], cost[1, -1] = -np.random.default_rng(2).integers(1, 100, (14, 14)), 1, 1
    found = ppcg.Pricer(ppcg.Problem.from_matrix(cost, 0, 15)).k_best({}, 2, time_limit=100)
    assert (found.status, [path.nodes for path in found.paths]) == ("optimal", [[0, 1, 15]])
