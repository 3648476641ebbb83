"""The set-partitioning LP over routes."""

from __future__ import annotations

import math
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
_TOLERANCE = 1e-6  # in units; ten times CLP's own
_LARGEST_DUAL = 2.0**20  # in units, so that rounding stays far below the tolerance
_LARGEST_COST = 1e10  # in units; no duals pay for such a route


class Master:
    """Row v says that customer v is visited once. The depot's row limits the number of routes.

    The first columns are two slacks per row, whose costs keep its dual in a box. The one that fills the row
    keeps the LP feasible. The one that lets it overflow is at most 1, which keeps the LP bounded.
    Routes that leave the LP stay in `routes`.

    Everything that goes in and out is in the user's units. CLP's tolerances are absolute, so it gets costs
    divided by `unit`. That follows the box and not the dearest arc, which may stand for "no road".
    """

    def __init__(self, problem: Problem, vehicles: int | None) -> None:
        n = self._size = problem.num_nodes
        self._problem, self._depot = problem, problem.source
        self.routes: list[Column] = []
        self.rows_of: list[list[int]] = []  # per route, with repeats
        self.index_of: dict[tuple[int, ...], int] = {}
        self.in_lp = np.zeros(0, np.intp)  # the route of each column after the slacks
        self._vehicles = n - 1 if vehicles is None else min(vehicles, n - 1)
        self._lp = LinearProgram(scaling=False)
        self._lp.add_rows(np.zeros(n), np.zeros(n))
        self._set_right_side(np.zeros(n))
        self.cheapest_in = _cheapest_ways_in(problem)
        sizes = np.abs(np.append(problem.costs, problem.node_costs))
        self.typical_cost = float(np.abs(self.cheapest_in).mean() or sizes[sizes > 0].min(initial=1.0))
        self.unit = min(self.typical_cost, 1.0)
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
            index = self.index_of.setdefault(tuple(column.arcs), len(self.routes))
            if index == len(self.routes):
                self.routes.append(column)
                self.rows_of.append(self._problem.arcs[column.arcs, 1].tolist())
            if index not in present:
                present.add(index)
                added.append(index)
        if added:
            costs = [self.routes[k].cost for k in added]
            self._lp.add_columns(np.zeros(len(added)), self.entries(added))  # `solve` sets the costs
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

    def unpromising_arcs(self, keep: int) -> Any:
        """All but about `keep` arcs: those of the LP's routes of least reduced cost."""
        order = self.in_lp[np.argsort(self._lp.reduced_costs()[2 * self._size :], kind="stable")]
        kept: set[int] = set()
        for route in order:
            if len(kept) >= keep:
                break
            kept.update(self.routes[route].arcs)
        return np.delete(np.arange(self._problem.num_arcs), list(kept))

    def solve(self, lower: Floats, upper: Floats, should_stop: Callable[[], bool]) -> bool:
        """With the duals kept between `lower` and `upper`. Returns False if it was stopped."""
        largest = max(upper.max(), -lower.min(), -self._costs.min(initial=0))
        self.unit = 2.0 ** math.floor(math.log2(max(min(self.typical_cost, 1.0), largest / _LARGEST_DUAL)))
        self._lp.set_costs(in_units(np.concatenate([upper, -lower, self._costs]), self.unit))
        status = self._lp.solve(should_stop=should_stop)
        if status is LpStatus.STOPPED:
            return False
        if status is not LpStatus.OPTIMAL:
            raise SolverError(f"CLP could not solve the routing master: {status.name.lower()}")
        self.objective, self.duals = self._lp.objective * self.unit, self._lp.duals() * self.unit
        self._weights = self._lp.values()
        self.duals[self._depot] = min(self.duals[self._depot], 0.0)
        if len(self.in_lp) > _MOST_COLUMNS_PER_ROW * (self._size + 20):
            self._drop_dearest_half()
        return True

    @property
    def tolerance(self) -> float:
        """A reduced cost that is no further below zero may be rounding."""
        return _TOLERANCE * self.unit

    @property
    def weights(self) -> Floats:
        """Of the routes `in_lp` at the last solve."""
        return self._weights[2 * self._size :]

    @property
    def uses_slack(self) -> bool:
        return bool(self._weights[: 2 * self._size].max() > _ZERO)

    def drive(self, routes: list[int], spare: int) -> None:
        """Go on with what is left once `routes`, and no others, are driven. `spare` vehicles are held back,
        until they are the last."""
        visits = np.bincount([v for k in routes for v in self.rows_of[k]], minlength=self._size)
        visits[self._depot] += min(spare, max(self._vehicles - len(routes) - 1, 0))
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
        self._drop(reduced > max(np.median(reduced), 10 * _TOLERANCE))

    def _drop(self, doomed: Any) -> None:
        self._lp.delete_columns(2 * self._size + np.flatnonzero(doomed))
        kept = np.append(np.ones(2 * self._size, bool), ~doomed)
        self._weights, self.in_lp = self._weights[kept[: len(self._weights)]], self.in_lp[~doomed]
        self._costs = self._costs[~doomed]


def in_units(costs: Any, unit: float) -> Floats:
    scaled: Floats = np.clip(np.divide(costs, unit), -_LARGEST_COST, _LARGEST_COST)
    return scaled


def _cheapest_ways_in(problem: Problem) -> Floats:
    """Per customer, the cost nearest to zero of an arc into it: a big-M of either sign only if all are."""
    tails, heads = problem.arcs.T
    arcs = np.flatnonzero((tails != heads) & (heads != problem.source))
    sizes = np.full(problem.num_nodes, np.inf)
    np.minimum.at(sizes, heads[arcs], np.abs(problem.costs[arcs]))
    arcs = arcs[np.abs(problem.costs[arcs]) == sizes[heads[arcs]]]
    cheapest = np.zeros(problem.num_nodes)
    cheapest[heads[arcs]] = problem.costs[arcs]
    return cheapest
