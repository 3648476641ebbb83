"""Chooses the node or link to branch on, by pseudo-costs that strong branching starts off."""

from __future__ import annotations

import numpy as np

from .._support.validate import Floats
from .graph import Indices, LinkGraph
from .master import Master

FRACTIONAL = 1e-6
_RELIABLE = 1  # observations in each direction after which a variable is no longer probed
_MOST_PROBES = 8
_PROBE_PIVOTS = 30


class Brancher:
    def __init__(self, graph: LinkGraph) -> None:
        self._graph = graph
        self._rise = np.zeros((2, graph.links.stop))  # of the bound per unit of change, down and up, summed
        self._count = np.zeros((2, graph.links.stop), int)

    def observe(self, variable: int, value: float, up: bool, rise: float) -> None:
        """Learn from a branch that moved `variable` from `value` and raised the bound by `rise`."""
        if FRACTIONAL < value < 1 - FRACTIONAL and 0 <= rise < np.inf:
            self._rise[int(up), variable] += rise / (1 - value if up else value)
            self._count[int(up), variable] += 1

    def choose(
        self, master: Master, point: Floats, free: Indices, required: tuple[int, ...], gap: float
    ) -> int:
        """One of the `free` variables. Nodes come before links, since they settle what a path collects."""
        n, values = self._graph.num_nodes, point[free]
        fractional = free[np.minimum(values, 1 - values) > FRACTIONAL]
        if not len(fractional):
            links = free[free >= n]
            return int(links[point[links].argmax()])
        candidates = fractional[fractional < n] if fractional[0] < n else fractional
        ranked = candidates[np.argsort(-self._scores(candidates, point), kind="stable")]
        unknown = ranked[self._count[:, ranked].min(axis=0) < _RELIABLE][:_MOST_PROBES].tolist()
        if len(candidates) > 1 and unknown:
            for variable, rises in zip(unknown, master.probe(unknown, required, _PROBE_PIVOTS), strict=True):
                for up, rise in enumerate(rises):
                    self.observe(variable, point[variable], bool(up), min(rise, gap))
        return int(candidates[self._scores(candidates, point).argmax()])

    def _scores(self, variables: Indices, point: Floats) -> Floats:
        rise, count = self._rise[:, variables], self._count[:, variables]
        mean = rise.sum(axis=1, keepdims=True) / np.maximum(count.sum(axis=1, keepdims=True), 1)
        unit = np.where(count > 0, rise / np.maximum(count, 1), mean)
        unit = unit / unit.max() if unit.any() else unit
        return np.prod((unit + 1e-4) * [point[variables], 1 - point[variables]], axis=0)
