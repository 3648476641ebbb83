"""The set-partitioning LP over routes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._support.validate import Floats
from ..bcp.lp import LinearProgram, LpStatus
from ..errors import SolverError
from ..pricing import Column
from ..problem import Problem

_MOST_COLUMNS_PER_ROW = 12
_ZERO = 1e-7


class Master:
    """Row v says that customer v is visited once. The depot's row limits the number of routes.

    The first columns are two slacks per row, whose costs keep its dual in a box. The one that fills the row
    keeps the LP feasible. The one that lets it overflow is at most 1, which keeps the LP bounded.
    Routes that leave the LP stay in `routes`.
    """

    def __init__(self, problem: Problem, vehicles: int | None) -> None:
        n = self._size = problem.num_nodes
        self._problem, self._depot = problem, problem.source
        self.routes: list[Column] = []
        self.rows_of: list[list[int]] = []  # per route, with repeats
        self._index_of: dict[tuple[int, ...], int] = {}
        self.in_lp = np.zeros(0, np.intp)  # the route of each column after the slacks
        self._vehicles = n - 1 if vehicles is None else min(vehicles, n - 1)
        self._lp = LinearProgram(scaling=False)
        self._lp.add_rows(np.zeros(n), np.zeros(n))
        self._set_right_side(0)
        dearest = np.abs(problem.costs).max(initial=0) + np.abs(problem.node_costs).max()
        self.scale = float(dearest) or 1.0
        self._costs = np.zeros(0)
        rows = np.tile(np.arange(n), 2)
        self._lp.add_columns(
            np.zeros(2 * n),
            (np.arange(2 * n + 1), rows, np.repeat([1.0, -1.0], n)),
            upper=np.repeat([np.inf, 1.0], n),
        )
        self._weights = np.zeros(2 * n)
        self.objective = np.inf
        self.duals = np.zeros(n)

    def add(self, columns: Iterable[Column]) -> list[int]:
        """Put routes into the LP, and return the indices of those that were not there."""
        present, added = set(self.in_lp.tolist()), []
        for column in columns:
            index = self._index_of.setdefault(tuple(column.arcs), len(self.routes))
            if index == len(self.routes):
                self.routes.append(column)
                self.rows_of.append(self._problem.arcs[column.arcs, 1].tolist())
            if index not in present:
                present.add(index)
                added.append(index)
        if added:
            costs = [self.routes[k].cost for k in added]
            self._lp.add_columns(costs, self.entries(added))
            self._costs = np.append(self._costs, costs)
            self.in_lp = np.append(self.in_lp, added)
        return added

    def entries(self, routes: list[int]) -> tuple[Any, Any, Any]:
        """The routes' columns, compressed. An ng-route's repeated visits are added up."""
        lengths = [len(self.rows_of[k]) for k in routes]
        cells = np.repeat(np.arange(len(routes)) * self._size, lengths)
        cells += np.concatenate([self.rows_of[k] for k in routes])
        cells, counts = np.unique(cells, return_counts=True)
        return np.searchsorted(cells, np.arange(len(routes) + 1) * self._size), cells % self._size, counts

    def reduced_cost(self, route: int, duals: Floats) -> float:
        return float(self.routes[route].cost - duals[self.rows_of[route]].sum())

    def solve(self, should_stop: Callable[[], bool]) -> bool:
        """Returns False if it was stopped."""
        status = self._lp.solve(should_stop=should_stop)
        if status is LpStatus.STOPPED:
            return False
        if status is not LpStatus.OPTIMAL:
            raise SolverError(f"CLP could not solve the routing master: {status.name.lower()}")
        self.objective, self.duals, self._weights = self._lp.objective, self._lp.duals(), self._lp.values()
        self.duals[self._depot] = min(self.duals[self._depot], 0.0)
        if len(self.in_lp) > _MOST_COLUMNS_PER_ROW * (self._size + 20):
            self._drop_dearest_half()
        return True

    @property
    def weights(self) -> Floats:
        """Of the routes `in_lp` at the last solve."""
        return self._weights[2 * self._size :]

    @property
    def uses_slack(self) -> bool:
        return bool(self._weights[: 2 * self._size].max() > _ZERO)

    def confine_duals(self, lower: Floats, upper: Floats) -> None:
        self._lp.set_costs(np.concatenate([upper, -lower, self._costs]))

    def drive(self, routes: list[int]) -> None:
        """Go on with the problem that is left once `routes`, and no others, are driven."""
        visits = np.bincount([v for k in routes for v in self.rows_of[k]], minlength=self._size)
        self._set_right_side(visits)
        served = set(np.flatnonzero(visits).tolist()) - {self._depot}
        self._drop(np.array([not served.isdisjoint(self.rows_of[k]) for k in self.in_lp], bool))

    def _set_right_side(self, visits: Any) -> None:
        self.right_side = np.where(np.arange(self._size) == self._depot, self._vehicles, 1.0) - visits
        lower = self.right_side.copy()
        lower[self._depot] = -np.inf
        self._lp.set_row_bounds(lower, self.right_side)

    def _drop_dearest_half(self) -> None:
        reduced = self._lp.reduced_costs()[2 * self._size :]
        self._drop(reduced > max(np.median(reduced), _ZERO * self.scale))

    def _drop(self, doomed: Any) -> None:
        self._lp.delete_columns(2 * self._size + np.flatnonzero(doomed))
        kept = np.append(np.ones(2 * self._size, bool), ~doomed)
        self._weights, self.in_lp = self._weights[kept[: len(self._weights)]], self.in_lp[~doomed]
        self._costs = self._costs[~doomed]
