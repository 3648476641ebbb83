"""Pricing below branches on single routes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..._support.validate import Bools
from ...result import Status
from ..master.duals import Duals
from ..master.route_use import RouteUse
from ..master.routes import Routes
from .listed import ListPricing
from .source import Found

if TYPE_CHECKING:
    from ..search.active import ActiveNode
    from ..search.context import Context


class NamedRoutePricing:
    """The named routes are priced as a list. Of a type's best few routes one is not named, and it bounds the
    others, for which the pricers see all the duals."""

    exact_work = 0.0

    def __init__(self, named: list[RouteUse], is_open: Bools, context: Context) -> None:
        self._named, self._context, fleet = named, context, context.fleet
        types = np.searchsorted(fleet.first_arcs, [own.arcs[0] for own in named], side="right") - 1
        routes = (
            fleet.route(number, (np.array(own.arcs) - fleet.first_arcs[number]).tolist())
            for own, number in zip(named, types.tolist(), strict=True)
        )
        listed = Routes.of(fleet, routes)
        self._list = ListPricing(listed, np.packbits(~listed.with_any(~is_open[listed.arcs])), context)

    def guess(self, node: ActiveNode, duals: Duals) -> Found:
        return Found.unproven(self.search(node, duals).routes, len(node.fleet.problems))

    def search(self, node: ActiveNode, duals: Duals, patience: float = math.inf) -> Found:
        return self.search_ray(node, duals, -node.lp.box.tolerance)

    def search_ray(self, node: ActiveNode, ray: Duals, threshold: float) -> Found:
        context, named = self._context, self._list.search_ray(node, ray, threshold)
        most = len(self._named) + context.settings.pricing.routes_per_round
        best = context.pricers.best_routes(ray, node.restrictions, threshold, most)
        if best.is_out_of_memory:
            context.budget.stop(Status.MEMORY_LIMIT)
        is_other = np.diff(RouteUse.count(self._named, best.routes, node.fleet).starts) == 0
        least = np.minimum(named.least, threshold if best.is_proven else -math.inf)
        np.minimum.at(least, best.routes.types[is_other], best.reduced[is_other])
        return Found(Routes.join([named.routes, best.routes.take(is_other)]), least, best.is_proven)

    def usable(self, node: ActiveNode) -> Bools:
        return node.restrictions.arcs
