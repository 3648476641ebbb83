"""Pricing of pieces, (24) to (32): labeling between a fake source joined to every node and a fake target.

The fake arcs stand for (25) and (26), and carry the duals of (20) and (21). All other rows are rows over
arcs, so their duals are in the arcs' costs (24); the paper leaves out those of (18) and of the branches.
"""

from __future__ import annotations

import numpy as np

from ..._engine.duals.terms import Cuts, Terms
from ..._engine.preprocessing.network import Network
from ..._labeling import Engine
from ..._support.validate import Bools, Floats, Ints
from ...bcp._sparse import Sparse
from ...bcp.numerics import ROUNDING, Indices
from ..links.graph import LinkGraph
from ..links.totals import may_wait
from ..search import Search
from .pieces import PieceRules, arc_vectors

_MOST_PIECES = 20  # per call


class PiecePricer:
    """Prices the pieces over some arcs or, if `whole`, the whole paths that are below the least size.

    A piece begins at a start copy of its first node, so that it has an arc and that node can go uncounted.
    Where the last node or arc is special, it stops at an end copy.
    """

    def __init__(
        self, graph: LinkGraph, rules: PieceRules, arcs: Indices, search: Search, whole: bool
    ) -> None:
        network, size, n = graph.network, rules.size, graph.num_nodes
        self.num_arcs, self._search = len(arcs), search
        self._rounding = ROUNDING * (size.most_arcs + 4)
        has_ends = rules.leave_out_last or size.most_before_last < size.most
        start, end = n, 2 * n * has_ends
        source = (2 + has_ends) * n
        target = source + 1
        self._identity = np.append(np.tile(np.arange(n), 2 + has_ends), [source, target]).astype(np.int32)
        self._uncounted = slice(end, end + n) if rules.leave_out_last else slice(start, start + n)

        first = np.array([network.source]) if whole else np.unique(network.tail[arcs])
        last = np.array([network.target]) if whole else np.unique(network.head[arcs])
        layers = [(before, after) for before in (start, 0) for after in sorted({0, end})]
        tails = [
            *(network.tail[arcs] + before for before, _ in layers),
            np.full(len(first), source),
            last + end,
        ]
        heads = [
            *(network.head[arcs] + after for _, after in layers),
            first + start,
            np.full(len(last), target),
        ]
        tail, head = np.concatenate(tails).astype(np.int32), np.concatenate(heads).astype(np.int32)
        copied = np.tile(arcs, len(layers))
        self._vectors = arc_vectors(graph, copied, first, last, rules.leave_out_last)

        timed = [
            r for r, lower in enumerate(rules.lower) if may_wait(network, r) and np.isfinite(lower).all()
        ]
        use = np.zeros((1 + len(timed), len(tail)))
        use[:, : len(copied)] = np.vstack([size.of_arc, network.use[timed]])[:, copied]
        lower, upper = np.full((len(use), target + 1), -np.inf), np.full((len(use), target + 1), np.inf)
        lower[1:, :source], upper[1:, :source] = (
            side[timed][:, self._identity[:source]] for side in (rules.lower, rules.upper)
        )
        lower[:, source] = 0, *rules.lower[timed].min(axis=1)
        upper[1:, target] = rules.upper[timed].max(axis=1)
        upper[0] = min(size.least, size.most) if whole else size.most  # (30)
        upper[0, :n] = np.minimum(upper[0, :n], size.most_before_last)
        minimum = np.full(len(use), -np.inf)
        if size.least and not whole:
            minimum[0] = size.least
        origin = np.arange(len(tail), dtype=np.int32)
        cost = np.zeros(len(tail))
        self._engine = Engine(
            Network(target + 1, source, target, tail, head, cost, use, lower, upper, minimum, origin),
            self._identity,
            memory_limit=search.memory_limit,
            stop_flag=search.stop_flag,
        )

    def price(
        self, reduced: Floats, allowed: Bools, triples: Ints, penalties: Floats, tolerance: float
    ) -> tuple[Sparse, float]:
        """Pieces that cost less than -tolerance, over the variables, and a bound on what any piece costs."""
        costs = self._vectors.dot(reduced)
        costs -= self._rounding * np.abs(costs)
        costs[self._vectors.dot((~allowed).astype(float)) > 0] = np.inf
        cuts = None
        if len(triples):
            members = (self._identity == triples[:, :, None]).any(axis=1)
            members[:, self._uncounted] = False
            halves = np.full(len(triples), 2, np.int32)
            prices = penalties * (1 - self._rounding)
            cuts = Cuts(members.astype(np.int32), np.ones_like(members), prices, halves)
        # The exact call goes up to zero, or the bound would lose the tolerance once for each piece of a path.
        for effort, cutoff in (("heuristic", -tolerance), ("exact", 0.0)):
            found = self._engine.price(
                costs, cutoff, _MOST_PIECES, effort, Terms(cuts), time_limit=max(self._search.remaining(), 0)
            )
            self._search.stats.labels += found.labels
            count = np.count_nonzero(found.costs < -tolerance)
            if count:
                break
        size = found.starts[count]
        pieces = Sparse(found.starts[: count + 1], found.arcs[:size], np.ones(size), self._vectors.height)
        return pieces.times(self._vectors), found.bound
