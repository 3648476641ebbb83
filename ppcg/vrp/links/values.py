"""The cheapest values of the variables once the routes are settled: a small mixed-integer program."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ...bcp.lp import LinearProgram, LpStatus
from ...bcp.numerics import FRACTIONAL

_TOLERANCE = 1e-9  # of a row, as a share of the sizes of its parts
_WORK_PER_ROW = 1e-5


class Variables(NamedTuple):
    lower: Floats  # whole where the variable is, as is `upper`
    upper: Floats
    costs: Floats
    is_integer: Bools

    @property
    def least_cost(self) -> float:
        """By their bounds alone."""
        return math.fsum(self.costs * self.cheapest(self.lower, self.upper))

    def cheapest(self, lower: Floats, upper: Floats) -> Floats:
        """Within these bounds. One without a cost is as near to zero as they allow."""
        return np.where(self.costs > 0, lower, np.where(self.costs < 0, upper, np.clip(0, lower, upper)))


class Need(NamedTuple):
    """`lower <= total + the variables times their factors <= upper`."""

    factors: Sequence[tuple[int, float]]
    total: float
    lower: float
    upper: float

    def is_met(self, values: Floats) -> bool:
        return self.excess(values) == 0

    def excess(self, values: Floats) -> float:
        """Zero within the tolerance."""
        parts = [self.total, *(factor * values[number] for number, factor in self.factors)]
        value = math.fsum(parts)
        excess = max(self.lower - value, value - self.upper)
        return excess if excess > _TOLERANCE * (1 + sum(map(abs, parts))) else 0.0


class Completion(NamedTuple):
    values: Floats | None
    is_proven: bool  # that none are cheaper, or that there are none
    work: float


def cheapest_values(
    variables: Variables,
    needs: Sequence[Need],
    most_nodes: int,
    should_stop: Callable[[], bool] = lambda: False,
) -> Completion:
    """The cost must have a lower bound. A need with one variable is only a bound, so most take no LP."""
    lower, upper, work = variables.lower.copy(), variables.upper.copy(), _WORK_PER_ROW * len(needs)
    for need in (need for need in needs if len(need.factors) == 1):
        ((number, factor),) = need.factors
        low, high = sorted(((need.lower - need.total) / factor, (need.upper - need.total) / factor))
        if variables.is_integer[number]:
            leeway = _TOLERANCE * (1 + abs(need.total)) / abs(factor)
            low, high = np.ceil(low - leeway), np.floor(high + leeway)
        lower[number], upper[number] = max(lower[number], low), min(upper[number], high)
    # Bounds that cross by no more than the tolerance leave one value, and the others fail their needs.
    upper = upper.clip(variables.lower, None)
    lower = np.minimum(lower, upper)
    somewhere = np.clip(0, lower, upper)
    if not all(need.is_met(somewhere) for need in needs if len(need.factors) < 2):
        return Completion(None, True, work)
    if not (shared := [need for need in needs if len(need.factors) > 1]):
        return Completion(variables.cheapest(lower, upper) + 0.0, True, work)
    values, is_proven, lp_work = _branch_and_bound(
        variables._replace(lower=lower, upper=upper), shared, most_nodes, should_stop
    )
    return Completion(values, is_proven, work + lp_work)


def program(variables: Variables, needs: Sequence[Need]) -> LinearProgram:
    """Without integrality, and with the largest cost near one."""
    lp, (lower, upper, costs, _) = LinearProgram(), variables
    lp.add_columns(costs / (np.abs(costs).max(initial=0) or 1), lower=lower, upper=upper)
    lp.add_rows(
        [need.lower - need.total for need in needs],
        [need.upper - need.total for need in needs],
        factor_matrix([need.factors for need in needs], len(costs)).entries,
    )
    return lp


def factor_matrix(rows: Sequence[Sequence[tuple[int, float]]], width: int) -> Sparse:
    entries = [entry for row in rows for entry in row]
    starts = np.cumsum([0, *map(len, rows)])
    return Sparse(starts, [number for number, _ in entries], [factor for _, factor in entries], width)


def _branch_and_bound(
    variables: Variables, needs: Sequence[Need], most_nodes: int, should_stop: Callable[[], bool]
) -> Completion:
    """Best first and then deepest first, so it ends wherever there are values."""
    lp, serial, is_proven = program(variables, needs), itertools.count(0, -1), True
    waiting = [(-math.inf, next(serial), variables.lower, variables.upper)]
    best, cutoff = None, math.inf
    for _ in range(most_nodes):
        if not waiting or waiting[0][0] >= cutoff or should_stop():
            break
        *_, lower, upper = heapq.heappop(waiting)
        lp.set_column_bounds(lower, upper)
        if (status := lp.solve(dual=True)) is not LpStatus.OPTIMAL:
            status = lp.solve()
        if status is not LpStatus.OPTIMAL:
            is_proven &= status is LpStatus.INFEASIBLE
            continue
        values = lp.values().clip(lower, upper)
        if (cost := float(variables.costs @ values)) >= cutoff:
            continue
        rounded = np.where(variables.is_integer, np.rint(values), values) + 0.0
        errors = np.abs(values - rounded)
        # Beside a large factor, a tiny fraction can hold a row.
        if not errors.any() or (errors.max() < FRACTIONAL and all(need.is_met(rounded) for need in needs)):
            best, cutoff = rounded, cost - 1e-10 * abs(cost)
            continue
        is_chosen = np.arange(len(values)) == errors.argmax()
        down, up = np.where(is_chosen, np.floor(values), upper), np.where(is_chosen, np.ceil(values), lower)
        heapq.heappush(waiting, (cost, next(serial), lower, down))
        heapq.heappush(waiting, (cost, next(serial), up, upper))
    return Completion(best, is_proven and not (waiting and waiting[0][0] < cutoff), lp.work)
