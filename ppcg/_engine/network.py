"""The flat arrays that every method works on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._support.validate import Floats, Ints, tolerance
from ..problem import Problem


@dataclass(frozen=True, eq=False)
class Network:
    """A problem in which arcs alone cost and consume, and the source differs from the target.

    A tour's depot is split: its copy, the last node, is the target. No arc is a loop, enters the source or
    leaves the target. Resource r starts at `lower[r, source]`, and arc a into node v turns a value x into

        max(x + use[r, a], lower[r, v]),

    which must not pass `upper[r, v]`, and at the target must reach `minimum[r]`. These values count the
    node's own consumption. Absent bounds are infinite; `upper` and `minimum` include the tolerance.
    """

    num_nodes: int
    source: int
    target: int
    tail: Ints
    head: Ints
    cost: Floats  # with the head's cost, and on arcs out of the source with the source's too
    use: Floats  # resources x arcs, with the head's consumption
    lower: Floats  # resources x nodes
    upper: Floats  # resources x nodes
    minimum: Floats
    origin: Ints  # each arc's index in the problem

    @classmethod
    def of(cls, problem: Problem) -> Network:
        n, source = problem.num_nodes, problem.source
        is_tour = source == problem.target
        target = n if is_tour else problem.target
        tail, head = problem.arcs.T
        usable = tail != head
        if not is_tour:
            usable &= (head != source) & (tail != target)
        origin = np.flatnonzero(usable)
        kept = slice(None) if len(origin) == len(usable) else origin
        tail, head = tail[kept].copy(), head[kept].astype(np.intp)
        if is_tour:
            head[head == source] = target

        def per_node(values: Floats, at_copy: float) -> Floats:
            return np.append(values, at_copy) if is_tour else values

        cost = problem.costs[kept] + per_node(problem.node_costs, 0.0)[head]
        if problem.node_costs[source]:
            cost[tail == source] += problem.node_costs[source]

        count, size = len(problem.resources), n + is_tour
        use = np.zeros((count, len(origin)))
        lower, upper = np.full((count, size), -np.inf), np.full((count, size), np.inf)
        minimum = np.full(count, -np.inf)
        for r, resource in enumerate(problem.resources):
            service = np.zeros(size)
            if resource.node is not None:
                service[:n] = resource.node
                use[r] = service[head]
            if resource.arc is not None:
                use[r] += resource.arc[kept]
            lower[r, source] = service[source]
            if resource.windows is not None:
                earliest, latest = (per_node(side, side[source]) for side in resource.windows.T)
                lower[r], upper[r] = earliest + service, latest + tolerance(latest) + service
            if resource.limit is not None:
                np.minimum(upper[r], resource.limit + tolerance(resource.limit), out=upper[r])
            if resource.minimum is not None:
                minimum[r] = resource.minimum - tolerance(resource.minimum)
        head32, origin32 = head.astype(np.int32), origin.astype(np.int32)
        return cls(size, source, target, tail, head32, cost, use, lower, upper, minimum, origin32)

    @property
    def num_arcs(self) -> int:
        return len(self.tail)

    @cached_property
    def has_whole_costs(self) -> bool:
        """Whether all path costs are whole numbers, so that a better path is better by at least one."""
        return bool((self.cost == np.rint(self.cost)).all() and np.abs(self.cost).sum() < 2.0**52)

    def cheapest_exits(self) -> float:
        """A lower bound that needs no search: each node is left at most once, and the source once."""
        cheapest = np.zeros(self.num_nodes)
        cheapest[self.source] = np.inf
        np.minimum.at(cheapest, self.tail, self.cost)
        return float(cheapest.sum())

    def first_violation(self, arcs: Ints) -> int | None:
        """How many arcs of a walk from the source it takes to break a bound, or None if none breaks."""
        value = self.lower[:, self.source]
        if (value > self.upper[:, self.source]).any():
            return 0
        for step, arc in enumerate(arcs):
            head = self.head[arc]
            value = np.maximum(value + self.use[:, arc], self.lower[:, head])
            if (value > self.upper[:, head]).any() or (head == self.target and (value < self.minimum).any()):
                return step + 1
        return None
