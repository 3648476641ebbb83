"""Finds out whether opposite arcs can share one variable, which halves the LP."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._engine.preprocessing.network import Network
from ..._support.validate import Floats, Ints
from ...bcp.numerics import ROUNDING, Indices
from ._incidence import Incidence
from .totals import may_wait

_EXACT = 2.0**48  # sums of a few whole numbers below this, and their halves, have no rounding
_LARGEST_POTENTIAL = 16  # times a typical value, so that its rounding does not blur the others


@dataclass(frozen=True)
class Pairs:
    """Opposite arcs that differ by a potential: what a node costs or uses sits on the arcs into it."""

    forward: Indices
    backward: Indices
    tail: Ints
    head: Ints
    num_nodes: int
    root: int

    def potential(self, values: Floats) -> Floats:
        difference = values[self.forward] - values[self.backward]
        if not difference.any():
            return np.zeros(self.num_nodes)
        incidence = Incidence(self.num_nodes, self.tail, self.head, np.ones(len(difference), bool))
        return incidence.potential(self.root, difference)

    def fit(self, values: Floats) -> bool:
        potential = self.potential(values)
        terms = values[self.forward], -values[self.backward], potential[self.tail], -potential[self.head]
        is_whole = (values == np.rint(values)).all()
        if (np.abs(np.sum(terms, axis=0)) > (0 if is_whole else ROUNDING * np.abs(terms).sum(axis=0))).any():
            return False
        if not potential.any() or (is_whole and max(np.abs(values).max(), np.abs(potential).max()) < _EXACT):
            return True
        return bool(np.abs(potential).max() <= _LARGEST_POTENTIAL * np.median(np.abs(values)))


def paired(network: Network, arcs: Indices, heads: Ints) -> Pairs | None:
    """These arcs in pairs, if a stretch of them is as good one way as the other, but for its ends."""
    n, tails = network.num_nodes, network.tail
    inner = np.delete(network.upper, network.source, axis=1)
    if not len(arcs) or (network.use < 0).any() or (inner != inner[:, :1]).any():
        return None
    if any(may_wait(network, r) for r in range(len(network.use))):
        return None
    up, down = arcs[tails[arcs] < heads[arcs]], arcs[tails[arcs] > heads[arcs]]
    if len(up) != len(down):
        return None
    keys, opposite_keys = tails[up] * np.int64(n) + heads[up], heads[down] * np.int64(n) + tails[down]
    order, opposite_order = np.argsort(keys), np.argsort(opposite_keys)
    if (keys[order] != opposite_keys[opposite_order]).any() or (np.diff(keys[order]) == 0).any():
        return None
    backward = np.empty_like(up)
    backward[order] = down[opposite_order]
    pairs = Pairs(up, backward, tails[up], heads[up], n, network.source)
    return pairs if all(pairs.fit(values) for values in (network.cost, *network.use)) else None
