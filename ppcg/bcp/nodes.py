"""The nodes of the tree, and the order in which they are taken."""

from __future__ import annotations

import heapq
import itertools
import math

import numpy as np

from .._support.validate import Bools
from .decisions import Decision, Split

_DIVE_SHARE = 0.5  # of the gap, by which a child may be worse than the best open node and still come next


class Node:
    """The solutions that use only allowed variables and meet the decisions."""

    __slots__ = ("_packed", "bound", "branch", "decisions", "parent_bound")

    def __init__(
        self, allowed: Bools, decisions: tuple[Decision, ...] = (), bound: float = -math.inf
    ) -> None:
        self._packed = np.packbits(allowed)
        self.decisions = decisions
        self.bound = self.parent_bound = bound
        self.branch: tuple[Split, float, bool] | None = None  # with the parent's fraction, and whether up

    def allowed(self, alive: Bools) -> Bools:
        return np.unpackbits(self._packed, count=len(alive)).view(bool) & alive

    def child(self, allowed: Bools, split: Split, fraction: float, up: bool) -> Node:
        """One side of `split`. A sum that must be zero needs no row: its variables are forbidden."""
        decision, decisions = split.side(up), self.decisions
        if decision.most:
            decisions += (decision,)
        else:
            allowed = allowed.copy()
            allowed[list(split.variables)] = False
        child = Node(allowed, decisions, self.bound)
        child.branch = split, fraction, up
        return child


class OpenNodes:
    """Best first, with dives."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._serial = itertools.count()

    @property
    def bound(self) -> float:
        return self._heap[0][0] if self._heap else math.inf

    def add(self, node: Node) -> None:
        heapq.heappush(self._heap, (node.bound, -next(self._serial), node))

    def next(self, children: list[Node], cutoff: float) -> Node | None:
        """Take in new nodes, the more promising first, and give out the next one that is of interest."""
        dive = None
        if children:
            least = min(self.bound, children[0].bound)
            if children[0].bound - least <= _DIVE_SHARE * (cutoff - least):
                dive, *children = children
        for child in children:
            self.add(child)
        if dive is None and self._heap and self.bound <= cutoff:
            return heapq.heappop(self._heap)[2]
        return dive
