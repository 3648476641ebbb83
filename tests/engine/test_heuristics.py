"""Local search alone: its paths are feasible, and it finds one on every kind of problem."""

import numpy as np
import pytest

import ppcg
from ppcg import Problem, Resource
from ppcg._engine.preprocessing.network import Network
from ppcg._labeling import Engine
from ppcg.rules import Custom, Pairs

from .. import oracle
from ..rules import oracle as rules_oracle
from ..rules.mixes import random_mix


def searched(problem, rounds, nodes=(), calls=1):
    """The cost of the path that local search ends with, or None. The oracle checks each path."""
    network = Network.of(problem)
    engine, cost = Engine(network), None
    for _ in range(calls):
        found = engine.improve(nodes, rounds)
        if found is not None:
            arcs = network.origin[found].tolist()
            path, visits = oracle.nodes_of(problem, arcs), oracle.visits_of(problem, arcs)
            assert problem.arcs[arcs, 0].tolist() == path[:-1]
            assert path[-1] == problem.target
            assert len(set(visits)) == len(visits)
            assert oracle.is_feasible(problem, arcs)
            cost = oracle.cost_of(problem, arcs) + rules_oracle.charges(problem, arcs)
            assert cost < np.inf
    return cost


def distances(rng, n):
    points = rng.uniform(0, 100, (n, 2))
    return np.rint(np.linalg.norm(points[:, None] - points, axis=2))


def streets(side):
    node = np.arange(side * side).reshape(side, side)
    roads = np.r_[
        np.c_[node[:, :-1].ravel(), node[:, 1:].ravel()], np.c_[node[:-1].ravel(), node[1:].ravel()]
    ]
    return np.r_[roads, roads[:, ::-1]]


def across(rng, side, resources):
    arcs = streets(side)
    return Problem(side**2, arcs, rng.integers(5, 15, len(arcs)), 0, side**2 - 1, resources)


def stops(n, nodes):
    return [Resource(f"stop {v}", node=np.arange(n) == v, minimum=1) for v in nodes]


def every_node(n):
    return Resource("visits", node=np.ones(n), minimum=n)


def prize_quota(rng):
    prize = rng.integers(1, 100, 60)
    return Problem.from_matrix(distances(rng, 60), 0, 0, [Resource("prize", node=prize, minimum=2000)])


def full_load(rng):
    load = Resource("load", node=rng.integers(100, 1000, 40), minimum=6000, limit=6001)
    return Problem.from_matrix(distances(rng, 40), 0, 0, [load])


def hidden_tour(rng, n=50):
    roads, order = rng.random((n, n)) < 4 / n, rng.permutation(n)
    roads[order, np.roll(order, 1)] = True
    return Problem.from_matrix(np.where(roads, rng.integers(1, 100, (n, n)), np.inf), 0, 0, [every_node(n)])


def windows_round_a_tour(rng, n, slack):
    """The problem, and the order of nodes that its windows were laid round."""
    travel, order, start = distances(rng, n) + 1, np.r_[0, 1 + rng.permutation(n - 1)], np.zeros(n)
    start[order[1:]] = np.cumsum(travel[order[:-1], order[1:]])
    windows = np.c_[np.maximum(start - rng.uniform(0, slack, n), 0), start + rng.uniform(0, slack, n)]
    windows[0, 1] = start.max() + 200
    resources = [Resource("time", arc=travel, windows=windows), every_node(n)]
    return Problem.from_matrix(travel, 0, 0, resources), order


def tour_with_windows(rng):
    return windows_round_a_tour(rng, 40, 80)[0]


def one_way_stops(rng, n=1500):
    """Too large and sparse for a node-by-node table."""
    tails = np.arange(n)
    arcs = np.r_[np.c_[np.repeat(tails, 3), rng.integers(0, n, 3 * n)], np.c_[tails, np.roll(tails, 1)]]
    return Problem(n, arcs, rng.integers(1, 100, len(arcs)), 0, 1, stops(n, range(100, n, 100)))


def street_stops(rng):
    return across(rng, 40, stops(1600, rng.choice(np.arange(100, 1500), 8, replace=False)))


def required_streets(rng):
    arcs = np.arange(len(streets(15)))
    return across(rng, 15, [Resource(f"arc {a}", arc=arcs == a, minimum=1) for a in (40, 170, 300, 555)])


def chargers(rng, side=25):
    """The range is eight streets, and every sixth crossing of every sixth street charges in full."""
    tails = streets(side)[:, 0]
    charges = (tails // side % 6 == 3) & (tails % side % 6 == 3)
    return across(rng, side, [Resource("used", arc=np.where(charges, -100, 1), windows=[(0, 8)] * side**2)])


def fast_or_cheap(rng, n=25):
    """Each road can be taken slowly or at a price, and the limit is too tight for a slow tour."""
    distance = distances(rng, n) + 1
    arcs, length = np.argwhere(distance > 0), distance.ravel()
    limit = 2 * distance[np.arange(n), np.argsort(distance)[:, 2]].sum()
    time = Resource("time", arc=np.r_[4 * length, length], limit=limit)
    return Problem(n, np.r_[arcs, arcs], np.r_[length, 3 * length], 0, 0, [time, every_node(n)])


def requests(n):
    return Pairs([(v, v + 1) for v in range(1, n, 2)])


def small_van(rng, n=41):
    load = Resource("load", node=np.r_[0, np.outer(rng.integers(1, 10, n // 2), [1, -1]).ravel()], limit=15)
    return Problem.from_matrix(distances(rng, n), 0, 0, [load, every_node(n)], rules=[requests(n)])


def pairs_with_windows(rng, n=41):
    problem, order = windows_round_a_tour(rng, n, 150)
    pairs = order[np.sort(1 + rng.permutation(n - 1).reshape(-1, 2))]
    return problem.replace(rules=[Pairs(pairs.tolist())])


def street_pairs(rng):
    pairs = rng.choice(np.arange(40, 360), (4, 2), replace=False)
    return across(rng, 20, stops(400, pairs[:, 0])).replace(rules=[Pairs(pairs.tolist())])


def changing_colours(rng, n=24):
    """Only a rule knows that no two nodes in a row may have one colour."""

    def extend(state, arc, tail, head, colour):
        return np.inf if colour[tail] == colour[head] else 0.0

    rule = Custom([0], extend, data=rng.permutation(n) % 4)
    return Problem.from_matrix(distances(rng, n), 0, 0, [every_node(n)], rules=[rule])


KINDS = [
    prize_quota, full_load, hidden_tour, tour_with_windows, one_way_stops, street_stops, required_streets,
    chargers, fast_or_cheap, small_van, pairs_with_windows, street_pairs, changing_colours,
]  # fmt: skip


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_a_path_is_found_from_nothing(kind, seed):
    assert searched(kind(np.random.default_rng(seed)), 2000) is not None


@pytest.mark.property
def test_paths_are_feasible_and_nearly_always_optimal_on_small_problems():
    solvable = missed = 0
    for seed in range(300):
        problem = oracle.random_problem(seed)
        start = np.random.default_rng(seed).integers(0, problem.num_nodes, seed % 7)
        best, cost = oracle.optimum(problem), searched(problem, 60, start)
        solvable += best is not None
        missed += cost != pytest.approx(best)
    assert solvable > 100
    assert missed <= solvable // 50


@pytest.mark.property
@pytest.mark.parametrize("kind", KINDS)
def test_a_search_from_a_random_order_is_feasible_and_repeats(kind):
    rng = np.random.default_rng(3)
    problem = kind(rng)
    start = rng.permutation(problem.num_nodes)[:30]
    assert searched(problem, 200, start) == searched(problem, 200, start)


@pytest.mark.property
def test_paths_obey_rules_and_are_nearly_always_optimal_on_small_problems():
    solvable = missed = 0
    for seed in range(200):
        problem = random_mix(seed, ["Pairs"]) if seed % 2 else random_mix(seed)
        if any(rule.kind == "Repeatable" for rule in problem.rules):
            continue  # local search visits no node twice
        best = min(rules_oracle.paths(problem).values(), default=None)
        cost = searched(problem, 100, np.random.default_rng(seed).integers(0, problem.num_nodes, seed % 7))
        solvable += best is not None
        missed += cost != pytest.approx(best)
    assert solvable > 80
    assert missed <= solvable // 25


@pytest.mark.property
def test_every_column_is_feasible_rightly_costed_and_free_of_forbidden_arcs():
    columns = 0
    for seed in range(60):
        rng, problem = np.random.default_rng(seed), oracle.random_problem(seed, max_nodes=25)
        quota = Resource("quota", node=np.ones(problem.num_nodes), minimum=problem.num_nodes // 2)
        problem = problem.replace(resources=[*problem.resources, quota])
        network = Network.of(problem)
        costs = np.where(rng.random(network.num_arcs) < 0.2, np.inf, network.cost - 5)
        found = Engine(network).price(costs, effort="heuristic", max_paths=20)
        for cost, start, stop in zip(found.costs, found.starts, found.starts[1:], strict=False):
            arcs = found.arcs[start:stop]
            visits = oracle.visits_of(problem, network.origin[arcs].tolist())
            assert len(set(visits)) == len(visits)
            assert oracle.is_feasible(problem, network.origin[arcs].tolist())
            assert cost == pytest.approx(costs[arcs].sum())
            assert cost < 0
            columns += 1
    assert columns > 100


@pytest.mark.property
def test_no_identity_is_visited_twice():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        cost = np.where(rng.random((30, 30)) < rng.choice([0.15, 1]), rng.integers(-20, 10, (30, 30)), np.inf)
        cost[0, 29] = 0
        network = Network.of(Problem.from_matrix(cost, 0, 29))
        identity = np.r_[rng.integers(0, 12, 29), 29].astype(np.int32)
        arcs = Engine(network, identity).improve(rng.permutation(30), 100)
        visited = identity[np.r_[0, network.head[arcs]]]
        assert len(set(visited)) == len(visited)


def orienteering(seed, n):
    rng = np.random.default_rng(seed)
    length = Resource("length", arc=distances(rng, n), limit=37 * n**0.5)
    return Problem.from_matrix(np.zeros((n, n)), 0, 0, [length], node_costs=-rng.integers(1, 100, n))


@pytest.mark.parametrize("seed", range(3))
def test_short_calls_add_up_to_the_optimum_of_orienteering(seed):
    problem = orienteering(seed, 30)
    assert searched(problem, 10, calls=100) == ppcg.solve(problem, "labeling", threads=1).cost


@pytest.mark.parametrize("seed", range(3))
def test_orienteering_with_pairs_ends_near_the_optimum(seed):
    problem = orienteering(seed, 25).replace(rules=[requests(25)])
    assert searched(problem, 3000) <= 0.95 * ppcg.solve(problem, threads=1).cost


def test_runs_repeat():
    network = Network.of(orienteering(0, 150))
    first, second = (Engine(network).improve([], 100).tolist() for _ in range(2))
    assert first == second


def test_pricing_finds_a_column_that_must_meet_a_minimum():
    network = Network.of(tour_with_windows(np.random.default_rng(0)))
    found = Engine(network).price(network.cost - 1000, effort="heuristic")
    assert found.starts[1] == 40
    assert network.first_violation(found.arcs[:40]) is None
