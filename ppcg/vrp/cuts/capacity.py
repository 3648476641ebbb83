"""Rounded capacity cuts: a set S that routes must enter k times has a flow of at most |S| - k within it."""

from __future__ import annotations

from ..bounds.capacity_sets import CapacitySets
from ..master.inside_flow import InsideFlow
from ..master.point import Point
from ..master.rows import Row
from ..search.context import Context
from .separator import Request

_LEAST_VIOLATION = 0.01
_WORK_PER_ARC, _WORK_PER_MEMBER = 3e-8, 3e-7


class CapacityCuts:
    def __init__(self, context: Context) -> None:
        self._fleet, self._budget = context.fleet, context.budget
        self._sets: CapacitySets | None = None

    def separate(self, point: Point, request: Request) -> list[Row]:
        fleet = self._fleet
        if not (fleet.most_visits == 1).any():
            return []
        if self._sets is None:
            self._sets = CapacitySets(fleet)
            self._budget.spend(_WORK_PER_ARC * fleet.num_arcs)
        before, least = self._sets.work, max(request.least_violation, _LEAST_VIOLATION)
        found = self._sets.violated(*point.flows, least, request.most)
        self._budget.spend(self._sets.work - before + _WORK_PER_MEMBER * sum(len(own) for own, _ in found))
        return [
            Row(InsideFlow.of(fleet.nodes_of(customers.tolist())), upper=len(customers) - entries)
            for customers, entries in found
            if (fleet.most_visits[customers] <= 1).all()
        ]
