"""Cuts for a resource whose total does not tell whether a path is feasible: it has windows or can fall."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._sep import LateStretches
from ..._support.validate import Bools, Floats, Ints
from ...bcp.numerics import ROUNDING
from ...bcp.rows import Rows
from .graph import LinkGraph
from .support import MOST_ANCHORS, Support, most_violated

_MOST_CUTS = 30  # per family and round
_MOST_FLOW_CUTS = 3  # their rows are dense
_MOST_NODES_FOR_REACH = 400  # all-pairs distances take cubic time


class WindowCuts:
    """The separators of one resource. The graph is directed, so a link is an arc."""

    def __init__(self, graph: LinkGraph, r: int, lower: Floats, upper: Floats) -> None:
        self._graph, self._lower, self._upper = graph, lower, upper
        self._use = graph.network.use[r, graph.forward]
        self._head: Ints = graph.network.head[graph.forward]  # with the target apart from the source
        self._arrival = np.maximum(lower[graph.tail] + self._use, lower[self._head])
        self._departure = np.minimum(upper[graph.tail], upper[self._head] - self._use)
        self._unit = (upper.max() - lower.min()) / 4  # of flow cuts; it makes their entries like the others'
        self._noise = 4 * ROUNDING * graph.num_nodes * max(np.abs(upper).max(), np.abs(lower).max())

    def late_stretch_cuts(self, support: Support) -> Rows:
        """Infeasible-path cuts: a stretch is not both entered late and left by an arc that is then too late.

        The arcs of the stretch, and all that enter and leave it so, sum to at most y(its nodes).
        """
        graph, n = self._graph, self._graph.num_nodes
        arcs = support.links[np.argsort(graph.tail[support.links], kind="stable")]
        first_out = np.searchsorted(graph.tail[arcs], np.arange(n + 1)).astype(np.int32)
        visited = support.point[:n].copy()
        visited[graph.network.target] = np.inf  # no stretch goes through the target
        flow, bounds = support.point[n + arcs], (self._lower, self._upper)
        stretches = LateStretches(first_out, self._head[arcs], flow, self._use[arcs], visited, *bounds)
        found = stretches.search(self._arrival[arcs], support.least_violation)
        found.sort(key=lambda stretch: -stretch[0] / (len(stretch[2]) + 2))
        alive = support.remainder.links
        tails, heads = graph.tail[alive], self._head[alive]
        terms = []
        for _, first, middle, value in found[:_MOST_CUTS]:
            nodes = self._head[arcs[[first, *middle]]]
            entering, leaving = alive[heads == nodes[0]], alive[tails == nodes[-1]]
            entering = entering[self._arrival[entering] >= self._arrival[arcs[first]]]
            leaving = leaving[value + self._use[leaving] > self._upper[self._head[leaving]]]
            links = np.unique(np.concatenate([entering, arcs[middle], leaving]))
            terms.append(
                (np.concatenate([nodes, n + links]), np.repeat([-1.0, 1.0], [len(nodes), len(links)]))
            )
        return Rows.at_most(terms, 0, graph.width)

    def reach_cuts(self, support: Support) -> Rows:
        """The way to a node v, and the way on from it, cross each S around v on arcs that fit v's window."""
        graph, n = self._graph, self._graph.num_nodes
        if n > _MOST_NODES_FOR_REACH or self._use.min(initial=0) < 0:
            return Rows.none(graph.width)
        anchors, nothing = support.anchors, np.zeros(len(support.links))
        reward, limits = np.zeros(len(support.nodes)), support.visited[anchors] - support.least_violation
        found = []
        for before, fits in zip((True, False), self._fits, strict=True):
            capacities = fits[np.ix_(support.nodes[anchors], support.links)] * support.flow
            for k, capacity in enumerate(capacities):
                out, back = (nothing, capacity) if before else (capacity, nothing)
                sets, flow = support.min_cut.light_sets(out, back, reward, anchors[[k]], limits[[k]])
                if len(sets):
                    found.append((flow[0] - limits[k], before, support.nodes[anchors[k]], sets))
        found.sort(key=lambda cut: cut[0])
        alive = support.remainder.links
        tails, heads = graph.tail[alive], graph.head[alive]
        terms = []
        for _, before, node, sets in found[:_MOST_CUTS]:
            inside = support.widened(sets)[0]
            crossing = alive[inside[heads] > inside[tails] if before else inside[tails] > inside[heads]]
            links = crossing[self._fits[not before][node, crossing]]
            terms.append((np.append(n + links, node), np.append(np.full(len(links), -1.0), 1)))
        return Rows.at_most(terms, 0, graph.width)

    def flow_cuts(self, support: Support) -> Rows:
        """Each pass through S fits between its soonest entry and its latest exit. Found by minimum cuts.

        Sum into S of arrival x + sum inside S of use x <= sum out of S of latest departure x.
        """
        graph, links = self._graph, support.links
        if not 0 < self._unit < np.inf or self._use.min(initial=0) < 0:
            return Rows.none(graph.width)
        origin = self._lower.min()
        times = self._arrival - origin, self._departure - origin, self._use
        arrival, departure, use = ((time / self._unit).clip(0, 8) for time in times)  # clips dead arcs only
        start = arrival[links] - use[links]
        capacity = support.flow * np.maximum(departure[links] - start, 0)
        reward = support.node_sums(support.flow * -start, support.flow * arrival[links])
        anchors = support.anchors[:MOST_ANCHORS]
        limits = np.full(len(anchors), -support.least_violation)
        sets, values = support.min_cut.light_sets(capacity, np.zeros(len(links)), reward, anchors, limits)
        alive, terms = support.remainder.links, []
        for inside in support.widened(sets[most_violated(sets, -values, _MOST_FLOW_CUTS)]):
            leaves, enters = inside[graph.tail[alive]], inside[graph.head[alive]]
            weight = np.where(
                enters, np.where(leaves, use[alive], arrival[alive]), -departure[alive] * leaves
            )
            terms.append((graph.num_nodes + alive[weight != 0], weight[weight != 0]))
        return Rows.at_most(terms, self._noise / self._unit, graph.width)

    @cached_property
    def _fits(self) -> tuple[Bools, Bools]:
        """By node and arc, whether a path can use the arc before the node, and whether after it."""
        n, tail, head = self._graph.num_nodes, self._graph.tail, self._head
        distance = np.full((n, n), np.inf)
        np.minimum.at(distance, (tail, head), self._use)
        np.fill_diagonal(distance, 0)
        for via in range(n):
            np.minimum(distance, distance[:, via, None] + distance[via], out=distance)
        # These sums are taken in another order than along a path, so they get room for rounding.
        earliest = np.where(self._lower > -np.inf, self._lower, self._lower[self._graph.depot])
        latest = self._upper + ROUNDING * n * (np.abs(self._upper) + np.abs(earliest).max())
        arrival = np.maximum(earliest[tail] + self._use, earliest[head])
        before = np.array([(arrival + distance[head, v] <= latest[v]) & (tail != v) for v in range(n)])
        after = np.array([earliest[v] + distance[v, tail] + self._use <= latest[head] for v in range(n)])
        return before, after & (head != np.arange(n)[:, None])
