"""The nodes that wait, and the order in which they are taken."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence

from .node import Node

_PLUNGE_SHARE = 0.5  # of the gap, by which a child may be worse than the best node and still come next


class OpenNodes:
    """Best first, with plunges."""

    def __init__(self, root: Node) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._serial = itertools.count()
        self._next: Node | None = root
        self.nbytes = root.nbytes

    def __len__(self) -> int:
        return len(self._heap) + (self._next is not None)

    @property
    def bound(self) -> float:
        least = self._heap[0][0] if self._heap else math.inf
        return least if self._next is None else min(least, self._next.bound)

    def add(self, nodes: Sequence[Node], cutoff: float, may_plunge: bool) -> None:
        """The more promising first."""
        self.nbytes += sum(node.nbytes for node in nodes)
        least = min(self.bound, *(node.bound for node in nodes))
        if may_plunge and nodes[0].bound - least <= _PLUNGE_SHARE * (cutoff - least):
            self._next, *nodes = nodes
        for node in nodes:
            heapq.heappush(self._heap, (node.bound, -next(self._serial), node))

    def pop(self) -> Node:
        node, self._next = self._next or heapq.heappop(self._heap)[2], None
        self.nbytes -= node.nbytes
        return node
