"""The step that removes arcs by their reduced costs."""

from __future__ import annotations

import math

from ..search.active import ActiveNode
from ..search.step import Outcome, Result


class FixArcs:
    """A plan costs at least the bound plus the reduced cost of any one of its routes. So an arc goes if each
    route through it passes the gap."""

    name = "arc fixing"

    def __init__(self) -> None:
        self._last_gap = math.inf

    def __call__(self, node: ActiveNode) -> Outcome:
        context, allowed, lp, gap = node.context, node.restrictions, node.lp, node.gap
        if not gap < context.settings.pricing.fixing_gap * self._last_gap:
            return Result.NOTHING
        self._last_gap = gap
        work = max(0.15, 6 * node.source.exact_work, 0.05 * context.budget.work)
        if context.settings.pricing.fixes_levels:
            allowed.fixings = context.pricers.fixings(node.point.duals, allowed, gap, work)
            useful = allowed.arcs & False
            for number, fixing in enumerate(allowed.fixings):
                if fixing is not None:
                    useful[node.fleet.arcs_of(number)][fixing.arcs] = True
        else:
            useful = context.pricers.useful_arcs(node.point.duals, allowed, gap, work)
        allowed.arcs &= context.labeling.symmetry.both_ways(node.fleet, useful)
        lp.discard_routes(lp.routes.with_any(~allowed.arcs[lp.routes.arcs]))
        return Result.NOTHING if node.is_solved else Result.CHANGED
