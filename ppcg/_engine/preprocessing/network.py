"""The flat arrays that every method works on."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._support.validate import LARGEST_VALUE, Bools, Floats, Ints
from ...problem import Problem, amended
from ...rules.together import relaxed_resources
from ..rules import with_rules
from .amounts import are_whole, fixed_cost, restated

# It pauses after each few passes over the arcs, so that limits hold in a large graph.
Restating = Generator[None, None, "Network"]


@dataclass(frozen=True, eq=False)
class Network:
    """A problem in which arcs alone cost and consume, and the source differs from the target.

    A tour's depot is split: its copy, the last node, is the target. No arc is a loop, enters the source or
    leaves the target. Resource r starts at `lower[r, source]`, and arc a into node v turns a value x into

        max(x + use[r, a], lower[r, v]),

    which must not pass `upper[r, v]`, and at the target must reach `minimum[r]`. These values count the
    node's own consumption, and are measured from the start. Absent bounds are infinite; `upper` and `minimum`
    include the tolerance.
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
    identity: Ints | None = None  # by node; a path visits each at most once. By default a node is its own.
    repeatable: Bools | None = None  # by node
    # Each makes a fresh kind of label state (`state/kind.pyx`) from the engine's `Watch`.
    kinds: tuple[Callable[[Any], Any], ...] = ()
    kinds_cost_whole: bool = True  # whether they only ever charge whole numbers

    @classmethod
    def of(cls, problem: Problem) -> Network:
        steps = cls.in_steps(problem)
        try:
            while True:
                next(steps)
        except StopIteration as end:
            network: Network = end.value
            return network

    @classmethod
    def in_steps(cls, problem: Problem) -> Restating:
        if not problem.rules:
            return cls(*restated(problem))
        relaxed = amended(problem, resources=relaxed_resources(problem))
        network = cls(*restated(relaxed))
        yield
        return (yield from with_rules(network, problem, relaxed))

    def with_arcs(self, kept: Bools) -> Network:
        """Only for a network that has no kind yet which goes by its arcs."""
        arrays = {name: getattr(self, name)[kept] for name in ("tail", "head", "cost", "origin")}
        return replace(self, use=np.ascontiguousarray(self.use[:, kept]), **arrays)

    def with_costs(self, extra: Floats) -> Network:
        return replace(self, cost=self.cost + np.minimum(extra, LARGEST_VALUE))

    def with_total(self, use: Floats, limit: float) -> Network:
        """With one more resource, which starts at zero and ends at no more than `limit`."""
        lower, upper = np.full(self.num_nodes, -np.inf), np.full(self.num_nodes, np.inf)
        lower[self.source], upper[self.target] = 0.0, limit
        if use.min(initial=0) >= 0:
            use, upper[:] = np.minimum(use, np.ceil(4 * abs(limit) + 1)), limit
        return self.with_resource(use, lower, upper)

    def with_resource(self, use: Floats, lower: Floats, upper: Floats) -> Network:
        return replace(
            self,
            use=np.vstack([self.use, use]),
            lower=np.vstack([self.lower, lower]),
            upper=np.vstack([self.upper, upper]),
            minimum=np.append(self.minimum, -np.inf),
        )

    def with_kind(self, factory: Callable[[Any], Any], whole_costs: bool = True) -> Network:
        whole_costs &= self.kinds_cost_whole
        return replace(self, kinds=(*self.kinds, factory), kinds_cost_whole=whole_costs)

    def without_fixed_cost(self) -> tuple[Network, float]:
        """The network less what every path pays on its first and last arc, if that dwarfs the rest."""
        cost, fixed = self.cost, 0.0
        for ends, node in (self.tail, self.source), (self.head, self.target):
            if least := fixed_cost(cost, ends, node):
                cost, fixed = np.where(ends == node, cost - least, cost), fixed + least
        return (self if cost is self.cost else replace(self, cost=cost)), fixed

    @property
    def num_arcs(self) -> int:
        return len(self.tail)

    @property
    def has_rules(self) -> bool:
        return self.identity is not None or self.repeatable is not None or bool(self.kinds)

    @cached_property
    def has_whole_costs(self) -> bool:
        """Whether a better path is better by at least one. Sums are exact below 2^52, so a huge cost, such
        as one for "no road", blurs only the paths that use it."""
        return self.kinds_cost_whole and are_whole(self.cost)

    def cheapest_exits(self) -> float:
        """A lower bound that needs no search: the source is left once, a repeatable node at most once after
        each other node, and the others at most once."""
        cheapest = np.zeros(self.num_nodes)
        cheapest[self.source] = np.inf
        np.minimum.at(cheapest, self.tail, self.cost)
        if self.repeatable is not None:
            cheapest[self.repeatable] *= (~self.repeatable).sum()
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
