"""The master over a list of halves, which is priced in arrays.

The depot's rows allow two halves, so (20) is implied. Its Lagrangian bound takes the cheapest two that are
mates, and so keeps (19) and (21) exactly where the LP holds them only on average.
"""

from __future__ import annotations

import math

import numpy as np

from ..._support.validate import Bools
from ...bcp._sparse import Sparse
from ...bcp.master import Master, Prices
from ...bcp.model import Formulation, Priced
from ...bcp.numerics import Indices
from ..links.model import LinkModel
from .halves import Halves, excess_by_links
from .pieces import CAPACITY, joint_rows

_FIRST_HALVES = 50
_HALVES_PER_ROUND = 30


class HalfFormulation(Formulation):
    """Its bounds hold for the cheapest paths. Others may have lost a half to a better order of its nodes."""

    def __init__(self, model: LinkModel, halves: Halves) -> None:
        self.graph = model.graph
        self.permanent_columns = self.graph.num_nodes
        self._model, self._halves = model, halves
        self._costs = halves.costs(self.graph.cost)
        self._cutoff = math.inf  # for which the list was last thinned

    def start(self, master: Master, alive: Bools) -> None:
        graph = self.graph
        master.add_columns(Sparse.units(np.arange(graph.num_nodes), graph.width), capacity=1)
        if graph.has_ends:
            master.add_permanent_rows(joint_rows(graph))
        self._add(
            master, np.argsort(self._halves.mating.with_mates(self._costs), kind="stable")[:_FIRST_HALVES]
        )

    def price(self, master: Master, prices: Prices, allowed: Bools) -> Priced:
        self._thin()
        graph, halves, cutoff = self.graph, self._halves, self._cutoff
        columns, mating = halves.columns, halves.mating
        costs = np.where(columns.dot((~allowed).astype(float)) > 0, np.inf, self._costs)
        is_usable = mating.with_mates(costs) <= cutoff
        by_nodes, excess = excess_by_links(graph, prices, allowed)
        through = by_nodes + mating.with_mates(np.where(is_usable, halves.costs(excess), np.inf))

        reduced = columns.dot(prices.reduced)
        wanted = np.flatnonzero((reduced < -master.tolerance) & (through <= cutoff))
        wanted = wanted[np.argsort(reduced[wanted], kind="stable")[:_HALVES_PER_ROUND]]
        self._add(master, wanted)

        bound = through.min(initial=np.inf)
        bound_with = np.full(graph.width, bound)
        bound_with[graph.links] = np.inf
        np.minimum.at(bound_with, columns.indices, np.repeat(through, np.diff(columns.starts)))
        return Priced(len(wanted), bound, bound_with)

    def _thin(self) -> None:
        if self._model.cutoff < self._cutoff:
            self._cutoff = self._model.cutoff
            kept = np.flatnonzero(self._halves.mating.with_mates(self._costs) <= self._cutoff)
            self._halves, self._costs = self._halves.take(kept), self._costs[kept]

    def _add(self, master: Master, chosen: Indices) -> None:
        if len(chosen):
            master.add_columns(self._halves.columns.take(chosen), CAPACITY)
            self._model.search.stats.columns += len(chosen)
