"""Small random fleets whose LPs are seldom whole, with types and rules."""

import math

import numpy as np

from ppcg import Problem, Resource, rules
from ppcg.vrp import Instance, VehicleType

from ..rules.days import KINDS, with_day_rules
from ..rules.mixes import with_rules
from ..rules.oracle import repeatable


def crowded(seed):
    """Six to eight customers of whom about three share a route. Costs are whole, decimal or neither."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(7, 10))
    cost = rng.uniform(1, 40, (n, n))
    cost[0] += 30
    cost = [cost + cost.T, cost][seed % 2]
    cost = [cost.round(), cost.round(1), cost][seed % 3]
    resources = [Resource("load", node=np.append(0, rng.integers(2, 7, n - 1)), limit=12)]
    if seed % 4 == 3:
        opens = np.append(0, rng.integers(0, 20, n - 1))
        windows = np.column_stack([opens, opens + np.append(99, rng.integers(10, 30, n - 1))])
        resources.append(Resource("time", arc=rng.integers(1, 9, (n, n)), windows=windows))
    fewest = math.ceil(resources[0].node.sum() / 12)
    least, most = [(0, n), (0, fewest), (fewest + 1, fewest + 1), (0, n), (fewest, n)][seed % 5]
    return Instance([VehicleType(Problem.from_matrix(cost, 0, 0, resources), (least, most))])


def two_way(seed, count=3):
    """Streets whose two ways need not be alike, and perhaps a plain customer or a second type."""
    rng = np.random.default_rng([seed, 2])
    plain = int(seed % 4 == 2)
    corners = np.vstack([[0, 0], rng.integers(0, 5, (count, 2))])
    start, end = np.vstack([corners, corners[1:, ::-1], np.full((plain, 2), 4)]).T
    points, n = rng.uniform(0, 30, (5, 2)), len(start)
    cost = np.abs(points[end, None] - points[start]).sum(axis=2) + rng.random((n, n)) * (seed % 3 == 1)
    demand = np.concatenate([[0], np.tile(rng.integers(2, 5, count), 2), [3] * plain])
    groups = rules.Groups([(node, node + count) for node in range(1, count + 1)])
    types = [
        VehicleType(
            Problem.from_matrix(cost, 0, 0, [Resource(node=demand, limit=room)], rules=[groups]), most
        )
        for room, most in [(rng.integers(2 * count, 4 * count), None), (5 * count, 1)][: 1 + (seed % 5 == 0)]
    ]
    return Instance(types, {1: 40} if seed % 3 == 2 else None)


def mixed(seed):
    """One or two types with own ends, parallel arcs, and often stations, groups and optional customers."""
    rng = np.random.default_rng(seed)
    n, station, types = 9, 8, []
    shared = [rules.Repeatable([station])] * (seed % 2) + [rules.Groups([[2, 3]])] * (seed % 3 == 0)
    arcs = np.argwhere((rng.random((n, n)) < 0.6) | (np.arange(n) < 2) | (np.arange(n)[:, None] < 2))
    if seed % 2:
        arcs = np.concatenate(
            [arcs, [(v, station) for v in range(2, 8)], [(station, v) for v in range(2, 8)]]
        )
        arcs = np.unique(arcs, axis=0)
    arcs = np.concatenate([arcs, arcs[rng.random(len(arcs)) < 0.05]])
    costs = rng.integers(5, 40, len(arcs)) // np.where((arcs == station).any(axis=1), 6, 1)
    demand = np.concatenate([[0, 0], rng.integers(2, 6, n - 3), [0 if seed % 2 else 3]])
    for source, target in [[(0, 1)], [(0, 0), (1, 1)], [(0, 1), (0, 1)]][seed // 2 % 3]:
        resources = [
            Resource("load", node=demand, limit=int(rng.integers(7, 11))),
            Resource("time", arc=rng.integers(1, 6, len(arcs)), limit=14),
        ]
        own = [rules.Lateness("time", due=5, cost=0.7)] * (seed % 5 == 0)
        fixed = rng.integers(0, 40)
        problem = Problem(n, arcs, costs, source, target, resources, rules=shared + own)
        types.append(VehicleType(problem, (int(rng.random() < 0.2), int(rng.integers(2, 5))), fixed))
    return Instance(types, {v: float(rng.integers(10, 50)) for v in range(4, 8) if rng.random() < 0.25})


def ruled(seed):
    """Up to three types with any rules, of which some differ only in cost. Many have no solution."""
    rng = np.random.default_rng([seed, 14])
    n, labels = 8, [f"stop {v}" for v in range(8)] if seed % 4 == 0 else None
    arcs = np.argwhere((rng.random((n, n)) < 0.7) | (np.arange(n) < 2) | (np.arange(n)[:, None] < 2))
    arcs = np.concatenate([arcs, arcs[rng.random(len(arcs)) < 0.05]])
    opens = rng.integers(0, 20, n) * (np.arange(n) > 1)
    windows = np.column_stack([opens, np.where(np.arange(n) > 1, opens + rng.integers(8, 40, n), 50)])
    time = Resource("time", arc=rng.integers(2, 9, len(arcs)), windows=windows)
    load = Resource("load", node=rng.integers(2, 6, n) * (np.arange(n) > 1), limit=11)
    costs = rng.integers(rng.choice([-10, 1, 1]), 40, len(arcs)) * rng.choice([1, 0.37])
    common = Problem(n, arcs, costs, 0, 1, [load, time], node_labels=labels)
    common = with_rules(common, rng, ["Groups", "Repeatable", "Pairs"], 0.3)
    problems = []
    for number in range(rng.integers(1, 4)):
        if number and rng.random() < 0.4:
            problems.append(problems[-1].replace(costs=costs * rng.choice([1, 1.3]) + rng.integers(0, 2)))
            continue
        source, target = [(0, 1), (0, 0), (1, 1), (1, 0)][rng.integers(4)]
        problem = common.replace(source=source, target=target)
        problem = with_rules(problem, rng, ["MixedLoad", "Duration", "Lateness", "Custom"], 0.25)
        problems.append(with_rules(problem, rng, ["Groups", "Repeatable"] * (not number), 0.1))
    types = [
        VehicleType(problem, (int(rng.random() < 0.2), int(rng.integers(2, 5))), rng.choice([0, 15, 300]))
        for problem in problems
    ]
    share = rng.choice([0, 0.3, 1])
    return Instance(
        types, {c: int(rng.integers(-5, 200)) for c in Instance(types).customers if rng.random() < share}
    )


def shifts(seed):
    """One or two types with reloads and rules on time. The second may only pass the first's reload."""
    rng, n = np.random.default_rng([seed, 23]), 7
    kinds = [kind for kind in KINDS if rng.random() < (0.25 if kind == "RideTime" else 0.6)]
    inner, types = list(range(1, n)), []
    for number in range(1 + (seed % 3 == 0)):
        cost = np.where(rng.random((n, n)) < 0.55, rng.integers(1, 30, (n, n)), np.inf)
        cost[0], cost[:, 0] = rng.integers(10, 40, (2, n))
        opens = np.append(0, rng.integers(0, 40, n - 1) * (rng.random(n - 1) < 0.5))
        windows = np.column_stack([opens, opens + np.append(110, rng.integers(30, 90, n - 1))])
        time = Resource("time", rng.integers(1, 12, (n, n)), rng.integers(0, 6, n), windows=windows)
        own = [kind for kind in kinds if not number or kind == "RideTime" or rng.random() < 0.6]
        own = kinds if "RideTime" in kinds else own  # the types must agree on the pairs
        problem = with_day_rules(Problem.from_matrix(cost, 0, 0, [time]), rng, own, inner=inner)
        types.append(VehicleType(problem, int(rng.integers(1, 4)), int(rng.choice([0, 25]))))
    stations = set().union(*(repeatable(own.problem) for own in types))
    return Instance(types, {v: int(rng.integers(40, 120)) for v in inner if v not in stations and seed % 4})
