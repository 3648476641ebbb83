"""Looks for cheap solutions of a set-partitioning problem by diving, with limited discrepancy.

A dive takes one column of the LP's solution after another. Each takes all that overlap it out of the problem,
so the LPs shrink quickly. Later dives part from an earlier one at a few steps, the deepest first.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ...bcp.lp import LinearProgram, LpStatus
from ...bcp.numerics import FRACTIONAL, Indices
from ..links.values import Variables
from ..master.point import is_fractional
from ..search.budget import Budget

_COLUMNS_PER_ROW = 5  # with which an LP starts; the others are priced
_COLUMNS_PER_ROUND = 150
_CHOICES = 4  # at each step; a last one refuses them all
_TOLERANCE = 1e-5
_BASIC, _AT_LOWER = 1, 3  # CLP's codes
_WORK_PER_LP, _WORK_PER_ROUND, _WORK_PER_ENTRY = 6e-4, 1e-4, 1.5e-9


@dataclass(frozen=True)
class Partitioning:
    """The first `size` rows count visits, so one that is full bars its columns. Costs are in units that suit
    CLP. The `variables` stay in every LP, with a row of `factors` each, and no dive rounds them."""

    columns: Sparse
    costs: Floats
    lower: Floats
    upper: Floats
    size: int
    penalties: Floats  # by row, of each unit that an LP leaves missing
    variables: Variables | None = None
    factors: Sparse | None = None


class _Step(NamedTuple):
    """What is left once some columns are `taken`, with the last LP's reduced costs and basis."""

    taken: Indices
    left: Indices
    reduced: Floats
    is_basic: Bools
    statuses: NDArray[np.uint8] | None = None  # of the variables, and then of the rows
    objective: float = -math.inf  # with the taken ones


class Dives:
    def __init__(
        self, problem: Partitioning, cutoff: Callable[[], float], budget: Budget, work: float
    ) -> None:
        self._problem, self._cutoff, self._budget = problem, cutoff, budget
        self._last_work = budget.work + min(work, budget.work_left)
        self._num_variables = 0 if problem.factors is None else problem.factors.height

    def solutions(self, reduced: Floats) -> Iterator[Indices]:
        """Each as its columns, until the work is done. `reduced` are the costs at some good duals."""
        serial = itertools.count()
        start = _Step(np.zeros(0, int), np.arange(len(reduced)), reduced, np.zeros(len(reduced), bool))
        waiting = [((False, 0, 0, 0), start, start.taken, start.taken)]
        while waiting and not self._should_stop():
            (_, discrepancy, *_), before, refused, chosen = heapq.heappop(waiting)
            solved = before.objective <= self._cutoff() and self._solved(self._after(before, refused, chosen))
            if not solved:
                continue
            step, values = solved
            fractional = np.flatnonzero(is_fractional(values))
            if not len(fractional):
                yield np.append(step.taken, np.repeat(step.left, np.rint(values).astype(int)))
            # Dear columns go first: they are the far routes, which are the hardest to replace.
            weights = values[fractional] * (np.abs(self._problem.costs[step.left[fractional]]) + _TOLERANCE)
            choices = fractional[np.argsort(-weights, kind="stable")[:_CHOICES]]
            for rank in range(len(choices) + 1) if len(choices) else ():
                order = rank > 0, discrepancy + rank, -len(step.taken), next(serial)
                heapq.heappush(waiting, (order, step, choices[:rank], choices[rank : rank + 1]))

    def _should_stop(self, unpaid: float = 0.0) -> bool:
        return self._budget.work + unpaid > self._last_work or self._budget.should_stop()

    def _after(self, step: _Step, refused: Indices, chosen: Indices) -> _Step:
        """Both are places among the columns left."""
        problem, taken = self._problem, np.append(step.taken, step.left[chosen])
        is_full = problem.columns.take(taken).combine(np.ones(len(taken))) >= problem.upper
        is_full[problem.size :] = False
        stays = step.reduced <= self._cutoff() - step.objective
        stays[refused] = False
        stays &= problem.columns.take(step.left).dot(is_full.astype(float)) == 0
        by_column = step.left[stays], step.reduced[stays], step.is_basic[stays]
        return _Step(taken, *by_column, step.statuses)

    def _solved(self, step: _Step) -> tuple[_Step, Floats] | None:
        """With the values of the columns left, or None if the LP promises nothing below the cutoff."""
        problem = self._problem
        columns, costs = problem.columns.take(step.left), problem.costs[step.left]
        lp, inside = self._first_lp(step, columns)
        first, dual = lp.num_columns - len(inside), True
        while True:
            status = lp.solve(dual=dual, should_stop=lambda: self._should_stop(lp.work))
            self._budget.spend(_WORK_PER_ROUND + _WORK_PER_ENTRY * len(columns.indices))
            reduced = costs - columns.dot(lp.duals())
            is_wanted = reduced < -_TOLERANCE
            is_wanted[inside] = False
            if status is not LpStatus.OPTIMAL or not len(new := np.flatnonzero(is_wanted)):
                break
            new = new[np.argsort(reduced[new], kind="stable")[:_COLUMNS_PER_ROUND]]
            lp.add_columns(costs[new], columns.take(new).entries)
            inside, dual = np.append(inside, new), False
        self._budget.spend(_WORK_PER_LP + lp.work)

        objective = lp.objective + problem.costs[step.taken].sum()
        missing, _, own = np.split(lp.values(), [first - self._num_variables, first])
        is_dead_end = missing.sum() > FRACTIONAL and not is_fractional(own).any()
        if status is not LpStatus.OPTIMAL or objective > self._cutoff() or is_dead_end:
            return None
        values, is_basic = np.zeros(len(costs)), np.zeros(len(costs), bool)
        statuses = lp.basis() & np.uint8(7)
        values[inside], is_basic[inside] = own, statuses[first : lp.num_columns] == _BASIC
        others = np.append(statuses[len(missing) : first], statuses[lp.num_columns :])
        return _Step(step.taken, step.left, reduced, is_basic, others, objective), values

    def _first_lp(self, step: _Step, columns: Sparse) -> tuple[LinearProgram, Indices]:
        """With an artificial column for each row that needs something, and then the most promising of these.
        Returns their places too."""
        problem = self._problem
        used = problem.columns.take(step.taken).combine(np.ones(len(step.taken)))
        lp, needy = LinearProgram(scaling=False), np.flatnonzero(problem.lower > used)
        lp.add_rows(problem.lower - used, problem.upper - used)
        lp.add_columns(problem.penalties[needy], Sparse.units(needy, len(used)).entries)
        if (variables := problem.variables) is not None and problem.factors is not None:
            lp.add_columns(variables.costs, problem.factors.entries, variables.lower, variables.upper)
        is_inside = step.is_basic.copy()
        is_inside[np.argsort(step.reduced, kind="stable")[: _COLUMNS_PER_ROW * (len(needy) + 1)]] = True
        inside = np.flatnonzero(is_inside)
        lp.add_columns(problem.costs[step.left[inside]], columns.take(inside).entries)
        if step.statuses is not None:
            of_variables, of_rows = np.split(step.statuses, [self._num_variables])
            own = np.where(step.is_basic[inside], _BASIC, _AT_LOWER)
            lp.restore(
                np.concatenate([np.full(len(needy), _AT_LOWER), of_variables, own, of_rows]).astype(np.uint8)
            )
        return lp, inside
