"""Recombines the most promising routes by set partitioning. It proves nothing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..branching.steps import BranchHastily
from ..master.routes import Routes
from ..pricing.enumeration import on_list
from ..pricing.listed import ListPricing, ThinList
from ..pricing.price import PriceExactly
from ..search.active import ActiveNode
from ..search.log import Log
from ..search.open_nodes import OpenNodes
from ..search.step import Outcome, Result
from ..search.tree import Tree

_LEAST_WORK = 0.1


class SearchShortList:
    """Where the gap is too wide to list, the best plan is often to blame. One serves the whole tree."""

    name = "short list"

    def __init__(self) -> None:
        self._work = 0.0

    def __call__(self, node: ActiveNode) -> Outcome:
        context, share = node.context, node.context.settings.primal.short_list_share
        start, cost = context.budget.work, context.incumbent.cost
        if context.incumbent.routes is None or self._work >= share * start:
            return Result.NOTHING
        search_short_list(node, _LEAST_WORK + share * start / 2)
        has_gained = context.incumbent.cost < cost
        self._work += (context.budget.work - start) * (1 if has_gained else 2)
        return Result.CHANGED if has_gained else Result.NOTHING


def search_short_list(node: ActiveNode, work: float) -> None:
    """In a tree of its own, over the known routes of least reduced cost and those of the best plan."""
    context, fleet = node.context, node.fleet
    best = Routes.of(fleet, context.incumbent.routes or ())
    known = Routes.join([node.lp.routes, context.pool.routes()]).apart_from(best)
    known = Routes.join([best, known.take(~known.have_cycles(fleet))])
    reduced = ListPricing(known, None, context).reduced_costs(node.point.duals)
    reduced[: len(best)] = -np.inf
    chosen = np.argsort(reduced, kind="stable")[: context.settings.primal.short_list]
    root = replace(on_list(node, known.take(chosen), reduced[chosen]), bound=-np.inf, number=0)
    steps = PriceExactly(), ThinList(), BranchHastily()
    Tree(context, OpenNodes(root), lambda _: steps, Log(), last_work=context.budget.work + work).run()
