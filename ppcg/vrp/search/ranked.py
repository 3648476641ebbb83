"""Where prices outweigh all costs and some customers are left out, the costs need searches of their own.

The whole problem's LP gains more by a fraction of a customer than all routes cost, so its bound says nothing
of them. Local search likewise sees little but the prices.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arguments import Steering
from ..expressions import Total
from ..instance import Instance
from ..model.fleet import Fleet, Route
from ..model.ranks import Ranks
from .active import ActiveNode
from .context import Context
from .step import Outcome, Result

logger = logging.getLogger("ppcg")


class SettleCosts:
    """From time to time it runs two other searches, each time for longer. One serves just the customers of
    the best plan. The other bounds the cost of all plans that pay no more in prices."""

    name = "costs beside prices"
    learns = ("_next_work",)

    def __init__(self, context: Context, prove: Callable[[Context], object]) -> None:
        self._context, self._prove, self._settings = context, prove, context.settings.ranked
        self._next_work, self._settled = self._settings.wait, math.inf  # the last cost that was proven

    def __call__(self, node: ActiveNode) -> Outcome:
        context = self._context
        fleet, incumbent, budget = context.fleet, context.incumbent, context.budget
        if budget.work < self._next_work and context.cost_bound is None:
            return Result.NOTHING
        if (routes := incumbent.routes) is None or fleet.has_lazy_rows or self._ranks is None:
            return Result.NOTHING
        if not (prices := self._prices(routes)):
            return Result.NOTHING
        if budget.work >= self._next_work and incumbent.cost < self._settled and self._has_memory:
            work = max(self._settings.share * budget.work, self._settings.least_work)
            self._polish(routes, self._settings.polishing_share * work)
            self._bound(self._ranks, (1 - self._settings.polishing_share) * work)
            self._next_work = budget.work + work / self._settings.share
            prices = self._prices(incumbent.routes or routes)
        if context.cost_bound is not None and self._ranks.is_least(prices, incumbent.bound):
            incumbent.raise_bound(prices + context.cost_bound)
        return Result.NOTHING

    @cached_property
    def _ranks(self) -> Ranks | None:
        return Ranks.of(self._context.fleet.instance)

    @cached_property
    def _has_memory(self) -> bool:
        return self._memory is None or self._context.memory.claim(self._memory)

    @property
    def _memory(self) -> float | None:
        limit = self._context.memory_limit
        return None if limit is None else self._settings.memory_share * limit

    def _prices(self, routes: Sequence[Route]) -> float:
        return math.fsum(self._context.fleet.shortage_costs(self._context.fleet.visits(routes)))

    def _polish(self, routes: Sequence[Route], work: float) -> None:
        fleet = self._context.fleet
        closed = [*fleet.closed, *fleet.nodes_of(np.flatnonzero(fleet.visits(routes) == 0).tolist())]
        logger.info("a search for the cheapest routes through the customers of the best plan begins")
        self._search(replace(fleet.instance, optional={}), closed, routes, work, polishes=True)

    def _bound(self, ranks: Ranks, work: float) -> None:
        context = self._context
        fleet, routes = context.fleet, context.incumbent.routes or []
        weights = np.where(fleet.is_optional, fleet.skip_costs / ranks.unit, 0)
        served = Total(node=np.append(weights, 0)[fleet.customer_of]) >= float(weights @ fleet.visits(routes))
        instance = replace(
            fleet.instance, optional=dict.fromkeys(fleet.instance.optional, 0), constraints=(served,)
        )
        logger.info("a search for the cheapest plan that serves as much as the best begins")
        if (side := self._search(instance, fleet.closed, routes, work)) is not None:
            context.cost_bound = max(side.incumbent.progress().bound, context.cost_bound or 0)
            self._settled = context.incumbent.cost if side.incumbent.is_proven else math.inf

    def _search(
        self,
        instance: Instance,
        closed: Sequence[int],
        start: Sequence[Route],
        work: float,
        polishes: bool = False,
    ) -> Context | None:
        context, budget = self._context, self._context.budget
        if budget.should_stop():
            return None
        own, settings = budget.renewed(work), context.settings
        own.callback = budget.should_stop
        if polishes:
            settings = replace(
                settings, primal=replace(settings.primal, share=self._settings.local_search_share)
            )
        side = Context(
            Fleet(instance, closed=closed), own, Steering(context.new_seed()), settings, 1, self._memory
        )
        side.incumbent.offer(start)
        try:
            self._prove(side)
        finally:
            budget.spend(own.work)
            context.incumbent.offer(side.incumbent.routes or start)
        return side
