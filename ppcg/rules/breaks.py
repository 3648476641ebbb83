"""A pause in the day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.course import Course
from .._support.validate import finite_number, real_number, tolerance
from ..errors import InputError
from .base import Report, Rule, ScheduleRule, united, window_list
from .clocks import Demands, Window

if TYPE_CHECKING:
    from ..problem import Problem, Resource

# Every order is tried in which they could be taken.
MOST_BREAKS, MOST_AT_ONE_TIME = 24, 5


@dataclass(frozen=True, eq=False)
class Break(ScheduleRule):
    """A pause that may come anywhere but during a service, so in the middle of an arc too.

    It may also lie before the path's start or after its end. There it is no part of a `Duration`, and need
    not fit the depot's window. Several breaks do not overlap.

    Parameters
    ----------
    resource
        The name of the resource that is the time.
    window
        `(earliest, latest)` for its start, or a list of such windows, of which one will do.
    length
        How long it lasts.
    """

    window: Any
    length: float

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Break:
        self._check_clock(problem, earlier)
        length = finite_number(real_number(self.length, "length", least=0), "length")
        windows = tuple(united(window_list(self.window, "window")))
        checked = Break(self.resource, windows[0] if len(windows) == 1 else windows, length)
        same = [r._span for r in (*earlier, checked) if isinstance(r, Break) and r.resource == self.resource]
        at_one_time = max(sum(opens <= time <= closes for opens, closes in same) for time, _ in same)
        if len(same) > MOST_BREAKS or at_one_time > MOST_AT_ONE_TIME:
            most = f"{MOST_BREAKS} breaks, of whose windows {MOST_AT_ONE_TIME} may share a time"
            raise InputError(f"a resource may have {most}")
        return checked

    @property
    def _windows(self) -> tuple[Window, ...]:
        windows: tuple[Window, ...] = self.window if isinstance(self.window[0], tuple) else (self.window,)
        return windows

    @property
    def _span(self) -> Window:
        """From its first possible start to its last."""
        return self._windows[0][0], self._windows[-1][1]

    def _add_to(self, demands: Demands, problem: Problem) -> None:
        demands.breaks.append(self)

    def _relaxed(self, problem: Problem, resource: Resource) -> Resource:
        """An arc has the break if that can neither end before its tail is served nor start after its head."""
        if resource.name != self.resource:
            return resource
        resource = self._narrowed(problem, resource, -np.inf, np.inf)
        (earliest, latest), (opens, closes) = resource.windows.T, self._span
        service = np.zeros(problem.num_nodes) if resource.node is None else resource.node.copy()
        service[problem.source] = 0  # a tour's return has none
        is_before = latest + 4 * tolerance(latest) < opens + self.length
        is_after = earliest + service > closes + 4 * tolerance(closes)
        if not (is_before.any() and is_after.any()):
            return resource
        taken = self.length * (is_before[problem.arcs[:, 0]] & is_after[problem.arcs[:, 1]])
        return replace(resource, arc=taken if resource.arc is None else resource.arc + taken)

    def _on_chain(self, problem: Problem, stops: Sequence[int], arcs: Sequence[int]) -> Break:
        return self

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        start, stops_before = course.schedules[self.resource].breaks[self]
        report = super()._report(problem, nodes, arcs, course)
        return report | {"start": start, "end": start + self.length, "stops_before": stops_before}
