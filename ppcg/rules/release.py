"""Goods that are not ready from the start."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .._support.validate import Bools, filled
from ..errors import InputError
from .base import Rule, ScheduleRule, by_node, name_of
from .clocks import Demands

if TYPE_CHECKING:
    from ..problem import Problem, Resource


@dataclass(frozen=True, eq=False)
class Release(ScheduleRule):
    """Service at a trip's first node, the source or a reload, waits for the time of each node on the trip.

    Parameters
    ----------
    resource
        The name of the resource that is the time.
    times
        One per node, or one for all; `-inf` or None for a node that is always ready.
    """

    times: Any

    _by_node: ClassVar[Mapping[str, float]] = {"times": -math.inf}

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Release:
        self._check_clock(problem, earlier)
        given = self.times if self.times is None else filled(self.times, -math.inf)
        times = by_node(given, "times", problem, infinite=True)
        for node in np.flatnonzero(times == np.inf)[:1]:
            raise InputError(f"the time of node {name_of(problem, int(node))!r} is inf")
        return Release(self.resource, times)

    def _add_to(self, demands: Demands, problem: Problem) -> None:
        earlier = self.times if demands.releases is None else demands.releases
        demands.releases = np.maximum(earlier, self.times)

    def _relaxed(self, problem: Problem, resource: Resource) -> Resource:
        return self._narrowed(problem, resource, self.times, math.inf)

    def _on_trips(self, is_kept: Bools) -> Release:
        return Release(self.resource, np.where(is_kept, self.times, -math.inf))

    def _on_chain(self, problem: Problem, stops: Sequence[int], arcs: Sequence[int]) -> Release:
        return Release(self.resource, self.times[list(stops)])
