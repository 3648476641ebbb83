"""The master LP, its cut pool, and the bounds that its duals prove."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._support.validate import Bools, Floats
from ._sparse import Sparse
from .graph import ROUNDING, LinkGraph
from .lp import LinearProgram, LpStatus
from .rows import Rows

_TYPICAL_COST = 64.0  # after scaling; CLP's absolute tolerances are then about 1e-9 of an arc's cost
_LARGEST_COST = 1e12

_ROW_AGE = 4  # solves for which a row may be slack before it leaves the LP
_COLUMN_AGE = 30
_POOL_ENTRIES = 30_000  # old cuts are dense, and separating afresh is cheap
_CUT, _PERMANENT = -1, -2


@dataclass(frozen=True)
class Prices:
    """Every path of interest costs at least constant + reduced @ its variables, rounding included.

    This holds for any duals of the right signs, so nothing that is proved rests on CLP being right.
    """

    constant: float
    reduced: Floats


class Master:
    """An LP whose rows are `Rows` and whose columns are sparse vectors over the same variables.

    Column 0 is artificial. It meets every row alone at a high cost, so the LP always has a solution and
    duals, and a node without paths shows as a bound that passes the cutoff.
    """

    def __init__(self, graph: LinkGraph, should_stop: Callable[[], bool]) -> None:
        self._cost = graph.cost
        self._should_stop = should_stop
        self._lp = LinearProgram(scaling=False)
        sizes = np.abs(graph.cost[graph.cost != 0])
        typical = max(float(np.median(sizes)), -graph.cost.min() * 1e-6, 1e-290) if len(sizes) else 1.0
        self._scale = 2.0 ** round(math.log2(_TYPICAL_COST / typical))
        self.tolerance = 1e-7 / self._scale  # reduced costs above minus this are noise
        self._first_penalty = self._penalty = 8 * graph.num_nodes * typical * self._scale
        self._lp.add_columns([self._penalty])

        self.rows = self._pool = Rows.none(graph.width)
        self._role = np.zeros(0, int)  # by row, the variable that it can require, or one of the constants
        self._row_age = np.zeros(0, int)
        self.columns = Sparse([0, 0], [], [], graph.width)
        self._by_variable = self.columns.transposed()
        self._capacity = np.full(1, np.inf)
        self._column_age = np.zeros(1, int)
        self._forbidden = np.zeros(graph.width)
        self._is_solved = self._columns_changed = False
        self.add_permanent_rows(graph.base_rows())

    @property
    def cuts(self) -> Rows:
        return self.rows.take(np.flatnonzero(self._role == _CUT))

    def add_permanent_rows(self, rows: Rows) -> None:
        self.add_rows(rows, _PERMANENT)

    def add_rows(self, rows: Rows, role: int | Sequence[int] = _CUT) -> None:
        entries = rows.matrix.times(self._by_variable)
        lower = np.where(np.asarray(role) >= 0, 1.0, rows.lower)
        artificial = np.zeros(len(rows)).clip(lower, rows.upper)
        starts, indices, values = entries.entries
        if artificial.any():
            needy = artificial != 0
            places = starts[:-1][needy]
            indices, values = np.insert(indices, places, 0), np.insert(values, places, artificial[needy])
            starts = starts + np.concatenate([[0], np.cumsum(needy)])
        self._lp.add_rows(rows.lower, rows.upper, (starts, indices, values))
        self.rows = Rows.stack([self.rows, rows])
        self._role = np.concatenate([self._role, np.full(len(rows), role)])
        self._row_age = np.concatenate([self._row_age, np.zeros(len(rows), int)])

    def add_columns(self, columns: Sparse, capacity: float) -> None:
        entries = self.rows.matrix.times(columns.transposed()).transposed().entries
        self._lp.add_columns(self._scaled_costs(columns), entries, upper=capacity)
        self._set_columns(Sparse.stack([self.columns, columns]))
        self._capacity = np.concatenate([self._capacity, np.full(columns.height, capacity)])
        self._column_age = np.concatenate([self._column_age, np.zeros(columns.height, int)])
        self._columns_changed = self._is_solved  # boxed columns give the dual simplex a feasible cold start

    def redefine_columns(self, columns: Sparse) -> None:
        """Give the columns entries on variables that no row has used yet."""
        self._set_columns(columns)

    def restrict(self, allowed: Bools, required: Sequence[int] = ()) -> None:
        """Move to the node of the tree with these variables at zero and at one."""
        self._add_branch_rows(required)
        self.forbid(allowed)
        self._require(required)
        if self._penalty != self._first_penalty:
            self._set_penalty(self._first_penalty)

    def forbid(self, allowed: Bools) -> None:
        self._forbidden = (~allowed).astype(float)
        self._lp.set_column_bounds(upper=self._upper_bounds(self._forbidden))

    def solve(self) -> tuple[Floats, Prices]:
        """The columns' values and the prices. Both are usable, if poor, when CLP fails or is stopped."""
        status = self._lp.solve(dual=not self._columns_changed, should_stop=self._should_stop)
        if status not in (LpStatus.OPTIMAL, LpStatus.STOPPED):
            self._lp.solve(dual=self._columns_changed, should_stop=self._should_stop)
        self._is_solved, self._columns_changed = True, False
        basic_rows, basic_columns = self._lp.basic()
        values = _finite(self._lp.values())
        self._row_age = (self._row_age + 1) * basic_rows
        self._column_age = (self._column_age + 1) * (~basic_columns & (values == 0))
        return values, self._prices(_finite(self._lp.duals()) / self._scale)

    @property
    def has_moved(self) -> bool:
        """Whether the last solve took a pivot."""
        return self._lp.pivots > 0

    @property
    def objective(self) -> float:
        return self._lp.objective / self._scale

    def raise_penalty(self) -> bool:
        """Make the artificial column dearer, unless that would drown the other costs."""
        if self._penalty >= _LARGEST_COST:
            return False
        self._set_penalty(min(64 * self._penalty, _LARGEST_COST))
        return True

    def probe(
        self, variables: list[int], required: Sequence[int], pivots: int
    ) -> Iterator[tuple[float, float]]:
        """For each variable, estimates of how much the objective rises with it at zero and at one."""
        lp, before = self._lp, self.objective
        self._add_branch_rows(variables)
        basis, upper = lp.basis(), self._upper_bounds(self._forbidden)

        def rise() -> float:
            lp.solve(dual=True, should_stop=self._should_stop, max_pivots=pivots)
            lp.restore(basis)
            return self.objective - before if self.objective > before else 0.0

        for variable in variables:
            users = self._by_variable.take([variable]).indices
            without = upper.copy()
            without[users] = 0
            lp.set_column_bounds(upper=without)
            down = rise()
            lp.set_column_bounds(upper=upper)
            self._require([*required, variable])
            up = rise()
            self._require(required)
            yield down, up

    def violated_in_pool(self, point: Floats, least: float) -> Rows:
        """Take the rows that `point` violates out of the pool."""
        violated = self._pool.violation(point) > least
        rows = self._pool.take(np.flatnonzero(violated))
        if len(rows):
            self._pool = self._pool.take(np.flatnonzero(~violated))
        return rows

    def clean_up(self, alive: Bools, keep_columns: int) -> None:
        """After a solve, move long slack rows to the pool, and delete dead and long unused columns."""
        in_use = (self._role == _PERMANENT) | ((self._role >= 0) & (self.rows.lower > 0))
        stale = (self._row_age >= _ROW_AGE) & ~in_use
        if np.count_nonzero(stale) > 5 + len(stale) // 20:
            pool = Rows.stack([self.rows.take(np.flatnonzero(stale & (self._role == _CUT))), self._pool])
            newest = np.searchsorted(pool.matrix.starts[1:], _POOL_ENTRIES)
            self._pool = pool.take(np.arange(newest)) if newest < len(pool) else pool
            self._lp.delete_rows(np.flatnonzero(stale))
            self.rows = self.rows.take(np.flatnonzero(~stale)).restricted(alive)
            self._role, self._row_age = self._role[~stale], self._row_age[~stale]
        stale = self._column_age >= _COLUMN_AGE
        stale[: 1 + keep_columns] = False
        stale |= (self.columns.dot((~alive).astype(float)) > 0) & (self._column_age > 0)
        if np.count_nonzero(stale) > 5 + len(stale) // 10:
            self._lp.delete_columns(np.flatnonzero(stale))
            self._set_columns(self.columns.take(np.flatnonzero(~stale)))
            self._capacity, self._column_age = self._capacity[~stale], self._column_age[~stale]

    def _prices(self, duals: Floats) -> Prices:
        sides = np.where(duals > 0, self.rows.lower, self.rows.upper)
        usable = np.isfinite(sides)
        duals = duals * usable
        terms = duals[usable] * sides[usable]
        constant = math.fsum(terms[terms != 0].tolist()) - ROUNDING * np.abs(terms).sum()
        reduced = self._cost - self.rows.matrix.combine(duals, ROUNDING)
        return Prices(constant, reduced - ROUNDING * np.abs(reduced))

    def _add_branch_rows(self, variables: Sequence[int]) -> None:
        missing = sorted(set(variables).difference(self._role.tolist()))
        if missing:
            self.add_rows(Rows.of(Sparse.units(missing, self.columns.width), lower=0), missing)

    def _require(self, variables: Sequence[int]) -> None:
        branches, wanted = np.flatnonzero(self._role >= 0), set(variables)
        self.rows.lower[branches] = [variable in wanted for variable in self._role[branches].tolist()]
        self._lp.set_row_bounds(lower=self.rows.lower)

    def _upper_bounds(self, forbidden: Floats) -> Floats:
        return np.where(self.columns.dot(forbidden) > 0, 0, self._capacity)

    def _set_columns(self, columns: Sparse) -> None:
        self.columns, self._by_variable = columns, columns.transposed()

    def _scaled_costs(self, columns: Sparse) -> Floats:
        with np.errstate(over="ignore"):
            return (columns.dot(self._cost) * self._scale).clip(-_LARGEST_COST, _LARGEST_COST)

    def _set_penalty(self, penalty: float) -> None:
        costs = self._scaled_costs(self.columns)
        costs[0] = self._penalty = penalty
        self._lp.set_costs(costs)


def _finite(values: Floats) -> Floats:
    return np.where(np.abs(values) < 1e20, values, 0.0)
