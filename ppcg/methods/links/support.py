"""What a separator is given."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..._sep import MinCut
from ..._support.validate import Bools, Floats, Ints
from ...bcp._sparse import Sparse
from ...bcp.numerics import Indices
from ...bcp.rows import Rows
from ._incidence import Incidence
from .graph import LinkGraph

MOST_ANCHORS = 500  # of `MinCut`; keeps a round short where paths have thousands of nodes


class Remainder:
    """The links that are still alive. `in_use` marks those that have had flow, and so may be in the LP."""

    def __init__(self, graph: LinkGraph, alive: Bools, in_use: Bools) -> None:
        self.graph, self.alive, self.in_use = graph, alive, in_use
        self.incidence = Incidence(graph.num_nodes, graph.tail, graph.head, alive[graph.links])

    @cached_property
    def links(self) -> Ints:
        return np.flatnonzero(self.alive[self.graph.links]).astype(np.int32)


class Support:
    """A fractional point, and the small graph of the links that it uses, with its nodes numbered anew."""

    def __init__(self, remainder: Remainder, point: Floats, least_violation: float) -> None:
        self.graph = graph = remainder.graph
        self.remainder, self.point, self.least_violation = remainder, point, least_violation
        self.cuts_found = 0  # by the separators that have had their turn
        self.links = (point[graph.links] > 1e-7).nonzero()[0]
        self.flow = point[graph.links][self.links]
        tails, heads = graph.tail[self.links], graph.head[self.links]
        used = np.zeros(graph.num_nodes, bool)
        used[tails] = used[heads] = used[graph.depot] = True
        self.nodes = used.nonzero()[0]
        place = used.cumsum(dtype=np.int32) - 1
        self.tail, self.head, self.depot = place[tails], place[heads], int(place[graph.depot])
        self.visited = point[self.nodes]
        order = (-self.visited).argsort(kind="stable").astype(np.int32)
        self.anchors: Ints = order[order != self.depot]

    @cached_property
    def min_cut(self) -> MinCut:
        return MinCut(len(self.nodes), self.tail, self.head, self.depot)

    def node_sums(self, at_tail: Floats, at_head: Floats) -> Floats:
        """By support node, the sum of what its links put at that end."""
        count = len(self.nodes)
        return np.add(
            np.bincount(self.tail, at_tail, count), np.bincount(self.head, at_head, count), dtype=float
        )

    def widened(self, sets: Bools) -> Bools:
        """Sets of support nodes as sets of all nodes."""
        full = np.zeros((len(sets), self.graph.num_nodes), bool)
        full[:, self.nodes] = sets
        return full

    def regions(self, sets: Bools) -> Bools:
        """Like `widened`, but a node without flow goes with the nearest that has some. That changes no
        violation, and keeps the LP from dodging a cut by a detour through such a node."""
        return sets[:, self._owners]

    def boundaries(self, sets: Bools) -> Sparse:
        """For each set of all nodes, its flow across."""
        entries = self.remainder.incidence.boundaries(sets, self.remainder.in_use, self.graph.directed)
        return Sparse(*entries, self.graph.width)

    @cached_property
    def _owners(self) -> Ints:
        owners = self.remainder.incidence.nearest(self.nodes, self.graph.length)[1]
        owners[owners < 0] = self.depot
        return owners


Separator = Callable[[Support], Rows]


def most_violated(sets: Bools, violation: Floats, most: int) -> Indices:
    """The places of the best distinct sets."""
    distinct: dict[bytes, int] = {}
    for k in (-violation).argsort(kind="stable").tolist():
        distinct.setdefault(sets[k].tobytes(), k)
        if len(distinct) == most:
            break
    return np.array(list(distinct.values()), int)
