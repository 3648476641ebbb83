"""A bound on every plan that is there at once, and then climbs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..._support.validate import Floats
from ...bcp.numerics import Indices
from ..fleet import Fleet, Route
from .cutting import CuttingPlanes


class EarlyBounds:
    """Rounds of work, each of which leaves a valid bound. It repeats itself exactly, and reads no clock."""

    def __init__(self, fleet: Fleet, should_stop: Callable[[], bool]) -> None:
        self._should_stop = should_stop
        self._flows = CuttingPlanes(fleet, should_stop)
        self._plan_cost = math.inf
        self._pieces: Iterator[bool | None] = self._flows.run()

    @staticmethod
    def bytes_needed(fleet: Fleet) -> float:
        """An upper estimate of its peak."""
        arcs = sum(
            problem.num_arcs * (6 + 8 * sum(len(rule._rates()) for rule in problem.rules))
            for problem in fleet.problems
        )
        nodes = fleet.num_nodes
        return float(8e6 + arcs + nodes * (30_000 + 10_000 * len(fleet.problems) + 20 * nodes))

    @property
    def bound(self) -> float:
        """The best so far, or -inf."""
        return self._flows.bound

    @property
    def work(self) -> float:
        """Counted, and scaled so that 1 is about a second."""
        return self._flows.work

    def suggest(self, routes: Sequence[Route], cost: float) -> None:
        """Takes a good plan. Its arcs join the LP, and the climb ends when it reaches its cost."""
        if cost < self._plan_cost:
            self._plan_cost = cost
            self._flows.suggest(routes)

    def step(self) -> bool:
        """One round, or the part of it before `should_stop`. False once further rounds would not pay."""
        if self.bound >= self._plan_cost - 1e-7 * abs(self._plan_cost):
            return False
        return any(ends_round or self._should_stop() for ends_round in self._pieces)

    def duals(self) -> Floats | None:
        """By customer, for a master of routes without cuts. They come to about the bound."""
        return self._flows.customer_duals() if np.isfinite(self.bound) else None

    def capacity_sets(self) -> list[tuple[Indices, int, float]]:
        """The binding cuts that count all types: the customers, how often they must be entered, the dual."""
        return self._flows.capacity_sets() if np.isfinite(self.bound) else []
