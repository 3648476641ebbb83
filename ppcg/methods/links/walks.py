"""Removes arcs by completion bounds from the labeling engine, which keep a limit that the LP averages."""

from __future__ import annotations

import math

import numpy as np

from ..._labeling import Engine, Found
from ..search import Search

# Walks that repeat any node, and then those without the cycles that the best of these had. Further passes
# would be the labeling method, whose bounds and proofs are not the tree's to claim.
_PASSES = 2
_MOST_WORK = 3_000_000  # as the engine counts it
_MOST_ARCS = 300_000


class WalkBounds:
    """An arc goes if every walk through it that keeps the tightest limit is no better than the best path."""

    def __init__(self, search: Search) -> None:
        network = search.network
        is_limited = np.isfinite(network.upper[:, network.target]).any()
        self._is_affordable = bool(is_limited) and network.num_arcs <= _MOST_ARCS
        self._search, self._cost = search, math.inf

    def remove_arcs(self) -> None:
        """Does nothing unless the best path has improved since the last call."""
        search = self._search
        if not self._is_affordable or search.cost >= self._cost or search.should_stop():
            return

        def is_over(_: Found) -> bool:
            self._is_affordable = engine.work() < _MOST_WORK
            return search.should_stop() or not self._is_affordable

        engine = Engine(
            search.network,
            without=("heuristics",),
            memory_limit=search.memory_limit,
            stop_flag=search.stop_flag,
        )
        threshold = search.cost if search.arcs is None else math.inf
        path, alive = engine.bound_arcs(search.arcs, threshold, _PASSES, is_over)
        if len(path):
            search.offer(path)
        search.keep_arcs(alive)
        self._cost = search.cost
