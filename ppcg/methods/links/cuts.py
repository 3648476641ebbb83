"""Cuts from the connectivity of a path and from capacities. y is a node's variable and x a link's."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..._sep import MinCut, boundary_rows
from ..._support.validate import Bools, Floats, Ints
from ...bcp._sparse import Sparse
from ...bcp.rows import Rows
from .graph import LinkGraph
from .totals import Knapsack

_MOST_SUBTOURS = 40  # per round
_MOST_MULTISTARS = 5  # their rows are dense
MOST_ANCHORS = 500  # keeps a round short where paths have thousands of nodes


class Support:
    """A fractional point, and the small graph of the links that it uses."""

    def __init__(self, graph: LinkGraph, point: Floats, alive: Bools, least_violation: float) -> None:
        self.graph, self.point, self.least_violation = graph, point, least_violation
        self._alive = alive
        self.links = np.flatnonzero(point[graph.links] > 1e-7)
        self.flow = point[graph.links][self.links]
        tails, heads = graph.tail[self.links], graph.head[self.links]
        used = np.zeros(graph.num_nodes, bool)
        used[tails] = used[heads] = used[graph.depot] = True
        self.nodes = np.flatnonzero(used)
        place = (np.cumsum(used) - 1).astype(np.int32)
        self.tail, self.head, depot = place[tails], place[heads], place[graph.depot]
        self.visited = point[self.nodes]
        order = np.argsort(-self.visited, kind="stable").astype(np.int32)
        self.anchors: Ints = order[order != depot]
        self.min_cut = MinCut(len(self.nodes), self.tail, self.head, depot)

    @cached_property
    def alive_links(self) -> Ints:
        return np.flatnonzero(self._alive[self.graph.links]).astype(np.int32)

    def node_sums(self, at_tail: Floats, at_head: Floats) -> Floats:
        """By support node, the sum of what its links put at that end."""
        sums = np.zeros(len(self.nodes))
        np.add.at(sums, self.tail, at_tail)
        np.add.at(sums, self.head, at_head)
        return sums

    def widened(self, sets: Bools) -> Bools:
        """Sets of support nodes as sets of all nodes."""
        full = np.zeros((len(sets), self.graph.num_nodes), bool)
        full[:, self.nodes] = sets
        return full

    def rows_across(self, sets: Bools, node_terms: Floats, discount: Floats) -> Rows:
        graph, links = self.graph, self.alive_links
        ends = graph.tail[links], graph.head[links]
        entries = boundary_rows(sets.view(np.uint8), node_terms, discount, links + graph.num_nodes, *ends)
        return Rows.of(Sparse(*entries, graph.width), lower=0)


Separator = Callable[[Support], Rows]


def subtour_cuts(support: Support) -> Rows:
    """GSECs: x(across S) >= 2 y(v) for v in S, if S is without the depot. Exact, by minimum cuts."""
    flow, visited, n = support.flow, support.visited, support.graph.num_nodes
    for first in range(0, len(support.anchors), MOST_ANCHORS):
        anchors = support.anchors[first : first + MOST_ANCHORS]
        limits = 2 * visited[anchors] - support.least_violation
        sets, across = support.min_cut.light_sets(flow, flow, np.zeros(len(visited)), anchors, limits)
        if len(sets):
            break
    else:
        return Rows.none(support.graph.width)
    sets = most_violated(sets, 2 * (sets * visited).max(axis=1) - across, _MOST_SUBTOURS)
    terms = np.zeros((len(sets), n))
    terms[np.arange(len(sets)), support.nodes[(sets * visited).argmax(axis=1)]] = -2
    return support.rows_across(support.widened(sets), terms, np.zeros(n))


def link_cuts(support: Support) -> Rows:
    """x(e) <= y(v) for an end v of an undirected link e: the smallest GSECs, and their like at the depot."""
    graph = support.graph
    ends = np.where(support.visited[support.tail] < support.visited[support.head], support.tail, support.head)
    violated = np.flatnonzero(support.flow - support.visited[ends] > support.least_violation)
    variables = np.column_stack([graph.num_nodes + support.links[violated], support.nodes[ends[violated]]])
    starts, values = 2 * np.arange(len(violated) + 1), np.tile([1.0, -1.0], len(violated))
    return Rows.of(Sparse(starts, variables.ravel(), values, graph.width), upper=0)


def multistar_cuts(knapsack: Knapsack, support: Support) -> Rows:
    """Each pass through S has room for its nodes and for the two next to it. Exact, by minimum cuts.

    With share = demand / capacity: sum across S of (1 - 2 share(outer end)) x >= 2 sum in S of share y.
    """
    shares = np.minimum(knapsack.demand / knapsack.capacity, 1)
    share = shares[support.nodes]
    at_tail, at_head = share[support.tail], share[support.head]
    # The outer end's share is half the sum of both, which is symmetric, plus half their difference, which
    # cancels inside S and so is a node term.
    capacity = support.flow * np.maximum(1 - at_tail - at_head, 0)
    lean = support.flow * (at_head - at_tail)
    reward = 2 * share * support.visited + support.node_sums(lean, -lean)
    anchors = support.anchors[:MOST_ANCHORS]
    limits = np.full(len(anchors), -support.least_violation)
    sets, values = support.min_cut.light_sets(capacity, capacity, reward, anchors, limits)
    if not len(sets):
        return Rows.none(support.graph.width)
    sets = support.widened(most_violated(sets, -values, _MOST_MULTISTARS))
    return support.rows_across(sets, sets * (-2 * shares), 2 * shares)


def cover_cuts(knapsack: Knapsack, support: Support) -> Rows:
    """Of nodes that together pass the capacity, one stays out. One as heavy as h of them counts h times."""
    demand, width = knapsack.demand, support.graph.width
    nodes = support.nodes[demand[support.nodes] > 0]
    nodes = nodes[np.argsort((1 - support.point[nodes]) / demand[nodes], kind="stable")]
    size = np.searchsorted(np.cumsum(demand[nodes]), knapsack.capacity, side="right") + 1
    if size > len(nodes):
        return Rows.none(width)
    cover = nodes[:size][np.argsort(-demand[nodes[:size]], kind="stable")]
    heaviest = np.cumsum(demand[cover])
    size = min(size, np.searchsorted(heaviest, knapsack.capacity, side="right") + 1)
    weight = np.searchsorted(heaviest[:size], demand, side="right").astype(float)
    weight[cover[:size]] = 1
    if weight @ support.point[: len(weight)] < size - 1 + support.least_violation:
        return Rows.none(width)
    variables = np.flatnonzero(weight)
    return Rows.at_most([(variables, weight[variables])], size - 1, width)


def most_violated(sets: Bools, violation: Floats, most: int) -> Bools:
    distinct = {sets[k].tobytes(): k for k in np.argsort(-violation, kind="stable").tolist()}
    return sets[list(distinct.values())[:most]]
