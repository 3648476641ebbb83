"""Small random routing problems, and their values by enumeration."""

import functools
import math

import numpy as np
from scipy.optimize import linprog

import ppcg

from ..oracle import cost_of, feasible_paths, is_feasible, visits_of

SQUARE = np.array([[0, 5, 5, 6], [5, 0, 1, 3], [5, 1, 0, 2], [6, 3, 2, 0.0]])
TWO_PER_ROUTE = ppcg.Resource(node=[0, 1, 1, 1], limit=2)
MARKERS = [1e9, 1e15, 2.0**63]


def random_fleet(seed):
    """Any depot, labels, node costs, a fleet, loops, parallel and missing arcs, and costs of any sign."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 8))
    depot = int(rng.integers(n))
    arcs = np.argwhere(rng.random((n, n)) < rng.choice([0.6, 0.85, 1]))
    arcs = rng.permutation(np.concatenate([arcs, arcs[rng.random(len(arcs)) < 0.1]]))
    low, high = [(1, 60), (1, 60), (-30, 30), (-60, 0), (0, 2)][rng.integers(5)]
    resources = [ppcg.Resource("load", node=rng.integers(1, 8, n) * (np.arange(n) != depot), limit=14)]
    if rng.random() < 0.4:
        opens = rng.integers(0, 30, n)
        windows = np.column_stack([opens, opens + rng.integers(5, 40, n)])
        windows[depot] = 0, 70
        resources.append(ppcg.Resource("time", arc=rng.integers(1, 12, len(arcs)), windows=windows))
    return ppcg.Problem(
        *(n, arcs, rng.integers(low, high, len(arcs)), depot, depot, resources),
        node_costs=rng.integers(-10, 30, n) if rng.random() < 0.5 else None,
        node_labels=[f"stop {v}" for v in range(n)] if rng.random() < 0.5 else None,
        metadata={"vehicles": int(rng.integers(1, 4))} if rng.random() < 0.5 else None,
    )


def scaled(problem, factor):
    return problem.replace(costs=problem.costs * factor, node_costs=problem.node_costs * factor)


def with_fixed_cost(problem, cost):
    at_depot = np.arange(problem.num_nodes) == problem.source
    return problem.replace(node_costs=problem.node_costs + cost * at_depot)


def with_markers(problem, marker):
    """The missing arcs are there, at a huge cost."""
    present = np.zeros((problem.num_nodes,) * 2, bool)
    present[tuple(problem.arcs.T)] = True
    missing = np.argwhere(~present)
    resources = [
        r if r.arc is None else ppcg.Resource(r.name, [*r.arc, *[1] * len(missing)], windows=r.windows)
        for r in problem.resources
    ]
    arcs, costs = np.concatenate([problem.arcs, missing]), [*problem.costs, *[marker] * len(missing)]
    return problem.replace(arcs=arcs, costs=costs, resources=resources)


@functools.lru_cache(maxsize=4)
def cheapest_routes(problem):
    """By set of nodes, the depot among them."""
    cheapest = {}
    for arcs in feasible_paths(problem):
        nodes = frozenset(visits_of(problem, arcs))
        cheapest[nodes] = min(cheapest.get(nodes, math.inf), cost_of(problem, arcs))
    return cheapest


def lp_value(problem, unit=1):
    """Of set partitioning over all routes, by another solver; `inf` if there is no solution."""
    routes, n = cheapest_routes(problem), problem.num_nodes
    if not routes:
        return math.inf
    rows = [[v in nodes for nodes in routes] for v in range(n) if v != problem.source]
    fleet = [[1] * len(routes)], [problem.metadata.get("vehicles", n)]
    solved = linprog(np.array([*routes.values()]) / unit, *fleet, rows, [1] * (n - 1))
    assert solved.status in (0, 2)
    return math.inf if solved.status else solved.fun * unit


def integer_value(problem):
    @functools.cache
    def serve(left, vehicles):
        if not left or not vehicles:
            return math.inf if left else 0
        fitting = (r for r in routes if min(left) in r and r - {problem.source} <= left)
        return min((routes[r] + serve(left - r, vehicles - 1) for r in fitting), default=math.inf)

    routes, n = cheapest_routes(problem), problem.num_nodes
    return serve(frozenset(range(n)) - {problem.source}, problem.metadata.get("vehicles", n))


def assert_is_solution(problem, routes):
    served = sorted(v for route in routes for v in visits_of(problem, route.arcs)[1:])
    assert served == [v for v in range(problem.num_nodes) if v != problem.source]
    assert len(routes) <= problem.metadata.get("vehicles", math.inf)
    for route in routes:
        assert is_feasible(problem, route.arcs)
        assert math.isclose(route.cost, cost_of(problem, route.arcs), rel_tol=1e-12, abs_tol=1e-18)


def variants(seed):
    """A problem, and others with large and small numbers: each with its LP value and a fair error."""
    problem = random_fleet(seed)
    value = lp_value(problem)
    yield problem, value, 1e-6
    for factor in (1e-8, 1e9):
        yield scaled(problem, factor), value * factor, 1e-6 * factor
    dear = with_fixed_cost(problem, 1e6)
    yield dear, lp_value(dear), 1e-4
    yield scaled(dear, 1e-8), lp_value(dear) * 1e-8, 1e-12
    marker = MARKERS[seed % len(MARKERS)]
    marked = with_markers(problem, marker)
    if value < math.inf:
        yield marked, value, 1e-6
        yield with_markers(scaled(problem, 1e-8), marker), value * 1e-8, 1e-14
    else:
        yield marked, lp_value(marked, marker / 1e6), 1e-10 * marker
