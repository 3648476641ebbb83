"""Cuts from a capacity that the visited nodes share. y is a node's variable and x a link's."""

from __future__ import annotations

import numpy as np

from ...bcp._sparse import Sparse
from ...bcp.numerics import ROUNDING
from ...bcp.rows import Rows
from .support import MOST_ANCHORS, Support, most_violated
from .totals import Knapsack

_MOST_MULTISTARS = 5  # per round; their rows are dense


class CapacityCuts:
    def __init__(self, knapsack: Knapsack) -> None:
        self._demand, self._capacity = knapsack.demand, knapsack.capacity
        self._share = np.minimum(knapsack.demand / knapsack.capacity, 1)

    def multistar_cuts(self, support: Support) -> Rows:
        """Each pass through S has room for its nodes and for the two next to it. Exact, by minimum cuts.

        With share = demand / capacity: sum across S of (1 - 2 share(outer end)) x >= 2 sum in S of share y.
        """
        graph, share = support.graph, self._share[support.nodes]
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
            return Rows.none(graph.width)
        sets = support.regions(sets[most_violated(sets, -values, _MOST_MULTISTARS)])
        entries = support.remainder.incidence.multistars(sets, self._share)
        return Rows.of(Sparse(*entries, graph.width), lower=-ROUNDING * graph.num_nodes)

    def cover_cuts(self, support: Support) -> Rows:
        """Of nodes that together pass the capacity, one stays out. One as heavy as h counts h times."""
        demand, capacity, width = self._demand, self._capacity, support.graph.width
        nodes = support.nodes[demand[support.nodes] > 0]
        nodes = nodes[((1 - support.point[nodes]) / demand[nodes]).argsort(kind="stable")]
        size = demand[nodes].cumsum().searchsorted(capacity, side="right") + 1
        if size > len(nodes):
            return Rows.none(width)
        cover = nodes[:size][(-demand[nodes[:size]]).argsort(kind="stable")]
        heaviest = demand[cover].cumsum()
        size = min(size, heaviest.searchsorted(capacity, side="right") + 1)
        weight = heaviest[:size].searchsorted(demand, side="right").astype(float)
        weight[cover[:size]] = 1
        if weight @ support.point[: len(weight)] < size - 1 + support.least_violation:
            return Rows.none(width)
        variables = weight.nonzero()[0]
        return Rows.at_most([(variables, weight[variables])], size - 1, width)
