"""Cost that moves between the two nodes of a request must change no answer."""

from functools import partial

import numpy as np
import pytest

import ppcg
from ppcg import rules
from ppcg._labeling import Engine
from ppcg.methods.labeling import Labeling

from ..masters import check_calls
from . import oracle
from .mixes import seeds

EAGER = ("patience", "best_first")  # so the shares are tuned however easy the search is


def tangled(seed):
    """Four requests with lopsided prizes. Neither costs nor times obey the triangle inequality."""
    rng = np.random.default_rng(seed)
    arcs = np.argwhere(rng.random((9, 9)) < 0.72)
    pairs = rng.permutation(np.arange(1, 9)).reshape(4, 2)
    load = np.zeros(9)
    load[pairs] = rng.integers(1, 5, (4, 1)) * [1, -1]
    resources = [
        ppcg.Resource("time", arc=rng.integers(1, 12, len(arcs)), limit=50),
        ppcg.Resource("load", node=load, limit=7),
    ]
    costs, prizes = rng.integers(0, 30, len(arcs)), rng.integers(-20, 70, 9) * [1, 0.37][seed % 2]
    return ppcg.Problem(9, arcs, costs, 0, 0, resources, -prizes, rules=[rules.Pairs(pairs.tolist())])


def courier(seed, requests, on_pickup):
    """A short request pays by its length, of which the share `on_pickup` comes at once."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 50, (2 * requests + 1, 2))
    points[2::2] = points[1::2] + rng.normal(0, 4, (requests, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    pairs = np.arange(1, len(points)).reshape(-1, 2)
    prizes = np.zeros(len(points))
    prizes[pairs] = (8 + distance[tuple(pairs.T)])[:, None] * [on_pickup, 1 - on_pickup]
    time = ppcg.Resource("time", arc=distance + 10, limit=220)
    return ppcg.Problem.from_matrix(distance, 0, 0, [time], -prizes, rules=[rules.Pairs(pairs.tolist())])


@pytest.mark.property
@pytest.mark.parametrize("seed", seeds(16))
def test_tuned_shares_lose_no_path(seed, monkeypatch):
    problem = tangled(seed)
    costs = oracle.paths(problem)
    result = ppcg.solve(problem, Labeling((*EAGER, *["heuristics"][: seed % 3])))
    assert result.cost == pytest.approx(min(costs.values(), default=None))
    monkeypatch.setattr("ppcg.pricer.Engine", partial(Engine, without=EAGER))
    check_calls(ppcg.Pricer(problem, threads=1 + seed % 2), costs, np.random.default_rng(seed), 3, frozenset)


@pytest.mark.property
@pytest.mark.parametrize("seed", seeds(8))
def test_a_huge_gain_on_one_arc_blurs_no_other_path(seed):
    problem = tangled(seed)
    used = {arc for arcs in oracle.paths(problem) for arc in arcs}
    costs = np.where([arc in used for arc in range(problem.num_arcs)], problem.costs, 99.0)
    costs[np.flatnonzero(costs == 99)[:1]] = -1e18
    assert ppcg.solve(problem.replace(costs=costs), Labeling(EAGER)).cost == pytest.approx(
        ppcg.solve(problem).cost
    )


def test_tuned_shares_save_labels_where_arcs_hide_the_prizes():
    problem = courier(2, 30, 1)
    problem = problem.replace(costs=problem.costs + problem.node_costs[problem.arcs[:, 1]], node_costs=None)
    tuned, plain = (ppcg.solve(problem, Labeling(without), threads=1) for without in [(), ("shares",)])
    assert tuned.cost == pytest.approx(plain.cost)
    assert tuned.stats.labels < plain.stats.labels / 2


def test_it_does_not_matter_where_a_request_pays():
    even, lopsided = (ppcg.solve(courier(2, 20, share), Labeling(("shares",))) for share in (0.5, 1))
    assert lopsided.cost == pytest.approx(even.cost)
    assert lopsided.stats.labels < 1.5 * even.stats.labels


def test_a_list_can_go_without_reports():
    pricer = ppcg.Pricer(tangled(2), threads=1)
    full, bare = (pricer.paths_below(np.zeros(9), 1e9, reports=flag).paths for flag in (True, False))
    assert [(path.arcs, path.cost) for path in bare] == [(path.arcs, path.cost) for path in full] != []
    assert all(path.rules for path in full) and not any(path.rules for path in bare)
    with pytest.raises(ppcg.InputError, match="reports"):
        pricer.paths_below(np.zeros(9), 0, reports="no")
