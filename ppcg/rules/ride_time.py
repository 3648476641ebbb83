"""How long a request may be on board."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.course import Course
from .._support.validate import Floats, filled, float_array, real_number
from ..errors import InputError
from .base import Rename, Report, Rule, ScheduleRule, by_key, name_of, requests_of, requests_on_chain
from .clocks import Demands

if TYPE_CHECKING:
    from ..problem import Problem, Resource


@dataclass(frozen=True, eq=False)
class RideTime(ScheduleRule):
    """For each of the problem's `Pairs`, it limits the time from the end of the first node's service to the
    start of the second's.

    Parameters
    ----------
    resource
        The name of the resource that is the time.
    limit
        One for all pairs, a list with one for each, or a dict or Series by pickup. With a graph also the name
        of an attribute of the pickups. `inf`, None or a missing entry is no limit.
    """

    limit: Any

    _rank = 2

    @property
    def _needs_requests(self) -> bool:
        return True

    def _renamed(self, rename: Rename) -> RideTime:
        if not isinstance(given := by_key(self.limit), Mapping):
            return self
        return replace(self, limit={rename(node): limit for node, limit in given.items()})

    def _from_attributes(self, values_of: Callable[[str], dict[Hashable, Any]]) -> RideTime:
        return replace(self, limit=values_of(self.limit)) if isinstance(self.limit, str) else self

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> RideTime:
        self._check_clock(problem, earlier)
        if not any(rule.kind == "Pairs" for rule in earlier):
            raise InputError("it limits the rides of Pairs, but the problem has no such rule")
        pickups, given = [pickup for pickup, _ in requests_of(earlier)], filled(self.limit, math.inf)
        if isinstance(given, numbers.Real):
            return RideTime(self.resource, real_number(given, "limit", least=0))
        if isinstance(given, Mapping):
            for node in given.keys() - set(pickups):
                hint = "for one limit for each pair in their order, pass a list"
                raise InputError(f"limit names node {name_of(problem, node)!r}, which is no pickup; {hint}")
            given = filled([given.get(pickup) for pickup in pickups], math.inf)
        limits = float_array(given, "limit", (len(pickups),), infinite=True)
        for index in np.flatnonzero(limits < 0)[:1]:
            pickup = name_of(problem, pickups[index])
            raise InputError(f"the limit of the pickup {pickup!r} is negative: {limits[index]:g}")
        return RideTime(self.resource, limits)

    def _limits(self, problem: Problem) -> Floats:
        return np.broadcast_to(self.limit, len(requests_of(problem.rules)))

    def _add_to(self, demands: Demands, problem: Problem) -> None:
        for request, limit in zip(requests_of(problem.rules), self._limits(problem).tolist(), strict=True):
            if limit < demands.rides.get(request, math.inf):
                demands.rides[request] = limit

    def _relaxed(self, problem: Problem, resource: Resource) -> Resource:
        """The window of either node of a request bounds that of the other."""
        if resource.name != self.resource or resource.windows is None:
            return resource
        pickups, deliveries = np.array(requests_of(problem.rules), int).reshape(-1, 2).T
        apart = self._limits(problem) + (0 if resource.node is None else resource.node[pickups])
        earliest, latest = np.tile([-math.inf, math.inf], (problem.num_nodes, 1)).T
        earliest[pickups] = resource.windows[deliveries, 0] - apart
        latest[deliveries] = resource.windows[pickups, 1] + apart
        return self._narrowed(problem, resource, earliest, latest)

    def _on_chain(self, problem: Problem, stops: Sequence[int], arcs: Sequence[int]) -> RideTime:
        return RideTime(self.resource, self._limits(problem)[list(requests_on_chain(problem, stops))])

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        schedule = course.schedules[self.resource]
        return super()._report(problem, nodes, arcs, course) | {"ride": schedule.rides}
