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
        self._granted = settings.lead_per_arc * arcs if arcs >= settings.many_arcs else -settings.wait
        self._bounds: EarlyBounds | None = None
        self._work = self._generation_work = 0.0
        self._is_over = not settings.share

    def __call__(self, node: ActiveNode) -> Outcome:
        context, incumbent, fleet = node.context, node.context.incumbent, node.fleet
        settings, is_behind = context.settings.early_bound, self._bounds and self._bounds.bound < node.bound
        self._granted += (
            (context.generation_work - self._generation_work) * settings.share / (4 if is_behind else 1)
        )
        self._generation_work = context.generation_work
        self._is_over |= node.has_proof
        if self._is_over or self._work > self._granted:
            return Result.NOTHING
        if self._bounds is None and context.memory.claim(EarlyBounds.bytes_needed(fleet)):
            self._bounds = EarlyBounds(fleet, context.budget.should_stop)
        if (bounds := self._bounds) is None:
            self._is_over = True
            return Result.NOTHING
        if (routes := incumbent.routes) is not None:
            bounds.suggest(routes, incumbent.cost)
        last_work, start, bound = self._work + settings.slice_work, self._work, node.bound
        while not (self._is_over or bounds.work > last_work or node.is_done):
            self._is_over = not bounds.step()
            node.raise_bound(bounds.bound)
            context.budget.spend(bounds.work - self._work)
            self._work = bounds.work
        gap = min(incumbent.cutoff - bound, abs(node.bound))
        if node.bound - bound > settings.fast_pace * gap * (self._work - start) / context.budget.work:
            self._granted += self._work - start
        return Result.CHANGED

    def duals(self, node: ActiveNode) -> Floats | None:
        """For the base rows, if it has any."""
        duals = self._bounds.duals() if self._bounds else None
        return None if duals is None else np.append(duals, np.zeros(len(node.fleet.problems)))
