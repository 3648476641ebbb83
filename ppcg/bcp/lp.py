"""A warm-started linear program, on CLP.

CLP checks neither lengths nor indices. So everything that goes in is checked here, and everything that comes
out is a copy.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.validate import Bools, Floats, Ints
from ..errors import SolverError
from . import libclp
from .libclp import LibClp

if TYPE_CHECKING:
    from .clp import CyClp

Entries = tuple[ArrayLike, ArrayLike, ArrayLike]  # starts, indices and values of compressed rows or columns

_LARGEST_COST = 1e20  # CLP aborts the process on costs from 1e25
_WORK_PER_SLICE = 10_000_000  # pivots times matrix size; a few hundredths of a second
_PERTURBATION = 50  # from the first pivot: these LPs are highly degenerate
_NO_CUTOFF = float(np.finfo(float).max)
_BASIC = 1


class LpStatus(Enum):
    OPTIMAL = 0
    INFEASIBLE = 1
    UNBOUNDED = 2
    STOPPED = 3
    FAILED = 4


class LinearProgram:
    """Minimises cost @ x over bounded rows and columns. The basis survives every edit.

    Deleting rows or columns moves the later ones down. Duals are >= 0 at a row's lower bound and <= 0 at its
    upper bound. Without `scaling`, the caller keeps the entries near 1, and short solves are quicker.
    """

    def __init__(self, scaling: bool = True) -> None:
        self._clp = _new_solver(scaling)
        self._nonzeros = 0.0  # an estimate once something was deleted
        self.num_rows = 0
        self.num_columns = 0
        self.pivots = 0  # of the last solve
        self.work = 0.0  # of all solves; 1 takes about a second

    def add_rows(self, lower: ArrayLike, upper: ArrayLike, entries: Entries | None = None) -> None:
        count = np.size(lower)
        bounds = _numbers(lower, count), _numbers(upper, count)
        self._clp.add_rows(count, *bounds, *self._counted(entries, count, self.num_columns))
        self.num_rows += count

    def add_columns(
        self,
        cost: ArrayLike,
        entries: Entries | None = None,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
    ) -> None:
        count = np.size(cost)
        bounds = _numbers(lower, count), _numbers(upper, count)
        costs = _numbers(cost, count, _LARGEST_COST)
        self._clp.add_columns(count, *bounds, costs, *self._counted(entries, count, self.num_rows))
        self.num_columns += count

    def delete_rows(self, rows: ArrayLike) -> None:
        doomed = _indices(np.unique(rows), self.num_rows)
        self._clp.delete_rows(doomed)
        self._nonzeros *= 1 - len(doomed) / max(self.num_rows, 1)
        self.num_rows -= len(doomed)

    def delete_columns(self, columns: ArrayLike) -> None:
        doomed = _indices(np.unique(columns), self.num_columns)
        self._clp.delete_columns(doomed)
        self._nonzeros *= 1 - len(doomed) / max(self.num_columns, 1)
        self.num_columns -= len(doomed)

    def set_costs(self, cost: ArrayLike) -> None:
        if self.num_columns:
            self._clp.set_costs(_numbers(cost, self.num_columns, _LARGEST_COST))

    def set_column_bounds(self, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        """Replace the given side for all columns."""
        self._set_bounds(False, self.num_columns, lower, upper)

    def set_row_bounds(self, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        """Replace the given side for all rows."""
        self._set_bounds(True, self.num_rows, lower, upper)

    def solve(
        self,
        *,
        dual: bool = False,
        should_stop: Callable[[], bool] | None = None,
        max_pivots: int | None = None,
        cutoff: float = np.inf,
    ) -> LpStatus:
        """Run the simplex method: primal suits new columns or costs, dual suits new rows or bounds.

        It runs in slices with a call to `should_stop` between them. The slices depend on the size alone,
        which keeps solves repeatable. The dual method may end as infeasible once it passes `cutoff`.
        The objective of a solve that is not optimal bounds nothing.
        """
        limit = min(cutoff, _NO_CUTOFF) if dual else _NO_CUTOFF
        size = int(self._nonzeros) + self.num_rows + self.num_columns
        per_slice = max(
            _WORK_PER_SLICE // (size + 1), 50 + min(self.num_rows // 30, 250)
        )  # a slice begins by factorising
        budget = 10_000 + 50 * (self.num_rows + self.num_columns) if max_pivots is None else max_pivots
        self.pivots = 0
        while True:
            code, pivots = self._clp.run(dual, min(per_slice, budget - self.pivots), limit)
            self.pivots += pivots
            self.work += self._work_of(pivots, dual)
            if code != LpStatus.STOPPED.value:
                return LpStatus(code) if 0 <= code <= 2 else LpStatus.FAILED
            if self.pivots >= budget or not pivots:
                return LpStatus.FAILED if max_pivots is None else LpStatus.STOPPED
            if should_stop is not None and should_stop():
                return LpStatus.STOPPED

    @property
    def objective(self) -> float:
        return self._clp.objective()

    def values(self) -> Floats:
        return self._clp.values() if self.num_columns else np.zeros(0)

    def reduced_costs(self) -> Floats:
        return self._clp.reduced_costs() if self.num_columns else np.zeros(0)

    def duals(self) -> Floats:
        return self._clp.duals() if self.num_rows else np.zeros(0)

    def basis(self) -> NDArray[np.uint8]:
        """The basis after a solve, for `restore` while the shape stays the same."""
        return self._clp.basis()

    def restore(self, basis: NDArray[np.uint8]) -> None:
        if np.shape(basis) != (self.num_columns + self.num_rows,):
            raise SolverError("the LP was given a basis of another shape")
        self._clp.restore(np.ascontiguousarray(basis, np.uint8))

    def basic(self) -> tuple[Bools, Bools]:
        """Which rows and which columns are in the basis after a solve. Deleting other columns, or these
        rows, costs no pivots."""
        is_basic = (self.basis() & 7) == _BASIC
        return is_basic[self.num_columns :], is_basic[: self.num_columns]

    def _work_of(self, pivots: int, dual: bool) -> float:
        """Fitted to the times of routing's masters."""
        per_pivot = 1.2e-9 * self._nonzeros + 1e-8 * self.num_columns + 1e-7 * self.num_rows
        return 1e-4 + 2e-8 * self._nonzeros + pivots * per_pivot

    def _counted(self, entries: Entries | None, count: int, width: int) -> tuple[Any, ...]:
        checked = _compressed(entries, count, width)
        self._nonzeros += len(checked[-1])
        return checked

    def _set_bounds(self, of_rows: bool, count: int, *sides: ArrayLike | None) -> None:
        for upper, values in enumerate(sides):
            if values is not None and count:
                self._clp.set_bounds(of_rows, bool(upper), _numbers(values, count))


def _new_solver(scaling: bool) -> LibClp | CyClp:
    if (functions := libclp.library()) is not None:
        return LibClp(functions, scaling, _PERTURBATION)
    from .clp import CyClp

    return CyClp(scaling, _PERTURBATION)


def _numbers(values: ArrayLike, count: int, largest: float = np.inf) -> Floats:
    array = np.full(count, values, np.float64) if np.ndim(values) == 0 else np.array(values, np.float64)
    if array.shape != (count,):
        raise SolverError(f"the LP needs {count} numbers, not an array of shape {array.shape}")
    if count and not np.abs(array).max() <= largest:
        raise SolverError("the LP was given NaN or a number that is too large")
    return array


def _indices(values: ArrayLike, count: int) -> Ints:
    array = np.array(values, np.int32)
    if array.ndim != 1 or (len(array) and not 0 <= array.min() <= array.max() < count):
        raise SolverError(f"the LP was given an index outside 0 to {count - 1}")
    return array


def _compressed(entries: Entries | None, count: int, width: int) -> tuple[Any, ...]:
    starts, indices, values = (np.zeros(count + 1), (), ()) if entries is None else entries
    indices = _indices(indices, width)
    starts = np.array(starts, np.int32)
    if (
        starts.shape != (count + 1,)
        or starts[0]
        or starts[-1] != len(indices)
        or (starts[1:] < starts[:-1]).any()
    ):
        raise SolverError("the LP was given starts that do not fit the entries")
    return starts, indices, _numbers(values, len(indices), _LARGEST_COST)
