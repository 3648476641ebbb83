"""The step that removes arcs by their reduced costs."""

from __future__ import annotations

import math

import numpy as np

from ..._support.validate import Bools
from ..search.active import ActiveNode
from ..search.step import Outcome, Result


class FixArcs:
    """A plan costs at least the bound plus the reduced cost of any one of its routes. So an arc goes at each
    level of the main resource where all routes through it pass the gap."""

    name = "arc fixing"

    def __init__(self) -> None:
        self._last_gap = math.inf

    def __call__(self, node: ActiveNode) -> Outcome:
        context, allowed, gap = node.context, node.restrictions, node.gap
        if not gap < context.settings.pricing.fixing_gap * self._last_gap:
            return Result.NOTHING
        self._last_gap = gap
        work = max(0.15, 6 * node.source.exact_work, 0.05 * context.budget.work)
        fixings = context.pricers.fixings(node.point.duals, allowed, gap, work)
        useful = np.zeros(node.fleet.num_arcs, bool)
        for number, fixing in enumerate(fixings):
            if fixing is not None:
                useful[node.fleet.arcs_of(number)][fixing.arcs] = True
        if context.settings.pricing.fixes_levels:
            allowed.fixings = fixings
        keep_arcs(node, useful)
        return Result.NOTHING if node.is_solved else Result.CHANGED


def keep_arcs(node: ActiveNode, useful: Bools) -> None:
    allowed, lp = node.restrictions, node.lp
    allowed.arcs &= node.context.labeling.symmetry.both_ways(node.fleet, useful)
    lp.discard_routes(lp.routes.with_any(~allowed.arcs[lp.routes.arcs]))
