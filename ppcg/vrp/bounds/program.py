"""The LP over some columns of the flow model and some capacity cuts."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..._support.validate import Floats
from ...bcp.lp import Entries, LinearProgram, LpStatus
from ...bcp.numerics import Indices, typical_cost
from .flows import FlowModel
from .tables import Columns, Cuts

_TYPICAL_COST = 16.0  # after scaling
_LARGEST_COST = 1e10
_CELLS_AT_ONCE = 4_000_000  # cuts times columns
_WORK_PER_CELL = 4e-9
_CUT_AGE = 2  # rounds for which a cut may be slack before it leaves
_COLUMN_AGE = 4
_KEPT_COLUMNS = 3  # for each row of the model, however dear they are
_PENALTY = 3  # at first, times the dearest column
_WORK_PER_SOLVE = 0.36
_SLOW_PIVOT = 5e-4


class FlowProgram:
    """Its first columns leave out a customer each, at a penalty if it is not optional. One more meets the
    other rows at a penalty, so there is always a solution."""

    def __init__(self, model: FlowModel, columns: Columns) -> None:
        self.work = 0.0
        self._model, fleet = model, model.fleet
        self._lp = LinearProgram(scaling=False)
        self._scale = _TYPICAL_COST / typical_cost(columns.costs)
        self._penalty = _PENALTY * max(np.abs(self._scaled(columns.costs)).max(initial=0), _TYPICAL_COST)
        self._first = fleet.size + 1
        self._lp.add_rows(model.lower, model.upper)
        counts = fleet.size + np.flatnonzero(model.lower[fleet.size :])
        rows = np.append(np.arange(fleet.size), counts)
        starts = np.append(np.arange(self._first), len(rows))
        self._lp.add_columns(self._first_costs(), (starts, rows, model.lower[rows]))
        self.columns, self._column_ages = columns.take(slice(0)), np.zeros(0, int)
        self.cuts, self._cut_ages = model.no_cuts(), np.zeros(0, int)
        self._add_columns(columns)

    @property
    def tolerance(self) -> float:
        """Reduced costs above minus this are noise."""
        return 1e-5 / self._scale

    @property
    def objective(self) -> float:
        return self._lp.objective / self._scale

    @property
    def pivots_per_row(self) -> float:
        """Of the last solve."""
        return self._lp.pivots / self._lp.num_rows

    def flows(self) -> Floats:
        return self._lp.values()[self._first :]

    def duals(self) -> tuple[Floats, Floats]:
        """Of the model's rows, and of the cuts."""
        duals = np.nan_to_num(self._lp.duals(), posinf=0, neginf=0).clip(-1e20, 1e20) / self._scale
        return duals[: self._model.num_rows], duals[self._model.num_rows :].clip(0)

    def solve(self, dual: bool, should_stop: Callable[[], bool]) -> LpStatus:
        """For no more than a fraction of a second. A solve that stopped goes on from where it was."""
        per_pivot = self._work_of(1) - self._work_of(0)
        # In a large LP, the solver's own slices are too long a time between calls to `should_stop`.
        most = max(int(_WORK_PER_SOLVE / per_pivot / (3 if per_pivot > _SLOW_PIVOT else 1)), 50)
        status = self._lp.solve(dual=dual, should_stop=should_stop, max_pivots=most)
        self.work += self._work_of(self._lp.pivots)
        return status

    def add_columns(self, columns: Columns) -> Iterator[None]:
        """It yields between batches."""
        at_once = max(_CELLS_AT_ONCE // (len(self.cuts) + 1), 1)
        for first in range(0, len(columns), at_once):
            self._add_columns(columns.take(slice(first, first + at_once)))
            yield

    def _add_columns(self, columns: Columns) -> None:
        self.work += _WORK_PER_CELL * len(columns) * len(self.cuts)
        places, slots = np.nonzero(columns.values)
        cuts, cut_places, values = self.cuts.entries(columns)
        entries = _compressed(
            np.append(places, cut_places),
            np.append(columns.rows[places, slots], self._model.num_rows + cuts),
            np.append(columns.values[places, slots], values),
            len(columns),
        )
        self._lp.add_columns(self._scaled(columns.costs), entries)
        self.columns = Columns.stack([self.columns, columns])
        self._column_ages = np.append(self._column_ages, np.zeros(len(columns), int))

    def add_cuts(self, cuts: Cuts) -> Iterator[None]:
        """It yields between batches."""
        at_once = max(_CELLS_AT_ONCE // (len(self.columns) + 1), 1)
        for first in range(0, len(cuts), at_once):
            self._add_cuts(cuts.take(slice(first, first + at_once)))
            yield

    def _add_cuts(self, cuts: Cuts) -> None:
        """Where `customers` allows both forms, it takes the sparser."""
        self.work += 2 * _WORK_PER_CELL * len(self.columns) * len(cuts)
        holds = np.ascontiguousarray(cuts.holds.T)
        inside = np.count_nonzero(holds[self.columns.tails] & holds[self.columns.heads], axis=0)
        degrees = np.bincount(np.append(self.columns.tails, self.columns.heads), minlength=len(holds))
        across = cuts.holds @ degrees - 2 * inside
        cuts = Cuts(cuts.holds, cuts.types, cuts.needed, cuts.customers * (inside <= across))
        rows, places, values = cuts.entries(self.columns)
        needy = np.flatnonzero(cuts.lower > 0)
        entries = _compressed(
            np.append(needy, rows),
            np.append(np.full(len(needy), self._first - 1), self._first + places),
            np.append(cuts.lower[needy], values),
            len(cuts),
        )
        self._lp.add_rows(cuts.lower, np.inf, entries)
        self.cuts = Cuts.stack([self.cuts, cuts])
        self._cut_ages = np.append(self._cut_ages, np.zeros(len(cuts), int))

    def drop_idle(self) -> None:
        """After a solve: the cuts that have been slack for some rounds, and the columns that were dear."""
        basic_rows, basic_columns = self._lp.basic()
        self._cut_ages = (self._cut_ages + 1) * basic_rows[self._model.num_rows :]
        doomed = self._cut_ages > _CUT_AGE
        reduced = self._lp.reduced_costs()[self._first :]
        kept = min(_KEPT_COLUMNS * self._model.num_rows + 1000, len(reduced) - 1)
        is_dear = reduced > (np.partition(reduced, kept)[kept] if len(reduced) else 0)
        self._column_ages = (self._column_ages + 1) * (is_dear & ~basic_columns[self._first :])
        if doomed.any():
            self._lp.delete_rows(self._model.num_rows + np.flatnonzero(doomed))
            self.cuts, self._cut_ages = self.cuts.take(~doomed), self._cut_ages[~doomed]
        doomed = self._column_ages > _COLUMN_AGE
        if doomed.any():
            self._lp.delete_columns(self._first + np.flatnonzero(doomed))
            self.columns, self._column_ages = self.columns.take(~doomed), self._column_ages[~doomed]

    def raise_penalty(self) -> bool:
        """If the solution pays it, and it can still grow."""
        is_penalised = np.append(~self._model.fleet.is_optional, True)
        if self._penalty >= _LARGEST_COST or self._lp.values()[: self._first] @ is_penalised < 1e-6:
            return False
        self._penalty *= 16
        self._lp.set_costs(np.append(self._first_costs(), self._scaled(self.columns.costs)))
        return True

    def _first_costs(self) -> Floats:
        fleet = self._model.fleet
        return np.append(
            np.where(fleet.is_optional, self._scaled(fleet.skip_costs), self._penalty), 8 * self._penalty
        )

    def _scaled(self, costs: Floats) -> Floats:
        limit = _LARGEST_COST / self._scale
        return costs.clip(-limit, limit) * self._scale

    def _work_of(self, pivots: int) -> float:
        rows, entries = self._lp.num_rows, self._lp._nonzeros
        return 2e-4 + 3e-8 * entries + pivots * (1e-5 + 6e-8 * rows + 1.4e-9 * entries)


def _compressed(majors: Indices, minors: Indices, values: Floats, count: int) -> Entries:
    order = np.argsort(majors.astype(np.min_scalar_type(count)), kind="stable")
    return np.append(0, np.cumsum(np.bincount(majors, minlength=count))), minors[order], values[order]
