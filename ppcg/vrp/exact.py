"""What branch-cut-and-price does at a node between solving its LP and branching."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from .._support.validate import Bools, Floats
from ..bcp.master import Master, Prices
from ..bcp.model import Priced
from ..bcp.nodes import Node
from .capacity_cuts import CapacityCuts
from .dives import Diver
from .listed import search_list
from .model import RoutingModel
from .priced import PricedColumns
from .pricers import Pricers
from .rounds import CutRounds, Plan
from .search import Search
from .settings import Settings
from .tree import RouteTree
from .variables import Variables

_ROOT_PLAN, _NODE_PLAN = Plan(60, 0.02, 2), Plan(60, 0.04, 1)
_FIXING_GAP, _LISTING_GAP = 0.85, 0.7  # as a share of the gap at the last attempt
_SLOW_SECONDS = 1.0  # of one exact search, from which a node gets no more rank-1 cuts
_DIVING_ROUNDS = 150
_DIVING_SHARE = 0.15  # of the rounds of pricing, where nothing else looks for solutions


class ExactColumns(PricedColumns):
    """Capacity cuts come first, under heuristic pricing. Each later round proves the bound, removes arcs,
    tries to list the routes that are left, and else adds rank-1 cuts.

    `improve` gets a turn now and then, and returns whether it is of any use for finding solutions.
    """

    def __init__(
        self,
        variables: Variables,
        search: Search,
        pricers: Pricers,
        settings: Settings,
        improve: Callable[[], bool],
    ) -> None:
        super().__init__(variables, search, pricers)
        self._settings, self._improve = settings, improve
        cuts = CapacityCuts(variables) if settings.capacity_cuts else None
        self.tree = RouteTree(RoutingModel(variables, search, variables.usable, cuts, reports=True), self)
        self._listing_gap = math.inf
        self._dived_rounds = 0

    def enter(self, master: Master, node: Node) -> None:
        super().enter(master, node)
        self._is_root = node is self.tree.root
        self._rounds = CutRounds(self.cuts, _ROOT_PLAN if self._is_root else _NODE_PLAN, not self._is_root)
        self._fixing_gap = self.patience = math.inf
        self.is_proving = False

    def price(self, master: Master, prices: Prices, allowed: Bools) -> Priced:
        priced = super().price(master, prices, allowed)
        if not self.has_given_up:
            return priced
        self.cuts.take_back(master)
        self._rounds.end()
        self.patience, self.has_given_up = math.inf, False
        return replace(priced, again=True)

    def strengthen(self, master: Master, values: Floats, allowed: Bools) -> bool:
        search, has_help = self.search, self._improve()
        if self._settings.dives and (search.routes is None or not has_help) and self._dive(master, allowed):
            return True
        if not self.is_proving:
            self.is_proving = True
            return True
        if self.proof is None:
            return False
        prices, bound = self.proof
        if self._is_root:
            search.stats.root_bound = min(self.node.bound, search.cost)
        if search.routes is not None and bound <= search.cutoff:
            self._fix_arcs(master, prices, allowed, search.cutoff - bound)
            if self._finish_by_list(prices, allowed, search.cutoff - bound):
                self.node.bound = math.inf
        return self.node.bound > search.cutoff or self._cut(master, values, bound)

    def _dive(self, master: Master, allowed: Bools) -> bool:
        if self._dived_rounds > _DIVING_SHARE * self.rounds:
            return False
        before = self.rounds
        Diver(self, master, allowed).run(_DIVING_ROUNDS)
        self._dived_rounds += self.rounds - before + _DIVING_ROUNDS // 10
        return True

    def _fix_arcs(self, master: Master, prices: Prices, allowed: Bools, gap: float) -> None:
        if self._settings.arc_fixing and gap < _FIXING_GAP * self._fixing_gap:
            self._fixing_gap = gap
            question = self.question(prices, allowed)
            allowed &= self.pricers.useful_flows(question, gap + self.box.tolerance, self._short_while)
            master.forbid(allowed)
            if self._is_root:
                self.tree.model.keep(allowed)

    def _finish_by_list(self, prices: Prices, allowed: Bools, gap: float) -> bool:
        """A better solution drives only routes whose reduced costs are within the gap."""
        most = self._settings.most_listed
        if not most or gap >= _LISTING_GAP * self._listing_gap:
            return False
        question = self.question(prices, allowed)
        listed = self.pricers.routes_below(question, gap + self.box.tolerance, most, self._short_while)
        if not listed.is_proven:
            self._listing_gap = gap
            return False
        return search_list(self.tree, listed.routes, prices, self._settings, reports=self._is_root)

    def _cut(self, master: Master, values: Floats, bound: float) -> bool:
        if (
            not self._settings.rank_one_cuts
            or self.exact_seconds > _SLOW_SECONDS
            or self.search.should_stop()
        ):
            return False
        if not (count := self._rounds.cut(master, values, bound, self.search.cutoff)):
            return False
        self.search.stats.cuts += count
        self.is_proving, self.patience = False, 4 * _SLOW_SECONDS
        self.box.restart(master)
        return True

    @property
    def _short_while(self) -> float:
        return max(0.2, 4 * self.exact_seconds, 0.05 * self.search.seconds)
