"""What pricing keeps from pass to pass and from call to call, on tours too long to enumerate."""

import functools

import numpy as np
import pytest

import ppcg
from ppcg._engine.preprocessing.network import Network
from ppcg._labeling import Engine

from ..masters import random_row
from ..oracle import random_tour

pytestmark = pytest.mark.property


@pytest.mark.parametrize("seed", range(12))
def test_joining_prefixes_loses_no_set_of_nodes(seed, monkeypatch):
    problem, rng = random_tour(seed, 13, windows=seed % 2), np.random.default_rng(seed)
    rows = [random_row(range(1, 13), 8, k % 3 == 0, rng) for k in range(8)]
    master = {"duals": np.zeros(problem.num_nodes), "subset_rows": rows}
    gap = ppcg.Pricer(problem).k_best(k=400, **master).paths[-1].reduced_cost - 1e-7
    lists = []
    for without in (), ("joined_listing",):
        monkeypatch.setattr(ppcg.pricer, "Engine", functools.partial(Engine, without=without))
        paths = ppcg.Pricer(problem).paths_below(gap=gap, one_per_set="cost", **master).paths
        lists.append({frozenset(path.nodes): path.cost for path in paths})
    assert lists[0]
    assert lists[0] == pytest.approx(lists[1])


def test_step_ceilings_save_work_and_lose_no_route(monkeypatch):
    work = {(): 0, ("step_ceilings",): 0}
    for seed in range(24):
        problem, rng = random_tour(seed, 16, windows=seed % 3 == 0), np.random.default_rng(seed)
        rows = [random_row(range(1, 16), [2, 8, 30][seed // 3 % 3], k % 3 == 0, rng) for k in range(40)]
        master = {"duals": rng.uniform(0, 10, problem.num_nodes), "subset_rows": rows, "threshold": 1e9}
        bounds = []
        for without in work:
            engine = functools.partial(Engine, without=(*without, "heuristics", "completion_bounds"))
            monkeypatch.setattr(ppcg.pricer, "Engine", engine)
            pricer = ppcg.Pricer(problem, ng_sets=[None, 4][seed % 2])
            bounds.append(pricer.price(effort="exact", **master).bound)
            work[without] += pricer.work
        assert bounds[0] == pytest.approx(bounds[1]), seed
    assert work[()] < work["step_ceilings",]


def chain(length):
    """Each step back is a negative cycle to learn, but a node has few labels whatever it remembers."""
    arcs = [(v, v + 1) for v in range(length)] + [(v + 1, v) for v in range(length)]
    return ppcg.Problem(length + 1, arcs, [-1] * length + [-2] * length, 0, length)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("problem", "stays"), [(chain(40), True), (random_tour(2, 30), False)])
def test_large_memories_stay_only_while_they_beat_a_fresh_search(problem, stays, threads):
    network = Network.of(problem)
    engine = Engine(network, threads=threads, without=("symmetry", "best_first", "heuristics"))
    fresh = engine.price(network.cost, 0, effort="exact")
    engine.learn_sets([list(range(network.num_nodes))] * network.num_nodes)
    before = engine.learned_sets()
    again = engine.price(network.cost, 0, effort="exact")
    assert (again.status, again.costs[0]) == ("optimal", pytest.approx(fresh.costs[0]))
    assert (engine.learned_sets() == before) == stays
