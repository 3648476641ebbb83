"""What the rules add to the panel of a resource."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._support.validate import Floats
from ..problem import Problem, Resource
from ..result import Result
from ..rules import Break, Release, Reload
from ..rules.base import windows_of
from ..rules.together import scheduled_clocks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BREAK, _RELEASE, _TRIP = "#e08a1e", "#7b4fa3", "#2e8b57"


def windows_along(problem: Problem, resource: Resource, nodes: list[int]) -> tuple[list[int], Floats]:
    """Every window of the path's stops, and the stop of each."""
    demands = scheduled_clocks(problem).get(str(resource.name))
    choices, own = demands.windows if demands else {}, windows_of(problem, resource)
    rows = [
        (stop, max(opens, own[node, 0]), min(closes, own[node, 1]))
        for stop, node in enumerate(nodes)
        for opens, closes in choices.get(node, [own[node]])
    ]
    rows = [row for row in rows if row[1] <= row[2]]
    return [stop for stop, _, _ in rows], np.reshape([row[1:] for row in rows], (-1, 2))


def draw_marks(axes: Axes, problem: Problem, resource: Resource, result: Result, nodes: list[int]) -> None:
    named: set[str] = set()

    def once(label: str) -> str:
        is_new = label not in named
        named.add(label)
        return label if is_new else ""

    for rule, report in zip(problem.rules, result.rules, strict=True):
        if isinstance(rule, Break) and rule.resource == resource.name:
            between = report["stops_before"] - 0.5
            times = report["start"], report["end"]
            axes.plot([between] * 2, times, "s-", color=_BREAK, lw=4, markersize=4, label=once("break"))
        elif isinstance(rule, Release) and rule.resource == resource.name:
            axes.plot(rule.times[nodes], "_", color=_RELEASE, markersize=12, label=once("release"))
        elif isinstance(rule, Reload) and resource.name in rule.resources:
            ends = np.flatnonzero(np.diff([*report["trip"], -1]))
            loads = report["loads"][resource.name]
            axes.plot(ends, loads, "D", color=_TRIP, markersize=5, label=once("end of a trip"))
