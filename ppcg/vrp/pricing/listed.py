"""Pricing on a list of routes, which is one product with a matrix."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ..master.duals import Duals
from ..master.routes import Routes
from ..master.rows import Row, Rows
from ..search.step import Outcome, Result
from .source import Found

if TYPE_CHECKING:
    from ..search.active import ActiveNode
    from ..search.context import Context

_WORTH_DROPPING = 0.2  # of the routes, once so many are of no more use
_WORK_PER_CALL, _WORK_PER_PRODUCT, _WORK_PER_COUNT = 1e-4, 1.5e-9, 2e-8  # the last two for each entry


class ListPricing:
    """The coefficients come in blocks, one for each batch of rows that the LP has got."""

    exact_work = 0.0

    def __init__(self, listed: Routes, usable: NDArray[np.uint8] | None, context: Context) -> None:
        self._fleet, self._budget, self._length = context.fleet, context.budget, len(listed)
        self._per_round = context.settings.enumeration.routes_per_round
        self._numbers = np.arange(len(listed))
        if usable is not None:
            self._numbers = np.flatnonzero(np.unpackbits(usable, count=len(listed)))
        self._routes = listed if usable is None else listed.take(self._numbers)
        self._is_usable = np.ones(len(self._routes), bool)
        self._visits = self._routes.visits(self._fleet)
        self._blocks: list[tuple[list[Row], Sparse]] = []
        self._counted: set[Row] = set()
        self._budget.spend(_WORK_PER_COUNT * (len(listed) + 2 * len(self._routes.arcs)))

    def guess(self, node: ActiveNode, duals: Duals) -> Found:
        return self.search(node, duals)

    def search(self, node: ActiveNode, duals: Duals, patience: float = math.inf) -> Found:
        return self.search_ray(node, duals, -node.lp.box.tolerance)

    def search_ray(self, node: ActiveNode, ray: Duals, threshold: float) -> Found:
        reduced = self.reduced_costs(ray)
        below = np.flatnonzero(reduced < threshold)
        best = below[np.argsort(reduced[below], kind="stable")[: self._per_round]]
        least = np.full(len(self._fleet.problems), reduced.min(initial=np.inf))
        return Found(self._routes.take(best), least, True)

    def best(self, duals: Duals, most: int) -> Routes:
        reduced = self.reduced_costs(duals)
        return self._routes.take(np.argsort(reduced, kind="stable")[: min(most, self._is_usable.sum())])

    def usable(self, node: ActiveNode) -> Bools:
        usable = np.zeros(self._length, bool)
        usable[self._numbers[self._is_usable]] = True
        return usable

    def reduced_costs(self, duals: Duals) -> Floats:
        """Infinite for the routes that were dropped."""
        self._count_new_rows(duals.rows)
        routes, base, size = self._routes, duals.of_base_rows, self._fleet.size
        reduced = routes.costs * (not duals.is_costless) - self._visits.dot(base[:size])
        reduced -= base[size:][routes.types]
        by_row: dict[Row, float] = {}
        for row, dual in zip(duals.rows, duals.of_rows.tolist(), strict=True):
            by_row[row] = by_row.get(row, 0.0) + dual
        entries = len(routes.arcs) + 5 * len(routes)
        for rows, matrix in self._blocks:
            if (values := np.array([by_row.get(row, 0.0) for row in rows])).any():
                reduced -= matrix.dot(values)
                entries += len(matrix.indices) + 3 * len(routes)
        self._budget.spend(_WORK_PER_CALL + _WORK_PER_PRODUCT * entries)
        return np.where(self._is_usable, reduced, np.inf)

    def keep_within(self, duals: Duals, gap: float) -> None:
        routes = self._routes
        self._is_usable &= self.reduced_costs(duals) <= gap
        if (~self._is_usable).sum() > _WORTH_DROPPING * len(routes):
            kept = np.flatnonzero(self._is_usable)
            self._numbers, self._routes = self._numbers[kept], routes.take(kept)
            self._visits, self._is_usable = self._visits.take(kept), self._is_usable[kept]
            self._blocks = [(rows, matrix.take(kept)) for rows, matrix in self._blocks]
            self._budget.spend(_WORK_PER_COUNT * len(self._routes.arcs) * (1 + len(self._blocks)) / 2)

    def _count_new_rows(self, rows: Rows) -> None:
        if new := list(dict.fromkeys(row for row in rows if row not in self._counted)):
            matrix = Rows(new).count(self._routes, self._fleet)
            self._blocks.append((new, matrix))
            self._counted.update(new)
            forbids = [row.upper == 0 and row.quantity.is_count for row in new]
            self._is_usable &= matrix.dot(np.array(forbids, float)) == 0
            self._budget.spend(_WORK_PER_COUNT * (2 * len(self._routes.arcs) + len(matrix.indices)))


class ThinList:
    """A route leaves the list once its reduced cost passes the gap."""

    name = "thinning"

    def __call__(self, node: ActiveNode) -> Outcome:
        source, point = node.source, node.point
        assert isinstance(source, ListPricing)
        source.keep_within(point.duals, node.gap)
        node.lp.discard_routes(node.lp.reduced_costs() > node.gap)
        return Result.NOTHING if node.is_solved else Result.CHANGED
