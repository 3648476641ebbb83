"""The step that gives the root a bound, and the master its first duals, before column generation has either."""

from __future__ import annotations

import numpy as np

from ..._support.validate import Floats
from ..search.active import ActiveNode
from ..search.context import Context
from ..search.step import Outcome, Result
from .early import EarlyBounds


class RaiseEarlyBound:
    """In a small graph it starts once the root has shown not to be easy, and in a large one it leads. It ends
    when it tails off, or when pricing has a proof."""

    name = "early bound"

    def __init__(self, context: Context) -> None:
        settings, arcs = context.settings.early_bound, context.fleet.num_arcs
        self._share = settings.share
        # The work that it is owed at the start, or that it owes.
        self._lead = settings.lead_per_arc * arcs if arcs >= settings.many_arcs else -settings.wait
        self._bounds: EarlyBounds | None = None
        self._work, self._is_over = 0.0, not settings.share

    def __call__(self, node: ActiveNode) -> Outcome:
        context, incumbent, fleet = node.context, node.context.incumbent, node.fleet
        self._is_over |= node.has_proof
        if self._is_over or self._work > self._lead + self._share * (context.budget.work - self._work):
            return Result.NOTHING
        if self._bounds is None and context.memory.claim(EarlyBounds.bytes_needed(fleet)):
            self._bounds = EarlyBounds(fleet, context.budget.should_stop)
        if (bounds := self._bounds) is None:
            self._is_over = True
            return Result.NOTHING
        if (routes := incumbent.routes) is not None:
            bounds.suggest(routes, incumbent.cost)
        last_work = self._work + context.settings.early_bound.slice_work
        while not (self._is_over or bounds.work > last_work or node.is_done):
            self._is_over = not bounds.step()
            node.raise_bound(bounds.bound)
            context.budget.spend(bounds.work - self._work)
            self._work = bounds.work
        return Result.CHANGED

    def duals(self, node: ActiveNode) -> Floats | None:
        """For the base rows, if it has any."""
        duals = self._bounds.duals() if self._bounds else None
        return None if duals is None else np.append(duals, np.zeros(len(node.fleet.problems)))
