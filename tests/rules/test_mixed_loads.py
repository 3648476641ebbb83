"""One capacity for deliveries, pickups and requests, with reloads, against enumeration."""

import pickle

import numpy as np
import pytest

import ppcg
from ppcg import InputError, rules, vrp
from ppcg._labeling import TECHNIQUES
from ppcg.methods.labeling import Labeling

from ..masters import check_calls
from ..vrp import oracle as fleets
from . import oracle
from .mixes import seeds
from .test_enumeration import SHORTCUTS, assert_optimal, close


def random_load(seed, n=7):
    """Node 1 may be a reload, and the last nodes pairs. Any of the three kinds of goods may be absent."""
    rng = np.random.default_rng([seed, 24])
    target, unit = [0, 2][seed % 2], rng.choice([1, 0.1])
    has_reload, pairs = seed % 3 > 0, [(6, 5), (3, 4)][: rng.integers(0, 3)]
    arcs = np.argwhere(rng.random((n, n)) < 0.7)
    delivery, pickup, carried = unit * rng.integers(0, 6, (3, n)) * (rng.random((3, 1)) < 0.85)
    for amounts in delivery, pickup:
        amounts[[0, target, *[1] * has_reload]] = 0
    carried *= np.isin(np.arange(n), [first for first, _ in pairs])
    options = {"carried": carried, "reloads": bool(rng.random() < 0.85)}
    own = [rules.MixedLoad(delivery, pickup, unit * rng.integers(5, 12), **options), rules.Pairs(pairs)]
    prizes = -rng.integers(5, 40, n) * (np.arange(n) != 1)
    own += [rules.Reload([1], [])] * has_reload
    return ppcg.Problem(n, arcs, rng.integers(1, 15, len(arcs)), 0, target, [], prizes, rules=own)


@pytest.mark.property
@pytest.mark.parametrize("seed", seeds(45))
def test_paths_against_enumeration(seed):
    problem = random_load(seed)
    costs = oracle.paths(problem)
    listed = ppcg.Pricer(problem, threads=1).paths_below(np.zeros(problem.num_nodes), 1e9).paths
    assert {tuple(column.arcs): column.cost for column in listed} == close(costs)
    for without in [(), SHORTCUTS, TECHNIQUES, ("lazy_resources", "completion_bounds", *SHORTCUTS)]:
        assert_optimal(ppcg.solve(problem, Labeling(without), threads=1), costs)
    check_calls(ppcg.Pricer(problem, threads=1), costs, np.random.default_rng(seed), 2, frozenset)


@pytest.mark.property
@pytest.mark.parametrize("seed", seeds(18))
def test_routing_against_enumeration(seed):
    types = [vrp.VehicleType(random_load(seed).replace(node_costs=None), 2, 20)]
    instance = vrp.Instance(types, dict.fromkeys(vrp.Instance(types).customers, 90))
    assert vrp.solve(instance, threads=1).cost == close(fleets.optimum(instance, fleets.routes(instance)))


LINE = abs(np.arange(5) - np.arange(5)[:, None])
GOODS = rules.MixedLoad([0, 2, 0, 0, 3], [0, 0, 0, 0, 1], 4, carried=1, reloads=True, name="kg")
TOUR = ppcg.Problem.from_matrix(LINE, 0, 0, rules=[GOODS, rules.Pairs([(1, 3)]), rules.Reload([2], [])])


def test_a_request_stays_on_board_at_a_reload(tmp_path):
    ppcg.write(TOUR, tmp_path / "tour.json")
    for problem in TOUR, ppcg.read(tmp_path / "tour.json"), pickle.loads(pickle.dumps(TOUR)):
        rows = vrp.timetable(problem, [[1, 2, 4, 3]])
        assert [row["kg"] for row in rows] == [2, 1, 4, 2, 1, 1]
    with pytest.raises(InputError, match="MixedLoad 'kg' on board is 5"):
        vrp.evaluate(TOUR, [[1, 4, 3]])


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (rules.MixedLoad(0, 0, 4, carried=[0, 0, 0, 1, 0]), "node 3 has something carried, but is no pickup"),
        (rules.MixedLoad([0, 0, 1, 0, 0], 0, 4, reloads=True), "node 2 is a reload"),
        (rules.MixedLoad(0, 0, 4, reloads=[2]), "reloads must be True or False"),
    ],
)
def test_what_is_refused(rule, words):
    with pytest.raises(InputError, match=words):
        TOUR.replace(rules=[rule, *TOUR.rules[1:]])
