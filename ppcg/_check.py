"""The one path check. It follows the problem definition word for word and shares nothing with the kernels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .errors import SolverError
from .problem import Problem, Resource, tolerance


@dataclass(frozen=True)
class CheckedPath:
    nodes: list[int]
    cost: float
    usage: dict[str, list[float]]


def check_path(problem: Problem, arcs: Sequence[int], *, elementary: bool = True) -> CheckedPath:
    """Follow `arcs` through `problem`. Raises SolverError unless they are a feasible path."""
    indices = list(arcs)
    tails, heads = problem.arcs[indices].T.tolist()
    nodes = [problem.source, *heads]
    if not indices or tails != nodes[:-1] or nodes[-1] != problem.target:
        raise SolverError(f"arcs {indices} do not lead from the source to the target")
    visits = nodes[:-1] if problem.source == problem.target else nodes
    if len(visits) < 2 or (elementary and len(set(visits)) < len(visits)):
        raise SolverError(f"path {nodes} repeats a node")
    cost = math.fsum(problem.costs[indices].tolist() + problem.node_costs[visits].tolist())
    usage = {str(r.name): _follow(r, indices, nodes, len(visits)) for r in problem.resources}
    return CheckedPath(nodes, cost, usage)


def _follow(resource: Resource, arcs: list[int], nodes: list[int], num_visits: int) -> list[float]:
    travel = [0.0] * len(arcs) if resource.arc is None else resource.arc[arcs].tolist()
    service = [0.0] * len(nodes) if resource.node is None else resource.node[nodes].tolist()
    if num_visits < len(nodes):
        service[-1] = 0.0
    windows = None if resource.windows is None else resource.windows[nodes].tolist()
    limit = math.inf if resource.limit is None else resource.limit

    value = 0.0 if windows is None else windows[0][0]
    values = []
    for step, consumed in enumerate([0.0, *travel]):
        value += consumed
        if windows is not None:
            earliest, latest = windows[step]
            if value > latest and _clearly_above(value, latest):
                raise SolverError(f"path {nodes} misses the {resource.name!r} window of node {nodes[step]}")
            value = max(value, earliest)
        value += service[step]
        if value > limit and _clearly_above(value, limit):
            raise SolverError(f"path {nodes} passes the limit of {resource.name!r}")
        values.append(value)
    if resource.minimum is not None and _clearly_above(-value, -resource.minimum):
        raise SolverError(f"path {nodes} stays below the minimum of {resource.name!r}")
    return values


def _clearly_above(value: float, bound: float) -> bool:
    # The methods allow one tolerance and add in another order; the second covers their rounding.
    return bool(value > bound + 2 * tolerance(bound))
