"""Columns from the pricers, by the cheapest search that finds enough."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..._support.validate import Bools
from ...errors import InputError
from ...result import Status
from ..master.duals import Duals
from ..master.routes import NO_ROUTES
from ..search.budget import Budget
from ..search.settings import Pricing
from .ng_sets import NgSetStore
from .pricers import Pricers
from .source import Found
from .symmetry import Symmetry

if TYPE_CHECKING:
    from ..search.active import ActiveNode

_FEW_ARCS_SHARE = 0.25  # of an exact search's work, that one on few arcs should take


class Labeling:
    """All nodes without a list share one, since what it learns of its searches' work holds for them all."""

    learns = ("exact_work", "_arcs_per_row", "_ng_sizes_left")

    def __init__(self, pricers: Pricers, ng_sets: NgSetStore, budget: Budget, settings: Pricing) -> None:
        self._pricers, self._ng_sets, self._budget, self._settings = pricers, ng_sets, budget, settings
        self.exact_work = 0.0
        self.symmetry = Symmetry()
        self._ng_sizes = list(settings.ng_sizes)
        self._heuristic_rest, self._arcs_per_row = 0, sum(settings.few_arcs) / 2

    @property
    def _ng_sizes_left(self) -> float:
        return len(self._ng_sizes)

    @_ng_sizes_left.setter
    def _ng_sizes_left(self, count: float) -> None:
        sizes = self._settings.ng_sizes
        self._ng_sizes = [size for place, size in enumerate(sizes) if len(sizes) - place <= count]

    def guess(self, node: ActiveNode, duals: Duals) -> Found:
        quick = self._settings.quick_work
        if node.data.decisions and self.exact_work < quick and node.is_far_off:
            # A branch that leaves no plan is closed by a bound long before its LP is solved.
            if (found := self.ask(node, duals, "exact", quick)).is_proven:
                return found
            self.exact_work = quick
        return self.ask(node, duals, "heuristic")

    def search(self, node: ActiveNode, duals: Duals, patience: float = math.inf) -> Found:
        found = self._search_in_stages(node, duals, patience)
        if len(found.routes) and not found.is_proven and not len(found.routes.apart_from(node.lp.routes)):
            # Rounding made a column of the LP look negative, which hides whether another one is.
            found = self._last_search(node, duals, "exact", patience)
        if found.is_proven and not len(found.routes) and self._ng_sets.sets is not None:
            self._ng_sizes = []  # smaller sets lose more than cuts gain, so they are only for a first bound
        return found

    def search_ray(self, node: ActiveNode, ray: Duals, threshold: float) -> Found:
        found = self._pricers.price(
            ray, node.restrictions, "auto", threshold, self._settings.routes_per_round
        )
        if found.is_out_of_memory:
            self._budget.stop(Status.MEMORY_LIMIT)
        return found

    def usable(self, node: ActiveNode) -> Bools:
        return node.restrictions.arcs

    def ask(self, node: ActiveNode, duals: Duals, effort: str, work: float = math.inf) -> Found:
        threshold, most = -node.lp.box.tolerance, self._settings.routes_per_round
        return self._pricers.price(duals, node.restrictions, effort, threshold, most, work)

    def relax(self) -> bool:
        """Turn to ng-routes, or to smaller sets. Returns whether that was possible."""
        if self._ng_sets.sets is not None and len(self._ng_sizes) == len(self._settings.ng_sizes):
            self._ng_sizes = []  # a node has brought sets that have grown in another search
        if not (self._ng_sizes and self._ng_sets.are_possible):
            return False
        self._ng_sets.start(self._ng_sizes.pop(0))
        try:
            self._pricers.use_ng_sets()
        except InputError:
            self._ng_sets.sets, self._ng_sizes = None, []
        return self._ng_sets.sets is not None

    def _search_in_stages(self, node: ActiveNode, duals: Duals, patience: float) -> Found:
        """Heuristics that find little would take hundreds of rounds, so better searches add to them."""
        settings, found = self._settings, Found.unproven(NO_ROUTES, len(node.fleet.problems))
        self._heuristic_rest -= 1
        if self._heuristic_rest <= 0:
            found = self.ask(node, duals, "heuristic")
            if len(found.routes) >= settings.enough_routes:
                return found
            self._heuristic_rest = settings.rest_rounds
        if self.exact_work > settings.cheap_work:
            found = self._search_few_arcs(node, duals).after(found)
            if len(found.routes) >= settings.few_routes:
                return found
        hard = settings.elementary_work if self._ng_sets.sets is None else settings.hard_work
        brief, start = max(settings.brief_work, 3 * self.exact_work), self._budget.work
        found = self._search(node, duals, "exact", min(brief, patience)).after(found)
        taken = self._budget.work - start if found.is_proven else brief
        is_relaxed = taken > hard and self.relax()
        if found.is_proven or len(found.routes) or found.wasted >= patience or self._budget.should_stop():
            return found
        if is_relaxed:
            return self._search_in_stages(node, duals, patience - found.wasted).after(found)
        return self._last_search(node, duals, "auto", patience - found.wasted).after(found)

    def _search(self, node: ActiveNode, duals: Duals, effort: str, work: float) -> Found:
        start = self._budget.work
        found = self.ask(node, duals, effort, work)
        taken = self._budget.work - start
        self.exact_work = taken if found.is_proven else max(self.exact_work, self._settings.brief_work)
        return found._replace(wasted=0.0 if found.is_proven else taken)

    def _last_search(self, node: ActiveNode, duals: Duals, effort: str, patience: float) -> Found:
        """Nothing cheaper is left. Without a limit of its caller's, it may double the work so far, so that
        the other steps still get their turns."""
        found = self._search(node, duals, effort, min(patience, 1 + self._budget.work))
        if found.is_proven or len(found.routes):
            return found
        if found.is_out_of_memory and patience == math.inf:
            self._budget.stop(Status.MEMORY_LIMIT)
        return found._replace(wasted=math.inf)

    def _search_few_arcs(self, node: ActiveNode, duals: Duals) -> Found:
        """Most columns that are left join pieces of the LP's best routes."""
        fleet, allowed = node.fleet, node.restrictions
        rows = fleet.size + len(fleet.problems)
        arcs = node.lp.routes.take(np.argsort(node.lp.reduced_costs(), kind="stable")).arcs
        arcs = self.symmetry.with_reverses(fleet, arcs[allowed.arcs[arcs]])
        arcs = arcs[np.sort(np.unique(arcs, return_index=True)[1])][: 2 * int(self._arcs_per_row * rows / 2)]
        is_few = np.zeros(fleet.num_arcs, bool)
        is_few[arcs] = True
        start, most = self._budget.work, self._settings.routes_per_round
        few = replace(allowed, arcs=is_few & allowed.arcs)
        found = self._pricers.price(duals, few, "exact", -node.lp.box.tolerance, most, self.exact_work / 2)
        is_dear = self._budget.work - start > _FEW_ARCS_SHARE * self.exact_work
        self._arcs_per_row = np.clip(len(arcs) / rows * (0.85 if is_dear else 1.1), *self._settings.few_arcs)
        return Found.unproven(found.routes, len(fleet.problems))
