"""The nodes that wait, the order in which they are taken, and those that are being worked on."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager

from .node import Node

_PLUNGE_SHARE = 0.5  # of the gap, by which a child may be worse than the best node and still come next


class OpenNodes:
    """Best first, with plunges. Its length and its `bound` are of the nodes that wait.

    Whoever takes nodes puts them into `held` until their successors are back. So together with those, the
    nodes always cover every plan of interest.
    """

    def __init__(self, *nodes: Node) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._serial = itertools.count()
        self._plunges: list[Node] = []  # at most one for each worker
        self._is_changing = False
        self.held: dict[Hashable, Sequence[Node]] = {}
        self.nbytes = 0
        self.add(nodes[:0:-1], math.inf, may_plunge=False)
        if nodes:
            self.put_back(nodes[0])

    def __len__(self) -> int:
        return len(self._heap) + len(self._plunges)

    @property
    def bound(self) -> float:
        least = self._heap[0][0] if self._heap else math.inf
        return min([least, *(node.bound for node in self._plunges)])

    @property
    def is_plunging(self) -> bool:
        return bool(self._plunges)

    def add(self, nodes: Sequence[Node], cutoff: float, may_plunge: bool) -> None:
        """The more promising first."""
        self.nbytes += sum(node.nbytes for node in nodes)
        if may_plunge and nodes:
            least = min(self.bound, *(node.bound for node in nodes))
            if nodes[0].bound - least <= _PLUNGE_SHARE * (cutoff - least):
                self._plunges.append(nodes[0])
                nodes = nodes[1:]
        for node in nodes:
            heapq.heappush(self._heap, (node.bound, -next(self._serial), node))

    def put_back(self, node: Node) -> None:
        """It comes next, whatever its bound, so that a stop does not cut off a plunge."""
        self.nbytes += node.nbytes
        self._plunges.append(node)

    def pop(self) -> Node:
        node = self._plunges.pop() if self._plunges else heapq.heappop(self._heap)[2]
        self.nbytes -= node.nbytes
        return node

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Around each move between waiting and held. After an exception within, a node may be missing."""
        self._is_changing = True
        yield
        self._is_changing = False

    def unclosed(self) -> list[Node] | None:
        """In the order in which they would be taken. None if one may be missing."""
        if self._is_changing:
            return None
        waiting = [node for *_, node in sorted(self._heap)]
        return [*itertools.chain(*self.held.values()), *self._plunges[::-1], *waiting]
