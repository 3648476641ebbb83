"""Lagrangian prices for the resource limits, by column generation over shortest paths."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._support.validate import Floats

_MOST_PATHS = 40
_OVERUSE_COST = 1e4  # per whole limit, in units of a typical path's cost


def best_prices(
    shortest: Callable[[Floats], Floats | None], room: Floats, first: Floats, cost_unit: float
) -> Floats:
    """Prices that nearly maximise the Lagrangian bound. Any prices of at least zero give a valid one.

    A path is its cost followed by its consumption. `first` is the cheapest path, `shortest` gives the best at
    some prices, `room` is what each resource may consume, and `cost_unit` is a path's usual size. The master
    has a row per resource, so a few dense pivots solve it sooner than an LP solver is imported.
    """
    limited = np.flatnonzero(np.isfinite(room))
    count = len(limited)
    best, best_bound = np.zeros(len(room)), first[0]
    unit = np.maximum(np.abs(room), np.abs(first[1:]))[limited]
    unit[unit == 0] = 1

    def column(path: Floats) -> Floats:
        return np.append(1 + (path[1:] - room)[limited] / unit, 1.0)

    slack = np.eye(count + 1, count)
    columns = np.column_stack([slack, -slack, column(first)])
    costs = np.concatenate([np.zeros(count), np.full(count, _OVERUSE_COST), [first[0] / cost_unit]])
    basis = np.append(np.arange(count) + count * (column(first)[:count] > 1), 2 * count)
    for _ in range(_MOST_PATHS):
        duals = _pivot_to_optimum(columns, costs, basis) * cost_unit
        ceiling = duals.sum()
        if ceiling - best_bound <= 1e-5 * max(abs(ceiling), 0.01 * cost_unit):
            break
        prices = np.zeros(len(room))
        prices[limited] = np.maximum(-duals[:count], 0) / unit
        path = shortest(prices)
        if path is None:
            break
        bound = path[0] + prices[limited] @ (path[1:] - room)[limited]
        if bound > best_bound:
            best, best_bound = prices, bound
        columns = np.column_stack([columns, column(path)])
        costs = np.append(costs, path[0] / cost_unit)
    return best


def _pivot_to_optimum(columns: Floats, costs: Floats, basis: np.ndarray) -> Floats:
    """The duals of min costs @ x, columns @ x = 1, x >= 0. `basis` is feasible, and is updated."""
    for _ in range(20 * len(basis)):
        inverse = np.linalg.pinv(columns[:, basis])
        duals: Floats = costs[basis] @ inverse
        reduced = costs - duals @ columns
        entering = reduced.argmin()
        direction = inverse @ columns[:, entering]
        blocking = np.flatnonzero(direction > 1e-9)
        if reduced[entering] > -1e-9 or not len(blocking):
            break
        basis[blocking[(inverse.sum(axis=1)[blocking] / direction[blocking]).argmin()]] = entering
    return duals
