"""The steps that solve a node's LP. Heuristics go first, so that no proof is spent on an LP that is about to
be cut."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..master.lp import Solution
from ..search.active import ActiveNode
from ..search.step import Outcome, Result
from .generation import price_once
from .source import Found

_PATIENCE = 4  # times the work of a slow search and of the last one


class PriceHeuristically:
    name = "heuristic pricing"

    def __call__(self, node: ActiveNode) -> Outcome:
        budget = node.context.budget
        last_work = budget.work + node.context.settings.pricing.slice_work
        while not node.is_solved:
            if node.is_done or budget.work > last_work:
                return Result.CHANGED
            price_once(node, partial(node.source.guess, node), is_exact=False)
        return Result.NOTHING


class PriceExactly:
    """It takes back the cuts since its last proof if they make pricing too slow. `watch` sees each round."""

    name = "exact pricing"

    def __init__(self, watch: Callable[[ActiveNode, Solution, Found], None] | None = None) -> None:
        self._watch = watch
        self._patience: float | None = None
        self._wasted = 0.0  # of work in searches that come to no end, since the last proof

    def __call__(self, node: ActiveNode) -> Outcome:
        context, lp = node.context, node.lp
        last_work, columns = context.budget.work + context.settings.pricing.slice_work, context.stats.columns
        was_solved = node.is_solved
        self._patience = self._patience or _patience(node)
        while not (node.is_solved and node.point.is_proven):
            if node.is_done or context.budget.work > last_work:
                return Result.CHANGED
            on_trial = np.array([node.is_on_trial(row) for row in lp.rows], bool)
            patience = self._patience - self._wasted if on_trial.any() else math.inf
            if patience <= 0:
                lp.delete_rows(on_trial)
                return Result.CHANGED
            solution, found = price_once(node, partial(node.source.search, node, patience=patience), True)
            self._wasted += found.wasted
            if self._watch is not None:
                self._watch(node, solution, found)
        node.proven_with, self._wasted, self._patience = set(lp.rows), 0.0, _patience(node)
        return Result.CHANGED if was_solved and context.stats.columns > columns else Result.NOTHING


def _patience(node: ActiveNode) -> float:
    return _PATIENCE * (node.context.settings.cuts.slow_work + node.source.exact_work)
