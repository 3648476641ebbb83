"""The step that gives the root a bound before column generation has one."""

from __future__ import annotations

from ..master.inside_flow import InsideFlow
from ..master.rows import Row
from ..search.active import ActiveNode
from ..search.context import Context
from ..search.step import Outcome, Result
from .early import EarlyBounds


class RaiseEarlyBound:
    """It starts once the root has shown not to be easy, and ends when it tails off or pricing has a proof."""

    name = "early bound"

    def __init__(self, context: Context) -> None:
        self._settings = context.settings.early_bound
        self._bounds: EarlyBounds | None = None
        self._work, self.is_over = 0.0, not self._settings.share

    def __call__(self, node: ActiveNode) -> Outcome:
        context, settings = node.context, self._settings
        self.is_over |= node.is_priced and node.point.is_proven
        wait = settings.wait if node.fleet.num_arcs < settings.many_arcs else 0.0
        if self.is_over or self._work > settings.share * (context.budget.work - wait):
            return Result.NOTHING
        self.climb(node)
        return Result.CHANGED

    def climb(self, node: ActiveNode) -> None:
        context, incumbent, fleet = node.context, node.context.incumbent, node.fleet
        if self._bounds is None and context.memory.claim(EarlyBounds.bytes_needed(fleet)):
            self._bounds = EarlyBounds(fleet, context.budget.should_stop)
        if (bounds := self._bounds) is None:
            self.is_over = True
            return
        if (routes := incumbent.routes) is not None:
            bounds.suggest(routes, incumbent.cost)
        self.is_over = not bounds.step()
        node.raise_bound(bounds.bound)
        context.budget.spend(bounds.work - self._work)
        self._work = bounds.work
