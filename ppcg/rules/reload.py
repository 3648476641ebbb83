"""Nodes at which resources start anew."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.course import Course
from ..errors import InputError
from .base import Rename, Report, Rule, listed, refuse_ends, renamed, resource_named

if TYPE_CHECKING:
    from ..problem import Problem, Resource


@dataclass(frozen=True, eq=False)
class Reload(Rule):
    """These nodes are repeatable. Once one has been served and the limits checked, the resources are 0 again.

    A trip runs from the source or such a node to the next, or to the target.

    Parameters
    ----------
    nodes
        With a graph also the name of a node attribute, which is true for these nodes.
    resources
        Their names, or one name.
    """

    nodes: Any
    resources: Any

    _rank = 0
    _allows_cycles = True
    _has_cost = False

    def _renamed(self, rename: Rename) -> Reload:
        return replace(self, nodes=renamed(self.nodes, "nodes", rename))

    def _from_attributes(self, values_of: Callable[[str], dict[Hashable, Any]]) -> Reload:
        if not isinstance(self.nodes, str):
            return self
        return replace(self, nodes=[node for node, value in values_of(self.nodes).items() if value])

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Reload:
        refuse_ends(problem, self.nodes, "be a reload; add a copy of it as a node of its own")
        names = [self.resources] if isinstance(self.resources, str) else listed(self.resources, "resources")
        for resource in (resource_named(problem, name) for name in names):
            if resource.limit is not None and resource.limit < 0:
                raise InputError(f"resource {resource.name!r} cannot be 0 again, since its limit is negative")
        return Reload(self.nodes, tuple(dict.fromkeys(names)))

    def _repeatable(self) -> Sequence[int]:
        return tuple(self.nodes)

    def _trip_ends(self) -> Sequence[int]:
        return tuple(self.nodes)

    def _emptied(self) -> Sequence[str]:
        return tuple(self.resources)

    def _relaxed(self, problem: Problem, resource: Resource) -> Resource:
        """The arcs into a reload take away more than there can be, and its window then raises that to 0.

        The values are right at every node. All that is lost is the check at the reloads themselves.
        """
        if resource.name not in self.resources or not self.nodes:
            return resource
        n, reloads = problem.num_nodes, list(self.nodes)
        arc = np.zeros(problem.num_arcs) if resource.arc is None else resource.arc.copy()
        node = np.zeros(n) if resource.node is None else resource.node.copy()
        if resource.windows is None:
            only_grows = min(arc.min(initial=0), node.min()) >= 0
            windows = np.tile([0.0 if only_grows else -math.inf, math.inf], (n, 1))
            windows[problem.source, 0] = 0.0
        else:
            windows = resource.windows.copy()
        most = min(math.inf if resource.limit is None else resource.limit, (windows[:, 1] + node).max())
        if most == math.inf:  # then no trip, even with cycles, comes near this
            most = max(windows[:, 0].max(), 0) + n * n * (arc.max(initial=0) + node.max(initial=0))
        arc[np.isin(problem.arcs[:, 1], reloads)] = -math.ceil(max(most, 0) * (1 + 1e-9) + 1)
        node[reloads], windows[reloads] = 0.0, (0.0, math.inf)
        return replace(resource, arc=arc, node=node, windows=windows)

    def _on_chain(self, problem: Problem, stops: Sequence[int], arcs: Sequence[int]) -> Reload:
        return replace(self, nodes=[stop for stop, node in enumerate(stops) if node in self.nodes])

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        is_reload = [node in self.nodes for node in nodes[:-1]]
        ends = [stop for stop, is_end in enumerate([*is_reload, True]) if is_end]
        loads = {name: [course.served[name][stop] for stop in ends] for name in self.resources}
        return {"kind": self.kind, "trip": list(accumulate(is_reload, initial=0)), "loads": loads}
