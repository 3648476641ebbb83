import functools
import threading

import numpy as np
import pytest

import ppcg
from ppcg._engine.preprocessing.network import Network
from ppcg._labeling import TECHNIQUES, Engine
from ppcg.methods.labeling import Labeling

from ..oracle import assert_right, optimum, random_problem, random_tour

# Heuristics find most small optima at once, which would hide a fault in the exact search.
BARE = ("heuristics", "best_first")
SETTINGS = [(), BARE, TECHNIQUES, *((name,) for name in TECHNIQUES)]
SETTINGS += [(*BARE, name) for name in TECHNIQUES if name not in BARE]


@functools.cache
def cases():
    problems = [random_problem(seed) for seed in range(900)]
    problems += [random_tour(seed, windows=seed % 2) for seed in range(60)]
    return [(problem, optimum(problem)) for problem in problems]


@pytest.mark.property
@pytest.mark.parametrize("without", SETTINGS, ids="+".join)
def test_agrees_with_enumeration(without):
    for problem, best in cases():
        assert_right(problem, ppcg.solve(problem, Labeling(without), threads=2), best)


@pytest.mark.property
def test_speed_ups_agree_where_enumeration_is_out_of_reach():
    """Graphs large enough for long walks, several words of memory, and penalties that matter."""
    for seed in range(24):
        problem = random_tour(seed, 12 + seed // 4, windows=seed % 3 == 0)
        if seed % 4 == 1:
            noise = np.random.default_rng(seed).uniform(0, 5, problem.num_arcs)
            problem = problem.replace(costs=problem.costs + noise)
        best = ppcg.solve(problem, Labeling(("penalties", "symmetry", "arc_elimination", *BARE))).cost
        for without in [(), ("patience",), ("patience", "heuristics")]:
            assert_right(problem, ppcg.solve(problem, Labeling(without)), best)


@pytest.mark.property
@pytest.mark.parametrize("length", [70, 200])
def test_memories_may_span_many_words(length):
    """A chain in which every step back is a negative cycle, so that every node has to be remembered."""
    arcs = [(v, v + 1) for v in range(length)] + [(v + 1, v) for v in range(length)]
    problem = ppcg.Problem(length + 1, arcs, [-1] * length + [-2] * length, 0, length)
    assert ppcg.solve(problem, Labeling(("penalties", *BARE))).cost == -length


@pytest.mark.property
def test_one_node_may_remember_more_nodes_than_there_are_marks():
    """From the hub each spoke is a cycle, and the hub has no twin: only one spoke can be used."""
    spokes = range(3, 45)
    arcs = [(0, v) for v in spokes] + [(v, 1) for v in spokes] + [(1, v) for v in spokes]
    arcs += [(v, 2) for v in spokes]
    costs = [-v for v in spokes] + [0] * len(spokes) + [-v for v in spokes] + [0] * len(spokes)
    engine = Engine(Network.of(ppcg.Problem(45, arcs, costs, 0, 2)), without=BARE)
    engine.learn_sets([[], list(spokes)])
    assert engine.solve().costs.tolist() == [-87]


@pytest.mark.property
def test_best_first_search_on_grids_with_prices():
    for seed in range(12):
        rng, node = np.random.default_rng(seed), np.arange(64).reshape(8, 8)
        roads = np.vstack([np.column_stack([g[:, :-1].ravel(), g[:, 1:].ravel()]) for g in (node, node.T)])
        arcs = np.vstack([roads, roads[:, ::-1]])
        height = rng.integers(0, 30, 64) * (seed % 2)  # negative costs, but no negative cycle
        costs = rng.integers(0, 20, len(arcs)) + height[arcs[:, 0]] - height[arcs[:, 1]]
        resources = [
            ppcg.Resource(arc=rng.integers(1, 20, len(arcs)), limit=125) for _ in range(1 + seed % 3)
        ]
        problem = ppcg.Problem(64, arcs, costs, 0, 63, resources)
        best = ppcg.solve(problem, Labeling(BARE)).cost
        assert_right(problem, ppcg.solve(problem, Labeling(("patience",))), best)


def test_the_path_does_not_depend_on_threads_or_vector_instructions():
    for seed in range(6):
        problem = random_tour(seed, 30, windows=seed % 3)
        settings = [(("patience",), threads) for threads in (1, 2, 5)] + [(("patience", "vectors"), 2)]
        results = [ppcg.solve(problem, Labeling(without), threads=threads) for without, threads in settings]
        assert len({(tuple(result.arcs), result.stats.labels) for result in results}) == 1


def test_one_thread_starts_no_other(monkeypatch):
    started = []
    monkeypatch.setattr(threading.Thread, "start", lambda thread: started.append(thread) or 1 / 0)
    problem = random_tour(0, 30, windows=True)
    assert ppcg.solve(problem, Labeling(("patience",)), threads=1).status == "optimal"
    with pytest.raises(ZeroDivisionError):
        ppcg.solve(problem, Labeling(("patience",)), threads=2)
    assert len(started) == 1


@pytest.mark.parametrize("method", ["labeling", "auto"])
def test_the_memory_limit_leaves_a_path_and_a_bound(method):
    problem = random_tour(1, 60)
    best = ppcg.solve(problem, "labeling").cost
    stopped = [ppcg.solve(problem, method, memory_limit=limit) for limit in (1e3, 1e5, 1e6)]
    assert stopped[0].status == "memory_limit"
    for result in stopped:
        assert -np.inf < result.bound <= best <= result.cost


@pytest.mark.property
@pytest.mark.parametrize("step_back", [2.5, -1.5], ids=["no negative cycle", "negative two-cycles"])
def test_a_long_sparse_graph(step_back):
    """Each stage has a direct arc, and a detour that gains 1 for one more arc. 100 detours fit."""
    stages = np.arange(400) * 2
    steps = [(0, 2, 0), (0, 1, -2), (1, 2, 1), (2, 1, step_back)]
    arcs = np.vstack([np.column_stack([stages + tail, stages + head]) for tail, head, _ in steps])
    costs = np.repeat([cost for *_, cost in steps], len(stages))
    hops = ppcg.Resource(arc=np.ones(len(arcs)), limit=500)
    problem = ppcg.Problem(801, arcs, costs, 0, 800, [hops])
    assert_right(problem, ppcg.solve(problem, "labeling"), -100)


@pytest.mark.parametrize("node", [0, 3, 7], ids=["source", "inner", "target"])
def test_a_window_that_opens_above_the_limit(node):
    """The falling arc keeps preprocessing away, so the search itself has to see it."""
    windows = [(9, 20) if v == node else (0, 20) for v in range(8)]
    time = ppcg.Resource(arc=[-1, *[0] * 6], limit=5, windows=windows)
    problem = ppcg.Problem(8, [(v, v + 1) for v in range(7)], [1] * 7, 0, 7, [time])
    assert_right(problem, ppcg.solve(problem, "labeling"), None)
