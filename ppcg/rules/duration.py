"""The length of a shift whose start is free."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._support.course import Course
from .._support.printing import number_text
from .._support.validate import LARGEST_VALUE, bad_value, real_number, tolerance
from ..errors import BrokenPathError, InputError
from .base import Report, Rule, TimeRule
from .clocks import Demands
from .together import relaxed_resources, scheduled_clocks

if TYPE_CHECKING:
    from ..problem import Problem, Resource


@dataclass(frozen=True, eq=False)
class Duration(TimeRule):
    """The path may start anywhere in the source's window. Its duration is the least possible time from that
    start to the resource's value at the target, waiting included.

    Parameters
    ----------
    resource
        The name of the resource that is the time.
    limit
        The longest duration, if there is one.
    cost
        Of each unit of the duration.
    """

    limit: float | None = None
    cost: float = 0.0

    _allows_cycles = True

    @property
    def _has_cost(self) -> bool:
        return bool(self.cost)

    def _has_whole_cost(self, problem: Problem) -> bool:
        demands = scheduled_clocks(problem).get(self.resource)
        return self._are_whole(problem, self.cost, *(demands.numbers() if demands else ()))

    def _add_to(self, demands: Demands, problem: Problem) -> None:
        demands.has_duration, demands.price = True, demands.price + self.cost
        if self.limit is not None and (demands.longest is None or self.limit < demands.longest):
            demands.longest = self.limit

    def _rates(self) -> Sequence[tuple[str, float]]:
        return [(self.resource, self.cost)] if self.cost else []

    def _spans(self, problem: Problem) -> Sequence[tuple[Resource, float]]:
        if self.limit is None:
            return ()
        longest = self._longest(problem, self.limit)  # which huge times set visibly above the limit
        return ((self._resource(problem), self.limit if longest - self.limit < 5e-9 else longest),)

    def _on_chain(self, problem: Problem, stops: Sequence[int], arcs: Sequence[int]) -> Duration:
        return self

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Duration:
        resource = self._resource(problem)
        self._check_clock(problem, earlier)
        limit = math.inf if self.limit is None else real_number(self.limit, "limit", least=0)
        cost = real_number(self.cost, "cost", least=0)
        if cost > LARGEST_VALUE:
            raise bad_value("cost", cost)
        if cost and any(use is not None and (use < 0).any() for use in (resource.arc, resource.node)):
            raise InputError(f"cost must be 0, since resource {self.resource!r} has negative consumption")
        return Duration(self.resource, None if limit == math.inf else limit, cost)

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        if shared := course.schedules.get(self.resource):
            duration, schedule = shared.duration, list(shared.starts)
        else:
            duration, schedule = self._shortest(problem, nodes, arcs)
        if self.limit is not None and duration > self.limit and duration > self._longest(problem, self.limit):
            amounts = f"is {number_text(duration)}, which passes the limit of {number_text(self.limit)}"
            raise BrokenPathError(nodes, len(arcs), f"the Duration of {self.resource!r} {amounts}")
        return {
            "kind": self.kind,
            "cost": self.cost * duration,
            "duration": duration,
            "departure": schedule[0],
            "schedule": schedule,
        }

    def _shortest(self, problem: Problem, nodes: list[int], arcs: list[int]) -> tuple[float, list[float]]:
        """The least duration and its schedule, where only the resource's own windows bind."""
        travel, earliest, latest, service = self._stops(problem, nodes, arcs)
        zero, limit = earliest.max(), self._resource(problem).limit  # times count from `zero`, to keep digits
        busy = np.cumsum(travel + np.append(0.0, service[:-1]))  # on arrival at each stop, without waiting
        closes = np.minimum(latest - zero, math.inf if limit is None else limit - zero - service)
        starts_without_waiting, last_start = earliest - zero - busy, (closes - busy).min()
        start = min(starts_without_waiting.max(), last_start)
        duration = float(busy[-1] + service[-1] + (starts_without_waiting.max() - start))
        times = np.maximum.accumulate(np.maximum(starts_without_waiting, start)) + busy + zero
        return duration, np.maximum(times, earliest).tolist()

    def _longest(self, problem: Problem, limit: float) -> float:
        """A duration is a difference of times, so it is only as exact as they are."""
        windows = next(r for r in relaxed_resources(problem) if r.name == self.resource).windows
        size = 0.0 if windows is None else np.abs(windows[np.isfinite(windows[:, 0]), 0]).max()
        return float(limit + 2 * tolerance(limit + size))
