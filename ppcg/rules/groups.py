"""At most one node of each group."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._support.course import Course
from ..errors import BrokenPathError
from .base import Rename, Report, Rule, listed, name_of, refuse_ends, refuse_repeats, renamed

if TYPE_CHECKING:
    from ..problem import Problem


@dataclass(frozen=True, eq=False)
class Groups(Rule):
    """A path visits at most one node of each group.

    Parameters
    ----------
    groups
        Collections of nodes that do not overlap. With a graph also the name of a node attribute: nodes
        with the same value are a group.
    """

    groups: Any

    _is_reversible = _allows_cycles = True
    _reads_arcs = _has_cost = False

    def _groups(self) -> Sequence[Sequence[int]]:
        return tuple(self.groups)

    def _renamed(self, rename: Rename) -> Groups:
        groups = self.groups.values() if isinstance(self.groups, Mapping) else self.groups
        return Groups(tuple(renamed(group, "each group", rename) for group in listed(groups, "groups")))

    def _from_attributes(self, values_of: Callable[[str], dict[Hashable, Any]]) -> Groups:
        if not isinstance(self.groups, str):
            return self
        groups: dict[Hashable, list[Hashable]] = {}
        for node, value in values_of(self.groups).items():
            groups.setdefault(value if isinstance(value, Hashable) else repr(value), []).append(node)
        return Groups(groups)

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Groups:
        same = [rule for rule in (*earlier, self) if isinstance(rule, Groups)]
        refuse_repeats(problem, (node for rule in same for group in rule.groups for node in group), "groups")
        refuse_ends(problem, self._group_of, "be in a group")
        return self

    @cached_property
    def _group_of(self) -> dict[int, tuple[int, ...]]:
        return {node: group for group in self.groups for node in group}

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        """An ng-route may return to a group by way of a node whose set holds none of its members."""
        last_step: dict[int, int] = {}
        ng_sets = course.ng_sets
        for step, node in enumerate(nodes):
            if group := self._group_of.get(node):
                before = last_step.get(group[0], step)
                between = nodes[before + 1 : step]
                forgot = ng_sets is not None and any(set(group).isdisjoint(ng_sets[v]) for v in between)
                if nodes[before] != node and not forgot:
                    other = f"node {name_of(problem, nodes[before])!r} at stop {before}"
                    raise BrokenPathError(
                        nodes, step, f"Groups forbids a second node of the group of {other}"
                    )
                last_step[group[0]] = step
        return {"kind": self.kind}
