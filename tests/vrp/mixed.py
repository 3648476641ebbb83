"""Small random fleets whose LPs are seldom whole, with types and rules, and their optima by enumeration."""

import functools
import math

import numpy as np

import ppcg
from ppcg import Problem, Resource, rules
from ppcg.vrp import Instance, VehicleType
from ppcg.vrp.fleet import Fleet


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
    return Fleet(Instance([VehicleType(Problem.from_matrix(cost, 0, 0, resources), (least, most))]))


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
    return Fleet(
        Instance(types, {v: float(rng.integers(10, 50)) for v in range(4, 8) if rng.random() < 0.25})
    )


def all_routes(fleet, kind):
    """As (customers, path)."""
    problem, others = fleet.problems[kind], set(fleet.ends)
    listed = ppcg.Pricer(problem).paths_below(np.zeros(problem.num_nodes), math.inf, 10**6)
    assert listed.status == "optimal"
    for path in listed.paths:
        customers = frozenset(fleet.customer_of[path.nodes].tolist()) - {-1}
        if customers and others.isdisjoint(path.nodes[1:-1]):
            yield customers, path


def optimum(fleet):
    cheapest = {}
    for kind in range(len(fleet.problems)):
        for customers, path in all_routes(fleet, kind):
            cheapest[kind, customers] = min(cheapest.get((kind, customers), math.inf), path.cost)

    @functools.cache
    def serve(left, counts):
        if not left:
            return 0 if (fleet.least <= counts).all() else math.inf
        first = min(left)
        best = (
            fleet.skip_costs[first] + serve(left - {first}, counts) if fleet.is_optional[first] else math.inf
        )
        for (kind, customers), cost in cheapest.items():
            if first in customers and customers <= left and counts[kind] < fleet.most[kind]:
                more = (*counts[:kind], counts[kind] + 1, *counts[kind + 1 :])
                best = min(best, cost + serve(left - customers, more))
        return best

    return serve(frozenset(range(fleet.size)), (0,) * len(fleet.problems))
