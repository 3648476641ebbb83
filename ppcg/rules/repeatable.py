"""Nodes that a path may come back to."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .base import Rename, Rule, refuse_ends, renamed

if TYPE_CHECKING:
    from ..problem import Problem


@dataclass(frozen=True, eq=False)
class Repeatable(Rule):
    """Such a node may come again, once a node that is not repeatable has been visited since.

    Every visit costs and consumes.

    Parameters
    ----------
    nodes
        With a graph also the name of a node attribute, which is true for these nodes.
    """

    nodes: Any

    _rank = 0
    _reads_arcs = _has_cost = False

    def _renamed(self, rename: Rename) -> Repeatable:
        return Repeatable(renamed(self.nodes, "nodes", rename))

    def _from_attributes(self, values_of: Callable[[str], dict[Hashable, Any]]) -> Repeatable:
        if not isinstance(self.nodes, str):
            return self
        return Repeatable([node for node, value in values_of(self.nodes).items() if value])

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Repeatable:
        refuse_ends(problem, self.nodes, "be repeatable")
        return self

    def _repeatable(self) -> Sequence[int]:
        return tuple(self.nodes)
