"""The step that raises the bound while column generation is far from its end."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..._support.validate import Floats
from ..master.duals import Duals
from ..master.rows import Row, Rows
from ..search.active import ActiveNode
from ..search.step import Outcome, Result

_FIRST_WEIGHT, _LEAST_WEIGHT = 0.5, 0.05
_WITHOUT_GAIN = 2  # times its work, that an attempt counts for
_FACTORS = 2.0, 1.0, 0.5  # of the last weight
_AFTER_GAIN, _AFTER_LOSS = 1.5, 0.5  # the most of the next weight, by that one


class ClimbBound:
    """The LP's duals price many routes far below zero, so their search is slow and their bound is poor. It
    prices a mix of them and the duals with the best bound so far (Wentges's smoothing), and adjusts the
    weight of the LP's to how that goes. The first `centre` is that of the search that a root goes on from,
    or of the early bound, or zero.
    """

    name = "smoothed bound"

    def __init__(self, first_centre: Callable[[ActiveNode], Floats | None]) -> None:
        self._first_centre = first_centre
        self._centre: Duals | None = None
        self._centre_bound, self._weight, self._most_weight = -math.inf, _FIRST_WEIGHT, 1.0
        self._start: float | None = None
        self._work = 0.0

    def __call__(self, node: ActiveNode) -> Outcome:
        budget, settings = node.context.budget, node.context.settings.early_bound
        self._start = node.context.generation_work if self._start is None else self._start
        generation_work = node.context.generation_work - self._start
        is_due = self._work < settings.smoothing_share * (generation_work - settings.smoothing_wait)
        if node.has_proof or node.duals is None or not is_due:
            return Result.NOTHING
        before, bound = budget.work, node.bound
        self._climb(node, node.duals, settings.least_search + settings.search_share * budget.work)
        taken = budget.work - before
        self._work += taken if node.bound > bound else _WITHOUT_GAIN * max(taken, settings.least_search)
        return Result.CHANGED

    def _climb(self, node: ActiveNode, latest: Duals, work: float) -> None:
        """Heuristics show which of three weights promises most, and whether that is worth a proof."""
        centre, most = self._centre or self._starting_centre(node, latest), node.restrictions.most
        weights = dict.fromkeys(min(self._weight * factor, self._most_weight) for factor in _FACTORS)
        trials = {weight: _mixed(node, centre, latest, weight) for weight in weights}
        promises = {weight: _promise(node, duals) for weight, duals in trials.items()}
        weight = max(promises, key=promises.__getitem__)
        self._weight = max(weight, _LEAST_WEIGHT)
        if promises[weight] <= self._centre_bound:
            return
        found = node.context.labeling.ask(node, trials[weight], "exact", work)
        node.add_routes(found.routes)
        node.raise_bound(bound := trials[weight].bound(found.least, most))
        if bound > self._centre_bound:
            self._centre, self._centre_bound = trials[weight], bound
        change = _AFTER_GAIN if found.is_proven or bound >= self._centre_bound else _AFTER_LOSS
        self._most_weight = min(max(weight * change, _LEAST_WEIGHT), 1.0)

    def _starting_centre(self, node: ActiveNode, latest: Duals) -> Duals:
        values = node.data.warm_start.duals if node.data.is_fresh_root else None
        if values is None and (values := self._first_centre(node)) is None:
            return Duals.of(node.fleet, node.context.fewest, Rows(), 0 * latest.of_base_rows)
        centre, most = Duals.of(node.fleet, node.context.fewest, Rows(), values), node.restrictions.most
        self._centre_bound = min(node.bound, centre.bound(0 * most, most))
        return centre


def _promise(node: ActiveNode, duals: Duals) -> float:
    """The bound if heuristics found the best routes."""
    guessed, most = node.context.labeling.ask(node, duals, "heuristic"), node.restrictions.most
    node.add_routes(guessed.routes)
    least = np.zeros(len(most))
    np.minimum.at(least, guessed.routes.types, guessed.reduced)
    return duals.bound(least, most)


def _mixed(node: ActiveNode, centre: Duals, latest: Duals, weight: float) -> Duals:
    """The centre's cuts may have left the LP since, and still hold."""
    by_row: dict[Row, float] = {}
    for duals, share in ((centre, 1 - weight), (latest, weight)):
        for row, dual in zip(duals.rows, (share * duals.of_rows).tolist(), strict=True):
            if dual:
                by_row[row] = by_row.get(row, 0.0) + dual
    base = (1 - weight) * centre.of_base_rows + weight * latest.of_base_rows
    values = np.append(base, list(by_row.values()))
    return Duals.of(node.fleet, node.context.fewest, Rows(by_row), values, noise=latest.noise)
