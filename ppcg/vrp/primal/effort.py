"""Shares out the effort that the tree spends on finding solutions."""

from __future__ import annotations

import math

from ..._support.validate import Bools
from ...bcp.master import Prices
from ..columns.listed import skim_list
from ..columns.priced import PricedColumns
from ..cuts.capacity import fullness
from ..fleet import Route
from ..settings import Settings
from ..tree import RouteTree
from .dives import Diver
from .improver import Improver

_DIVING_ROUNDS, _DIVING_SHARE = 150, 0.15  # of pricing: at a time, and of all
_FULL, _FIRST_PACKING_SECONDS = 0.985, 5.0
_TRIAL_ROUTES, _TRIAL_SHARE = 2500, 0.15  # of a short list, and of the time


class PrimalSearch:
    def __init__(
        self, tree: RouteTree, columns: PricedColumns, improver: Improver, settings: Settings
    ) -> None:
        self._tree, self._columns, self._improver, self._settings = tree, columns, improver, settings
        self._dived_rounds, self._trial_seconds = 0, 0.0
        # In a fleet that is nearly full, local search has few feasible moves, so dives help it out.
        self._next_packing = _FIRST_PACKING_SECONDS if fullness(columns.search.fleet) > _FULL else math.inf

    def follow(self, allowed: Bools) -> bool:
        """Lead the local search by the LP's solution, or dive. After True the LP must be solved again."""
        columns, master, search = self._columns, self._tree.master, self._columns.search
        self._improver.take_turn(columns.used_routes(master))
        before, cost = columns.rounds, search.cost
        if self._improver.has_found:
            is_due = search.seconds > self._next_packing
        else:
            is_due = self._dived_rounds <= _DIVING_SHARE * before
        if not (self._settings.dives and is_due):
            return False
        Diver(columns, master, allowed).run(_DIVING_ROUNDS)
        self._dived_rounds += columns.rounds - before + _DIVING_ROUNDS // 10
        self._next_packing = max(self._next_packing, search.seconds * (1.3 if search.cost < cost else 2))
        return True

    def try_short_list(self, prices: Prices, allowed: Bools, more: list[Route]) -> bool:
        """Where the gap is too wide to list, the best solution is often to blame. Returns whether the most
        promising routes made a better one."""
        columns, search = self._columns, self._columns.search
        start, before = search.seconds, search.cost
        if (
            not self._settings.most_listed
            or self._trial_seconds > _TRIAL_SHARE * start
            or search.should_stop()
        ):
            return False
        columns.tags([*more, *self._improver.routes])
        routes = columns.promising_routes(prices, allowed, _TRIAL_ROUTES)
        skim_list(self._tree, routes, prices, seconds=0.1 + _TRIAL_SHARE * start / 2)
        self._trial_seconds += (search.seconds - start) * (1 if search.cost < before else 2)
        return search.cost < before
