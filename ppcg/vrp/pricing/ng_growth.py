"""The step that makes ng-routes more nearly elementary."""

from __future__ import annotations

from ..cuts.tailing_off import Progress
from ..search.active import ActiveNode
from ..search.step import Outcome, Result


class GrowNgSets:
    """Forbids the cycles that the LP drives: while that is cheap and gains, and always where the edges are
    whole, since no branch could then cut them off."""

    name = "ng-sets"

    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def __call__(self, node: ActiveNode) -> Outcome:
        context, point = node.context, node.point
        if context.ng_sets.sets is None:
            return Result.NOTHING
        pays = self._progress.goes_on(node) and node.source.exact_work <= context.settings.pricing.quick_work
        cyclic = point.routes.have_cycles(node.fleet)
        if not (cyclic.any() and (pays or point.has_whole_edges)):
            return Result.NOTHING
        context.ng_sets.forbid(point.routes.take(cyclic))
        node.lp.discard_routes(context.ng_sets.rule_out(node.lp.routes))
        return Result.CHANGED
