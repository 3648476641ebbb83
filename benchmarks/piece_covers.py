"""Cover inequalities on the master's variables, for the study only: they do not pay in the solver.

Any k + 1 pieces that each carry more than limit / (k + 1) are a cover. Extended to all such pieces it says
that at most k of them are chosen. Its dual is a penalty that depends on a piece's load alone, so pricing
stays exact with one labeling call per threshold, each with that threshold as its largest size.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ppcg._support.validate import Bools, Floats
from ppcg.bcp._sparse import Sparse
from ppcg.bcp.master import Master
from ppcg.bcp.rows import Rows
from ppcg.methods.links.graph import LinkGraph
from ppcg.methods.links.totals import knapsacks
from ppcg.methods.partial_path.master import PieceFormulation
from ppcg.methods.partial_path.pieces import PieceRules
from ppcg.methods.partial_path.pricing import PiecePricer
from ppcg.methods.search import Search


class CoveredPieces(PieceFormulation):
    """Pieces bounded by the one load of a tour. The covers borrow the variables of the subset rows."""

    def __init__(self, graph: LinkGraph, rules: PieceRules, search: Search) -> None:
        super().__init__(graph, rules, search)
        (knapsack,) = knapsacks(graph.network)
        self._allowed_pieces = np.arange(1, rules.size.count)
        self._thresholds = knapsack.capacity / (self._allowed_pieces + 1) + 1e-6
        self._covers = self._own.subset_rows[: len(self._thresholds)]
        self._load = np.zeros(graph.width)
        self._load[self._own.visits] = knapsack.demand
        self._subset_rows.with_entries = self._with_entries
        self._is_single[:] = False  # single arcs would be priced without their penalties
        arcs = np.flatnonzero(graph.alive_arcs(graph.alive_variables(search.alive)))
        sizes = [replace(rules.size, most=most) for most in (np.inf, *self._thresholds)]
        self._pricers = [PiecePricer(graph, replace(rules, size=size), arcs, search, False) for size in sizes]

    def start(self, master: Master, alive: Bools) -> None:
        super().start(master, alive)
        covers = Sparse.units(self._covers, self.graph.width)
        master.add_permanent_rows(Rows.of(covers, upper=self._allowed_pieces))

    def _label(self, reduced: Floats, allowed: Bools, tolerance: float) -> tuple[Sparse, float]:
        found = []
        for k, pricer in enumerate(self._pricers):
            penalised = reduced.copy()
            penalised[self._own.count] += reduced[self._covers[k:]].sum()
            found.append(pricer.price(penalised, allowed, np.zeros((0, 3), np.int32), np.zeros(0), tolerance))
        return Sparse.stack([pieces for pieces, _ in found]), min(bound for _, bound in found)

    def _with_entries(self, columns: Sparse) -> Sparse:
        pieces, covers = np.nonzero(columns.dot(self._load)[:, None] > self._thresholds)
        return columns.with_ones(pieces, self._covers[covers])
