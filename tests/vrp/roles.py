"""Small random fleets whose types disagree on what is repeatable, grouped, paired and reachable."""

import numpy as np

from ppcg import Problem, Resource, rules
from ppcg.vrp import Instance, VehicleType


def roles(seed):
    """Each type draws its own roles. Graphs are often symmetric, and some requests cannot be served."""
    rng = np.random.default_rng([seed, 18])
    n, types = 8, []
    station, group, pairs = 7, [2, 3], [(4, 5), (1, 6)][: rng.integers(1, 3)]
    demand = np.append(0, rng.integers(1, 5, n - 1)) * (np.arange(n) != station)
    for _ in range(rng.integers(2, 4)):
        cost = rng.integers(rng.choice([0, 1, 1, -4]), 30, (n, n)).astype(float)
        cost[rng.random((n, n)) < rng.choice([0, 0.3])] = np.inf
        cost[0], cost[:, 0], cost[station], cost[:, station] = *rng.integers(10, 40, (2, n)), 1, 1
        if rng.random() < 0.3:
            cost[(closed := rng.integers(1, n)), :] = cost[:, closed] = np.inf
        cost = np.maximum(cost, cost.T) if rng.random() < 0.6 else cost
        resources = [Resource("load", node=demand, limit=int(rng.integers(5, 9)))]
        own = [rules.Repeatable([station]), rules.Groups([group]), rules.Pairs(pairs)]
        own = [rule for rule in own if rng.random() < 0.35]
        if rng.random() < 0.3:  # so that a delivery may close before its pickup opens
            opens = np.append(0, rng.integers(0, 12, n - 1))
            windows = np.column_stack([opens, opens + np.append(40, rng.integers(2, 9, n - 1))])
            resources.append(Resource("time", arc=np.ones((n, n)), windows=windows))
        problem = Problem.from_matrix(cost, 0, 0, resources, rules=own)
        types.append(
            VehicleType(problem, int(rng.integers(rng.choice([0, 1, 1]), 5)), rng.choice([0, 0, 25]))
        )
    share = rng.choice([0, 0.4])
    return Instance(
        types, {c: int(rng.integers(90)) for c in Instance(types).customers if rng.random() < share}
    )


def through_a_station(seed):
    """Two customers share a route only if a graph of odd rings joins them, and only by way of a station that
    just one of two types may repeat. So the flows are whole long before the routes are."""
    rng = np.random.default_rng([seed, 19])
    rings = [(3, 3), (3, 5), (5,), (7,), (3, 4)][seed % 5]
    n, firsts = sum(rings), np.cumsum([0, *rings[:-1]])
    edges = [(v + k, v + (k + 1) % size) for v, size in zip(firsts, rings, strict=True) for k in range(size)]
    edges += [rng.choice(n, 2, replace=False) for _ in range(rng.integers(2))]
    name, clash = rng.permutation(n), np.ones((n, n))
    for u, v in name[np.array(edges)]:
        clash[u, v] = clash[v, u] = 0
    np.fill_diagonal(clash, 2)
    station, depot = n, n + 1
    arcs = sorted(arc for v in range(n) for hub in (station, depot) for arc in ((v, hub), (hub, v)))
    costs = np.array([10 if depot in arc else 1 for arc in arcs])
    resources = [Resource(node=[*row, 0, 0], limit=2) for row in [np.ones(n), *clash]]
    cheap = Problem(n + 2, arcs, costs, depot, depot, resources)
    dear = cheap.replace(costs=10 * costs, rules=[rules.Repeatable([station])])
    return Instance([VehicleType(problem) for problem in (cheap, dear)[:: rng.choice([1, 1, -1])]])
