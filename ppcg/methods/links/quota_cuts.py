"""Cuts from what a path must collect: a resource's minimum, or enough prizes to beat the best path."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._support.validate import Floats
from ...bcp.numerics import ROUNDING, Indices
from ...bcp.rows import Rows
from ._sets import thin_necks
from .graph import LinkGraph
from .support import Support, most_violated
from .totals import least_by_head

_MOST_DETOURS = 5  # per round
_NESTED = 5


class Quota:
    """On a path of interest, the arcs' `values` sum to at least `least()`."""

    def __init__(self, graph: LinkGraph, values: Floats, least: Callable[[], float]) -> None:
        network = graph.network
        self.gains = np.maximum(-least_by_head(network, -values), 0)  # the most that a visit can add
        self.gains[[graph.depot, network.target]] = self.gains[network.target], 0
        self._least, self._noise = least, ROUNDING * graph.num_nodes * self.gains.sum()

    @property
    def needed(self) -> float:
        return self._least() - self._noise

    def forced_nodes(self) -> Indices:
        """Those without which the others have too little."""
        return np.flatnonzero((self.gains > 0) & (self.gains.sum() - self.gains < self.needed))

    def detour_cuts(self, support: Support) -> Rows:
        """If the nodes outside S have too little to collect, the path enters S: x(across S) >= 2."""
        graph, needed = support.graph, self.needed
        gains = self.gains * support.remainder.alive[: graph.num_nodes]
        if needed <= gains[graph.depot]:
            return Rows.none(graph.width)
        limits = np.full(len(support.nodes), 2 - support.least_violation)
        edges, least_visited_first = (support.tail, support.head, support.flow), support.anchors[::-1].copy()
        sets, across, _ = thin_necks(*edges, limits, least_visited_first, support.depot, _NESTED)
        is_poor = ~sets @ gains[support.nodes] < needed
        if not is_poor.any():
            return Rows.none(graph.width)
        outside = ~sets[is_poor]
        outside = outside[most_violated(outside, -across[is_poor], _MOST_DETOURS)]
        regions = support.regions(outside)
        is_rich = regions @ gains >= needed
        regions[is_rich] = support.widened(outside[is_rich])
        return Rows.of(support.boundaries(regions), lower=2)
