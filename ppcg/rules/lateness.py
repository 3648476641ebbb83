"""Soft deadlines."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .._support.course import Course
from .._support.validate import filled
from ..errors import InputError
from .base import Report, Rule, TimeRule, by_node, name_of, refuse_negative
from .clocks import Demands

if TYPE_CHECKING:
    from ..problem import Problem


@dataclass(frozen=True, eq=False)
class Lateness(TimeRule):
    """Each node after the source costs for each unit by which service starts there after it is due.

    Parameters
    ----------
    resource
        The name of the resource that is the time.
    due
        One time per node, or one for all; `inf` or None for never. With 0, arrival times are summed.
        A tour's return to its depot is charged too.
    cost
        Of each unit of lateness: one per node, or one for all.
    """

    due: Any
    cost: Any = 1.0

    _by_node: ClassVar[Mapping[str, float]] = {"due": math.inf, "cost": 0}
    _allows_cycles = True

    def _has_whole_cost(self, problem: Problem) -> bool:
        return self._are_whole(problem, self.due, self.cost)

    def _add_to(self, demands: Demands, problem: Problem) -> None:
        """It forbids nothing."""

    def _on_chain(self, problem: Problem, stops: Sequence[int], arcs: Sequence[int]) -> Lateness:
        return Lateness(self.resource, self.due[list(stops)], self.cost[list(stops)])

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Lateness:
        self._check_clock(problem, earlier)
        due = self.due if self.due is None else filled(self.due, math.inf)
        due, cost = by_node(due, "due", problem, infinite=True), by_node(self.cost, "cost", problem)
        for node in np.flatnonzero(due == -np.inf)[:1]:
            raise InputError(f"due of node {name_of(problem, int(node))!r} is -inf")
        refuse_negative(cost, "cost", problem)
        return Lateness(self.resource, due, cost)

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        travel, earliest, _, service = (values.tolist() for values in self._stops(problem, nodes, arcs))
        due, lateness = self.due[nodes].tolist(), [0.0]
        waited_until, since = earliest[0], 0.0  # the time in two parts, to keep digits
        for stop in range(1, len(nodes)):
            since += service[stop - 1] + travel[stop]
            if since < earliest[stop] - waited_until:
                waited_until, since = earliest[stop], 0.0
            lateness.append(max(waited_until - due[stop] + since, 0.0))
        return {"kind": self.kind, "cost": math.fsum(self.cost[nodes] * lateness), "lateness": lateness}
