"""The settings that the tests of the LP-based methods run through."""

from dataclasses import replace

import numpy as np

from ppcg import BranchAndCut, PartialPath, Problem, Resource

from ...oracle import random_problem, random_tour

SETTINGS = {
    "cut": BranchAndCut(),
    "cut-subtours-only": BranchAndCut(capacity_cuts=False),
    "pieces": PartialPath(),
    "length-3": PartialPath(max_size=3, capacity_cuts=False),
    "length-in-two": PartialPath(pieces=2),
    "length-2-3-rows": PartialPath(min_size=2, max_size=3, subset_rows=True),
    "length-3-5-rows-last": PartialPath(min_size=3, max_size=5, subset_rows=True, leave_out="last"),
    "resource": PartialPath(bounded_on="?"),
    "resource-in-two-rows": PartialPath(bounded_on="?", pieces=2, subset_rows=True),
    "resource-range-rows-last": PartialPath(
        bounded_on="?", pieces=3, min_size=3, subset_rows=True, leave_out="last"
    ),
    "resource-most": PartialPath(bounded_on="?", max_size=14),
    "length-2": PartialPath(max_size=2),
}


def random_trip(seed, num_nodes=7):
    """On a symmetric map, open or closed: prizes within a length, or the shortest way by some stops."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 30, (num_nodes, 2)) + 40 * rng.integers(0, 2, (num_nodes, 1))
    distance = np.linalg.norm(points[:, None] - points, axis=2) * rng.choice([1, 0.01])
    distance = np.ceil(distance) if seed % 5 and distance.max() > 1 else distance
    is_road = np.triu(rng.random(distance.shape) < 0.85, 1)
    closed, target = np.where(is_road | is_road.T, 0, np.inf), seed % 2
    if seed % 3:
        length = Resource("length", arc=distance, limit=rng.uniform(1.2, 2.6) * distance.max())
        return Problem.from_matrix(closed, 0, target, [length], -rng.integers(1, 20, num_nodes))
    stops = [Resource(f"stop {v}", node=np.arange(num_nodes) == v, minimum=1) for v in (2, 3, 4)]
    return Problem.from_matrix(closed + distance, 0, target, stops)


def random_loads(seed, num_nodes=8):
    """Only loads on nodes: open or closed, symmetric or not, with ties, free nodes and parallel arcs."""
    rng = np.random.default_rng(seed)
    n, is_symmetric = num_nodes, rng.random() < 0.65
    distance, is_road = rng.integers(1, rng.choice([3, 30]), (n, n)), rng.random((n, n)) < rng.uniform(0.6, 1)
    if is_symmetric:
        distance, is_road = distance + distance.T, np.triu(is_road) | np.triu(is_road).T
    arcs = np.argwhere(is_road & ~np.eye(n, dtype=bool))
    costs = distance[tuple(arcs.T)]
    if not is_symmetric:
        doubled = rng.random(len(arcs)) < 0.1
        arcs, costs = np.vstack([arcs, arcs[doubled]]), np.append(costs, rng.permutation(costs[doubled]))
    resources = []
    for _ in range(rng.choice([1, 1, 2])):
        demand = rng.integers(rng.choice([0, 1]), rng.choice([3, 10]), n) * rng.choice([1, 1, 0.37, 1000])
        demand = demand + rng.choice([0, 1]) * rng.integers(0, 2, n)
        limit = demand[rng.random(n) < 0.55].sum() + demand[0]  # some paths fill it exactly
        resources.append(
            Resource(node=demand, limit=limit, minimum=limit / 2 if rng.random() < 0.2 else None)
        )
    unit, profit = rng.choice([1, 0.013]), rng.integers(0, 1.5 * distance.max(), n)
    return Problem(n, arcs, costs * unit, 0, int(rng.random() < 0.4), resources, -profit * unit)


def problems(count):
    for seed in range(count):
        yield from (random_problem(seed, 7), random_tour(seed, 6, seed % 2), random_trip(seed, 6))


def fitted(method, problem):
    """`method` with "?" replaced by a resource that can bound pieces, or None if the problem has none."""
    if getattr(method, "bounded_on", None) != "?":
        return method
    for resource in problem.resources:
        uses = [use for use in (resource.arc, resource.node) if use is not None and len(use)]
        fits = method.max_size is None or sum(use.max() for use in uses) <= method.max_size
        if resource.limit is not None and fits and all(use.min() >= 0 for use in uses):
            return replace(method, bounded_on=resource.name)
    return None
