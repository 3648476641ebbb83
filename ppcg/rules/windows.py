"""Several windows at one node."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.printing import shown
from .._support.validate import Bools
from ..errors import InputError
from .base import Rename, Rule, ScheduleRule, by_key, listed, name_of, united, window_list
from .clocks import Demands

if TYPE_CHECKING:
    from ..problem import Problem, Resource


@dataclass(frozen=True, eq=False)
class Windows(ScheduleRule):
    """Service at such a node starts within one of its windows, and within the resource's own.

    Parameters
    ----------
    resource
        The name of the resource that is the time.
    windows
        A dict or Series from nodes to their lists of `(earliest, latest)`. With a graph also the name of a
        node attribute, which holds such a list. None or an infinity leaves an end open.
    """

    windows: Any

    def _renamed(self, rename: Rename) -> Windows:
        given = by_key(self.windows)
        if not isinstance(given, Mapping):
            raise InputError(f"windows must be a dict from nodes to lists of windows, not {shown(given)}")
        return replace(self, windows={rename(node): own for node, own in given.items()})

    def _from_attributes(self, values_of: Callable[[str], dict[Hashable, Any]]) -> Windows:
        return replace(self, windows=values_of(self.windows)) if isinstance(self.windows, str) else self

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Windows:
        self._check_clock(problem, earlier)
        by_node = {}
        for node, own in self.windows.items():
            if not listed(own, what := f"windows[{name_of(problem, node)!r}]"):
                raise InputError(f"{what} is empty; to keep a node from being served, leave out its arcs")
            by_node[node] = window_list(own, what)
        return Windows(self.resource, by_node)

    def _add_to(self, demands: Demands, problem: Problem) -> None:
        for node, own in self.windows.items():
            earlier = demands.windows.get(node, [(-math.inf, math.inf)])
            common = [(max(a, c), min(b, d)) for a, b in earlier for c, d in united(own)]
            demands.windows[node] = [(opens, closes) for opens, closes in common if opens <= closes]

    def _relaxed(self, problem: Problem, resource: Resource) -> Resource:
        earliest, latest = np.tile([-math.inf, math.inf], (problem.num_nodes, 1)).T
        for node, own in self.windows.items():
            earliest[node], latest[node] = np.min(own), np.max(own)
        return self._narrowed(problem, resource, earliest, latest)

    def _on_trips(self, is_kept: Bools) -> Windows:
        return Windows(self.resource, {node: own for node, own in self.windows.items() if is_kept[node]})

    def _on_chain(self, problem: Problem, stops: Sequence[int], arcs: Sequence[int]) -> Windows:
        by_stop = {stop: self.windows[node] for stop, node in enumerate(stops) if node in self.windows}
        return Windows(self.resource, by_stop)
