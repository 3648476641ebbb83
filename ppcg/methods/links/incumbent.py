"""Paths found from LP points, and which bounds the best of them makes useless."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._engine.preprocessing.network import Network
from ..._labeling import Engine
from ..._support.validate import Floats
from ...bcp.numerics import FRACTIONAL, ROUNDING
from ...bcp.rows import Rows
from ..search import Search
from .graph import LinkGraph

_FIRST_ROUNDS = 100  # of local search, before the first LP
_ROUNDS, _MOST_ROUNDS = 5, 100  # from an LP point; more as the tree grows, since a better path saves more
_LARGEST_WHOLE = 2.0**51
_POINTS_PER_ROUNDING = 10  # below the root


class Incumbent:
    def __init__(self, graph: LinkGraph, search: Search, engine: Engine) -> None:
        self.search = search
        self._graph, self._engine = graph, engine
        network = graph.network
        dearest = np.zeros(network.num_nodes)
        np.maximum.at(dearest, network.tail, network.cost)
        self._above_all = float(dearest.sum() + max(dearest.sum(), np.abs(network.cost).max(initial=0)) / 64)
        self.unit = _cost_unit(network)
        self._known = math.inf, self._above_all
        self._tried: set[int] = set()
        self._points = 0

    @property
    def cutoff(self) -> float:
        """The most that a path of interest can cost."""
        search, network = self.search, self._graph.network
        cost, arcs = search.cost, search.arcs
        if cost != self._known[0]:
            # Without a path, the cost is a threshold that paths must beat.
            size = abs(cost) if arcs is None else float(np.abs(network.cost[arcs]).sum())
            if self.unit and size < _LARGEST_WHOLE:
                cutoff = (math.ceil(cost / self.unit) - 1) * self.unit
            else:
                cutoff = cost - _resolution(size or _least_size(network))
            self._known = cost, min(cutoff, self._above_all)
        return self._known[1]

    def rounded_up(self, bound: float) -> float:
        return (
            math.ceil(bound / self.unit) * self.unit if self.unit and abs(bound) < _LARGEST_WHOLE else bound
        )

    def start(self) -> None:
        for path in self._graph.short_paths():
            self.search.offer(path)
        self._improve([], _FIRST_ROUNDS)

    def offer(self, arcs: Sequence[int]) -> int | None:
        """Offer a walk if it is a feasible path. Returns how many of its arcs it takes to break a bound."""
        path = np.array(arcs, np.int32)
        violation = self._graph.network.first_violation(path)
        if violation is None and self._graph.reaches_target(list(arcs)):
            self.search.offer(path)
        return violation

    def follow(self, point: Floats, eager: bool) -> Rows:
        """Round an LP point to a path. If it is an infeasible path, returns a row that cuts it off."""
        graph, cuts = self._graph, Rows.none(self._graph.width)
        integral = bool((np.abs(point - np.rint(point))[: graph.links.stop] < FRACTIONAL).all())
        self._points += 1
        if not (integral or eager or self._points % _POINTS_PER_ROUNDING == 0):
            return cuts
        arcs = graph.walk(point)
        if integral and graph.reaches_target(arcs) and (violation := self.offer(arcs)) is not None:
            variables = graph.variable_of[arcs[:violation] if graph.directed else arcs]
            cuts = Rows.at_most([(variables, np.ones(len(variables)))], len(variables) - 1, graph.width)
        nodes = graph.network.head[arcs]
        rounds = _ROUNDS if eager else min(_ROUNDS + self._points // _POINTS_PER_ROUNDING, _MOST_ROUNDS)
        self._improve(nodes[nodes != graph.network.target].tolist(), rounds)
        return cuts

    def _improve(self, nodes: list[int], rounds: int) -> None:
        key = hash(tuple(nodes))
        if key not in self._tried:
            self._tried.add(key)
            path = self._engine.improve(np.array(nodes, np.int32), rounds=rounds)
            if path is not None:
                self.search.offer(path)


def _cost_unit(network: Network) -> float:
    """The greatest whole number that divides the cost of every path without a huge arc, or else zero."""
    if not network.has_whole_costs:
        return 0.0
    costs = network.cost[network.cost < 2 * _LARGEST_WHOLE].astype(np.int64)
    return 1.0 if np.gcd.reduce(costs[:: 1 + len(costs) // 100]) == 1 else float(np.gcd.reduce(costs) or 1)


def _least_size(network: Network) -> float:
    """Of a path that beats one of free arcs."""
    sizes = np.abs(network.cost[network.cost != 0])
    return float(sizes.min()) if len(sizes) else 1.0


def _resolution(size: float) -> float:
    """By how much a path must beat one whose real-valued arc costs have this total size.

    Bounds from duals are not exact, so without it every tie would have to be enumerated. The cap keeps large
    costs that cancel from hiding small ones, as far as doubles can tell them apart.
    """
    return max(min(1e-12 * size, 1e-6), 2 * ROUNDING * size)
