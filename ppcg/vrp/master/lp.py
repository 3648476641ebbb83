"""The restricted master of one node, on CLP."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ...bcp.lp import LinearProgram, LpStatus
from ...errors import InputError
from ..model.fleet import Fleet
from ..search.budget import Budget
from .box import REDUCED_COST_NOISE, Box
from .duals import Duals
from .routes import NO_ROUTES, Routes
from .rows import Row, Rows

_LARGEST_COST = 1e12  # in the LP's units
_CUTOFF_MARGIN = 0.01  # in those too; CLP's perturbed costs blur its objective
_ZERO = 1e-7
_ENDLESS = 1e9  # routes; CLP's dual method puts a bound of its own on a column that has none
_IDLE_SOLVES = 2  # for which a row has been slack
_BASIC, _AT_LOWER = 1, 3  # CLP's codes
_WORK_PER_EDIT, _WORK_PER_ENTRY = 1.5e-4, 4e-8


class Solution(NamedTuple):
    """If it `was_cut_off`, the objective passed the cutoff before the end, and the values mean nothing."""

    objective: float
    values: Floats  # by route
    variables: Floats
    duals: Duals
    binds: bool  # whether it uses a slack of the box, or the artificial column
    was_cut_off: bool


class Basis(NamedTuple):
    """CLP's statuses, but for those of the routes."""

    other_columns: NDArray[np.uint8]
    rows: NDArray[np.uint8]


class MasterLp:
    """Each customer has its visits or goes short, and each type's number of routes is limited. Those are the
    base rows; `rows` are the others.

    Before the routes come an artificial column, which meets every row alone at a high cost, the slacks of the
    box, a column for leaving out each optional customer, and the user's variables. So the LP always has a
    solution and duals, and a node without plans shows as a bound that passes the cutoff.
    """

    def __init__(self, fleet: Fleet, fewest: Floats, box: Box, budget: Budget, is_costless: bool) -> None:
        self.fleet, self.fewest, self.box, self.is_costless = fleet, fewest, box, is_costless
        self.routes, self.rows = NO_ROUTES, Rows()
        self.is_solved = False  # whether nothing that matters has changed since the last solve
        self._budget, self._lp = budget, LinearProgram(scaling=False)
        self._num_base_rows = count = fleet.size + len(fleet.problems)
        self._slack_solves = np.zeros(0, int)  # by row
        self._lower, self._upper = np.zeros(0), np.zeros(0)  # by route
        self._is_dual_feasible = True
        base, variables = np.arange(count), fleet.links.variables
        self._base_lower = np.append(fleet.least_visits, np.where(fewest > 0, fewest, -np.inf))
        self._base_upper = np.append(fleet.most_visits, fleet.route_limits)
        self._lp.add_rows(self._base_lower, self._base_upper)
        artificial = Sparse([0, count], base, needs := np.append(fleet.least_visits, fewest), count)
        skips = Sparse.units(np.flatnonzero(fleet.is_optional), count)
        others = Sparse.stack([artificial, Sparse.units(base, count), Sparse.units(base, count, -1), skips])
        # Where no row holds them, the artificial column and the slacks must not make the LP unbounded.
        fills = (
            [np.inf if fleet.is_partitioning else 1],
            np.where(np.isinf(self._base_upper), needs + 1, np.inf),
        )
        upper = np.concatenate([*fills, np.ones(count), np.full(skips.height, np.inf)])
        self._lp.add_columns(np.zeros(others.height), others.entries, upper=upper)
        if fleet.links.size:
            self._lp.add_columns(variables.costs * 0, lower=variables.lower, upper=variables.upper)
        self._other_lower = np.append(np.zeros(others.height), variables.lower)
        self._other_upper = np.append(upper, variables.upper)
        self._first_variable, self._first_route = others.height, self._lp.num_columns
        self._note_edit(count)

    @property
    def num_rows(self) -> int:
        return self._lp.num_rows

    @property
    def idle_rows(self) -> Bools:
        return self._slack_solves >= _IDLE_SOLVES

    def columns(self, routes: Routes) -> Sparse:
        """A row for each route, with its entries in all rows."""
        fleet, base, width = self.fleet, self._num_base_rows, self.num_rows
        visits = routes.visits(fleet).times(Sparse.units(np.arange(fleet.size), width))
        columns = visits.plus(Sparse.units(fleet.size + routes.types, width))
        if len(self.rows):
            starts, indices, values = self.rows.count(routes, fleet).entries
            columns = columns.plus(Sparse(starts, indices + base, values, width))
        self._note_edit(len(columns.indices) + len(routes.arcs))
        return columns

    def reduced_costs(self) -> Floats:
        """Of the routes at the last solve."""
        return self._lp.reduced_costs()[self._first_route :] * self._unit

    def add_routes(self, routes: Routes) -> Sparse:
        """Returns their columns."""
        columns = self.columns(routes)
        if len(routes):
            self._lp.add_columns(np.zeros(len(routes)), columns.entries)
            self.routes = Routes.join([self.routes, routes])
            self._lower = np.append(self._lower, np.zeros(len(routes)))
            self._upper = np.append(self._upper, np.full(len(routes), np.inf))
            self.box.note_costs(routes.costs * (not self.is_costless))
            self.is_solved = self._is_dual_feasible = False
        return columns

    def discard_routes(self, doomed: Bools) -> None:
        """A basic route stays for the basis' sake, but may no longer be driven."""
        if not doomed.any():
            return
        is_basic = self.statuses()[1] == _BASIC
        if (self._upper[doomed & is_basic] > 0).any():
            self._upper[doomed & is_basic], self.is_solved, self._is_dual_feasible = 0, False, True
        kept = ~doomed | is_basic
        self._lp.delete_columns(self._first_route + np.flatnonzero(~kept))
        self.routes, self._lower, self._upper = self.routes.take(kept), self._lower[kept], self._upper[kept]
        self._set_column_bounds()

    def drive(self, times: Floats) -> None:
        """For a dive: every solution has each route at least so often."""
        self._lower[times > 0], self._upper[times > 0] = times[times > 0], np.inf
        self.is_solved, self._is_dual_feasible = False, True
        self._set_column_bounds()

    @property
    def open_routes(self) -> Bools:
        return self._upper > 0

    def add_rows(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        new = Rows(rows)
        starts, indices, values = new.count(self.routes, self.fleet).transposed().entries
        entries = Sparse(starts, indices + self._first_route, values, self._lp.num_columns)
        at_rest = np.zeros(
            len(new)
        )  # the rows' totals without routes, and with the variables nearest to zero
        if self.fleet.links.size:
            factors, variables = new.on_variables(self.fleet), self.fleet.links.variables
            at_rest = factors.dot(np.clip(0, variables.lower, variables.upper))
            shifted = factors.starts, factors.indices + self._first_variable, factors.values
            entries = Sparse(*shifted, entries.width).plus(entries)
        if (needy := np.flatnonzero(missing := at_rest.clip(new.lower, new.upper) - at_rest)).size:
            artificial = Sparse.from_entries(needy, 0 * needy, missing[needy], len(new), entries.width)
            entries = artificial.plus(entries)
        self._lp.add_rows(new.lower, new.upper, entries.entries)
        self.rows = Rows([*self.rows, *rows])
        self._slack_solves = np.append(self._slack_solves, np.zeros(len(new), int))
        self.is_solved, self._is_dual_feasible = False, True
        self._note_edit(len(indices) + len(self.routes.arcs))

    def delete_rows(self, doomed: Bools) -> None:
        if doomed.any():
            self.is_solved &= bool(self._slack_solves[doomed].all())
            self._lp.delete_rows(self._num_base_rows + np.flatnonzero(doomed))
            self.rows, self._slack_solves = Rows(compress(self.rows, ~doomed)), self._slack_solves[~doomed]
            self._note_edit(len(self.routes.arcs))

    def statuses(self) -> tuple[Basis, NDArray[np.uint8]]:
        """Of all but the routes, and of the routes."""
        statuses, width = self._lp.basis() & np.uint8(7), self._lp.num_columns
        return Basis(statuses[: self._first_route], statuses[width:]), statuses[self._first_route : width]

    def restore(self, basis: Basis, is_basic: Bools) -> None:
        """Routes and rows beyond those of the basis start outside of it and slack."""
        routes = np.full(len(self.routes), _AT_LOWER, np.uint8)
        routes[: len(is_basic)][is_basic] = _BASIC
        new_rows = np.full(self.num_rows - len(basis.rows), _BASIC, np.uint8)
        self._lp.restore(np.concatenate([basis.other_columns, routes, basis.rows, new_rows]))
        self._is_dual_feasible = True

    def solve(self, cutoff: float = math.inf) -> Solution:
        """Values and duals are usable, if poor, when CLP fails or is stopped."""
        self._set_costs()
        dual, limit = self._is_dual_feasible, cutoff / self._unit
        limit += _CUTOFF_MARGIN + 1e-9 * abs(limit)
        status = self._run(dual, cutoff=limit)
        was_cut_off = status is LpStatus.INFEASIBLE and limit < math.inf
        if status not in (LpStatus.OPTIMAL, LpStatus.STOPPED) and not was_cut_off:
            status = self._run(not dual)
        self.is_solved, self._is_dual_feasible = not was_cut_off, was_cut_off
        self._slack_solves += 1
        self._slack_solves *= self.statuses()[0].rows[self._num_base_rows :] == _BASIC
        values, duals = _finite(self._lp.values()), _finite(self._lp.duals())
        if np.isinf(self.fleet.route_limits).any() and not was_cut_off:
            _refuse_endless_routes(status, values[self._first_route :])
        duals[self._num_base_rows :] *= (
            np.abs(duals[self._num_base_rows :]) > _ZERO / 10
        )  # noise slows pricing
        return Solution(
            self._lp.objective * self._unit,
            values[self._first_route :],
            values[self._first_variable : self._first_route],
            self._duals(duals, self._unit, self.is_costless),
            not was_cut_off and values[: 1 + 2 * self._num_base_rows].max() > _ZERO,
            was_cut_off,
        )

    def ray(self) -> Duals:
        """The duals of the least use of the slacks and the artificial column, whatever that costs."""
        costs = np.zeros(self._lp.num_columns)
        costs[: 1 + 2 * self._num_base_rows], costs[0] = 1, 2 * self.num_rows
        self._lp.set_costs(costs)
        self._run(dual=False)
        self.is_solved = self._is_dual_feasible = False
        return self._duals(_finite(self._lp.duals()), 1.0, is_costless=True)

    def probe(self, rows: Sequence[Row], pivots: int) -> Iterator[float]:
        """For each row alone, an estimate of the objective with it. The LP is of no other use afterwards."""
        first = self.num_rows
        self.add_rows(rows)
        self._set_costs()
        lower, upper = (
            np.append(self._base_lower, self.rows.lower),
            np.append(self._base_upper, self.rows.upper),
        )
        sides = list(zip(lower[first:].tolist(), upper[first:].tolist(), strict=True))
        lower[first:], upper[first:] = -np.inf, np.inf
        basis = self._lp.basis()
        for place, own in enumerate(sides, first):
            lower[place], upper[place] = own
            self._lp.set_row_bounds(lower, upper)
            self._run(dual=True, max_pivots=pivots)
            yield self._lp.objective * self._unit
            self._lp.restore(basis)
            lower[place], upper[place] = -np.inf, np.inf

    def _duals(self, values: Floats, unit: float, is_costless: bool) -> Duals:
        noise = 2 * REDUCED_COST_NOISE * unit
        return Duals.of(self.fleet, self.fewest, self.rows, values * unit, is_costless, noise)

    def _run(self, dual: bool, cutoff: float = math.inf, max_pivots: int | None = None) -> LpStatus:
        lp, paid = self._lp, self._lp.work

        def should_stop() -> bool:
            nonlocal paid
            self._budget.spend(lp.work - paid)
            paid = lp.work
            return self._budget.should_stop()

        with self._budget.stopwatch.timing("LP"):
            status = lp.solve(dual=dual, should_stop=should_stop, max_pivots=max_pivots, cutoff=cutoff)
        self._budget.spend(lp.work - paid)
        return status

    def _set_costs(self) -> None:
        fleet, box = self.fleet, self.box
        parts = fleet.skip_costs[fleet.is_optional], fleet.links.variables.costs, self.routes.costs
        own = np.concatenate(parts) * (not self.is_costless)
        self._unit = box.unit
        with np.errstate(over="ignore"):
            costs = np.concatenate([[box.penalty], box.slack_costs, own]) / self._unit
        self._lp.set_costs(costs.clip(-_LARGEST_COST, _LARGEST_COST))

    def _set_column_bounds(self) -> None:
        lower = np.append(self._other_lower, self._lower)
        self._lp.set_column_bounds(lower, np.append(self._other_upper, self._upper))
        self._note_edit(len(self.routes.arcs))

    def _note_edit(self, entries: int) -> None:
        self._budget.spend(_WORK_PER_EDIT + _WORK_PER_ENTRY * entries)


def _refuse_endless_routes(status: LpStatus, values: Floats) -> None:
    if status is LpStatus.UNBOUNDED or values.max(initial=0) > _ENDLESS:
        raise InputError(
            "the cost can fall without end, since routes that gain may be driven any number of times; "
            "limit the vehicles or the visits"
        )


def _finite(values: Floats) -> Floats:
    return np.where(np.abs(values) < 1e20, values, 0.0)
