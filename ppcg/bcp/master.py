"""The master LP and the bounds that its duals prove."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._support.validate import Bools, Floats
from ._sparse import Sparse
from .decisions import Decision, Split
from .lp import LinearProgram, LpStatus
from .numerics import HUGE, ROUNDING, Indices, huge_gains, typical_cost
from .pool import CutPool
from .rows import Rows

_TYPICAL_COST = 64.0  # after scaling; CLP's absolute tolerances are then about 1e-9 of a typical cost
_LARGEST_COST = 1e12

_CUTOFF_MARGIN = 0.01  # after scaling; CLP's perturbed costs blur its objective
_ROW_AGE = 2  # solves for which a row may be slack before it leaves the LP
_COLUMN_AGE = 30
_CUT, _PERMANENT = -1, -2


@dataclass(frozen=True)
class Prices:
    """Every solution of interest costs at least constant + reduced @ its variables, rounding included.

    This holds for any duals of the right signs, so nothing that is proved rests on CLP being right.
    """

    constant: float
    reduced: Floats


class Master:
    """An LP whose rows are `Rows` and whose columns are sparse vectors over the same variables.

    Column 0 is artificial. It meets every row alone at a high cost, so the LP always has a solution and
    duals, and a node without solutions shows as a bound that passes the cutoff.
    """

    def __init__(self, cost: Floats, most_terms: int, should_stop: Callable[[], bool]) -> None:
        self._cost, width = cost, len(cost)
        self._should_stop = should_stop
        self._lp = LinearProgram(scaling=False)
        self._typical, self._huge_gains = typical_cost(cost), huge_gains(cost)
        self._scale = self._fitting_scale(self._huge_gains)
        self._first_penalty = self._penalty = 8 * most_terms * _TYPICAL_COST
        self._lp.add_columns([self._penalty])

        self.rows, self.pool = Rows.none(width), CutPool(width)
        self._role = np.zeros(0, int)  # by row, the number of its decision, or one of the constants
        self._numbers: dict[Decision, int] = {}
        self._in_force: Sequence[Decision] = ()
        self._row_age = np.zeros(0, int)
        self.columns = Sparse([0, 0], [], [], width)
        self._by_variable = self.columns.transposed()
        self._capacity = np.full(1, np.inf)
        self._column_age = np.zeros(1, int)
        self._forbidden = np.zeros(width)
        self.has_new_columns = self._rows_changed = self.was_cut_off = False

    @property
    def tolerance(self) -> float:
        """Reduced costs above minus this are noise."""
        return 1e-7 / self._scale

    @property
    def cuts(self) -> Rows:
        return self.rows.take(np.flatnonzero(self._role == _CUT))

    def add_permanent_rows(self, rows: Rows) -> None:
        self.add_rows(rows, _PERMANENT)

    def add_rows(self, rows: Rows, role: int | Sequence[int] = _CUT) -> None:
        entries = rows.matrix.times(self._by_variable)
        artificial = np.zeros(len(rows)).clip(rows.lower, rows.upper)
        starts, indices, values = entries.entries
        if artificial.any():
            needy = artificial != 0
            places = starts[:-1][needy]
            indices, values = np.insert(indices, places, 0), np.insert(values, places, artificial[needy])
            starts = starts + np.concatenate([[0], np.cumsum(needy)])
        self._lp.add_rows(rows.lower, rows.upper, (starts, indices, values))
        self.rows, self._rows_changed = Rows.stack([self.rows, rows]), True
        self._role = np.concatenate([self._role, np.full(len(rows), role)])
        self._row_age = np.concatenate([self._row_age, np.zeros(len(rows), int)])

    def _delete_rows(self, doomed: Bools) -> None:
        self._lp.delete_rows(np.flatnonzero(doomed))
        self.rows = self.rows.take(np.flatnonzero(~doomed))
        self._role, self._row_age = self._role[~doomed], self._row_age[~doomed]

    def add_columns(self, columns: Sparse, capacity: float) -> None:
        entries = self.rows.matrix.times(columns.transposed()).transposed().entries
        self._lp.add_columns(self._scaled_costs(columns), entries, upper=capacity)
        self._set_columns(Sparse.stack([self.columns, columns]))
        self._capacity = np.concatenate([self._capacity, np.full(columns.height, capacity)])
        self._column_age = np.concatenate([self._column_age, np.zeros(columns.height, int)])
        self.has_new_columns = True

    def redefine_columns(self, columns: Sparse) -> None:
        """Give the columns entries on variables that no row has used yet."""
        self._set_columns(columns)

    def restrict(self, allowed: Bools, decisions: Sequence[Decision] = ()) -> None:
        """Move to another node of the tree."""
        self._in_force, self._rows_changed = decisions, True
        self._add_branch_rows(decisions)
        self.forbid(allowed)
        self._enforce(decisions)
        huge = self._huge_gains
        scale = self._fitting_scale(huge[allowed[huge]]) if len(huge) else self._scale
        if (scale, self._first_penalty) != (self._scale, self._penalty):
            self._scale = scale
            self._set_penalty(self._first_penalty)

    def forbid(self, allowed: Bools) -> None:
        self._forbidden = (~allowed).astype(float)
        self._lp.set_column_bounds(upper=self._upper_bounds(self._forbidden))

    def solve(self, cutoff: float = math.inf) -> tuple[Floats, Prices]:
        """The columns' values and the prices. Both are usable, if poor, when CLP fails or is stopped.

        If the objective passes `cutoff`, it may stop there; then `was_cut_off`, and the values mean nothing.
        """
        dual = self._rows_changed or not self.has_new_columns  # boxed columns keep the dual method feasible
        limit = cutoff * self._scale
        limit += _CUTOFF_MARGIN + 1e-9 * abs(limit)
        status = self._lp.solve(dual=dual, should_stop=self._should_stop, cutoff=limit)
        self.was_cut_off = status is LpStatus.INFEASIBLE and limit < math.inf
        if status not in (LpStatus.OPTIMAL, LpStatus.STOPPED) and not self.was_cut_off:
            self._lp.solve(dual=not dual, should_stop=self._should_stop)
        self.has_new_columns = self._rows_changed = False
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

    def probe(self, splits: Sequence[Split], pivots: int) -> Iterator[tuple[float, float]]:
        """For each split, estimates of how much the objective rises on its lower and on its upper side."""
        lp, before = self._lp, self.objective
        sides = [split.side(up) for split in splits for up in (False, True)]
        self._add_branch_rows([side for side in sides if side.most])
        self._enforce(self._in_force)
        basis, upper = lp.basis(), self._upper_bounds(self._forbidden)

        def rise(side: Decision) -> float:
            if side.most:
                self._enforce([*self._in_force, side])
            else:
                without = upper.copy()
                without[self._by_variable.take(side.variables).indices] = 0
                lp.set_column_bounds(upper=without)
            lp.solve(dual=True, should_stop=self._should_stop, max_pivots=pivots)
            lp.restore(basis)
            if side.most:
                self._enforce(self._in_force)
            else:
                lp.set_column_bounds(upper=upper)
            return self.objective - before if self.objective > before else 0.0

        for down, up in zip(sides[::2], sides[1::2], strict=True):
            yield rise(down), rise(up)

    def clean_up(self, alive: Bools, keep_columns: int) -> None:
        """After a solve, move long slack rows to the pool, and delete dead and long unused columns."""
        in_use = (self._role == _PERMANENT) | self._rows_of(self._in_force)
        stale = (self._row_age >= _ROW_AGE) & ~in_use
        if np.count_nonzero(stale) > 5 + len(stale) // 20:
            self.pool.add(self.rows.take(np.flatnonzero(stale & (self._role == _CUT))))
            self._delete_rows(stale)
            self.rows = self.rows.restricted(alive)
        stale = self._column_age >= _COLUMN_AGE
        stale[: 1 + keep_columns] = False
        stale |= (self.columns.dot((~alive).astype(float)) > 0) & (self._column_age > 0)
        if np.count_nonzero(stale) > 5 + len(stale) // 10:
            self._delete_columns(stale)

    def _delete_columns(self, doomed: Bools) -> None:
        self._lp.delete_columns(np.flatnonzero(doomed))
        self._set_columns(self.columns.take(np.flatnonzero(~doomed)))
        self._capacity, self._column_age = self._capacity[~doomed], self._column_age[~doomed]

    def _prices(self, duals: Floats) -> Prices:
        sides = np.where(duals > 0, self.rows.lower, self.rows.upper)
        usable = np.isfinite(sides)
        duals = duals * usable
        terms = duals[usable] * sides[usable]
        constant = math.fsum(terms[terms != 0].tolist()) - ROUNDING * np.abs(terms).sum()
        reduced = self._cost - self.rows.matrix.combine(duals, ROUNDING)
        return Prices(constant, reduced - ROUNDING * np.abs(reduced))

    def _add_branch_rows(self, decisions: Sequence[Decision]) -> None:
        """A decision's row stays in the LP while it is needed now and then, and is switched on and off."""
        numbers, present = self._numbers, set(self._role.tolist())
        missing = sorted({d for d in decisions if numbers.setdefault(d, len(numbers)) not in present})
        if missing:
            sums, least, most = zip(*missing, strict=True)
            starts = np.cumsum([0, *map(len, sums)])
            matrix = Sparse(starts, np.concatenate(sums), np.ones(starts[-1]), self.columns.width)
            self.add_rows(Rows.of(matrix, least, most), [numbers[d] for d in missing])

    def _rows_of(self, decisions: Sequence[Decision]) -> Bools:
        wanted = np.zeros(len(self._numbers) + 2, bool)  # the last two stand for the constants
        wanted[[self._numbers[decision] for decision in decisions]] = True
        return wanted[self._role]

    def _enforce(self, decisions: Sequence[Decision]) -> None:
        rows, wanted = self.rows, {self._numbers[decision]: decision for decision in decisions}
        branches = np.flatnonzero(self._role >= 0)
        for row, number in zip(branches.tolist(), self._role[branches].tolist(), strict=True):
            rows.lower[row], rows.upper[row] = wanted[number][1:] if number in wanted else (0, np.inf)
        self._lp.set_row_bounds(rows.lower, rows.upper)

    def _upper_bounds(self, forbidden: Floats) -> Floats:
        return np.where(self.columns.dot(forbidden) > 0, 0, self._capacity)

    def _set_columns(self, columns: Sparse) -> None:
        self.columns, self._by_variable = columns, columns.transposed()

    def _fitting_scale(self, gains: Indices) -> float:
        """Huge gains drown the other costs, but only in the nodes that allow them."""
        typical = max(self._typical, -self._cost[gains].min(initial=0) / HUGE)
        return 2.0 ** round(math.log2(_TYPICAL_COST / typical))

    def _scaled_costs(self, columns: Sparse) -> Floats:
        with np.errstate(over="ignore"):
            return (columns.dot(self._cost) * self._scale).clip(-_LARGEST_COST, _LARGEST_COST)

    def _set_penalty(self, penalty: float) -> None:
        costs = self._scaled_costs(self.columns)
        costs[0] = self._penalty = penalty
        self._lp.set_costs(costs)


def _finite(values: Floats) -> Floats:
    return np.where(np.abs(values) < 1e20, values, 0.0)
