"""What branch-cut-and-price does at a node between solving its LP and branching."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._support.validate import Bools, Floats
from ..bcp.master import Master, Prices
from ..bcp.model import Priced
from ..bcp.nodes import Node
from ..bcp.numerics import FRACTIONAL
from ..pricer import Pricer
from .columns.enumeration import Enumeration
from .columns.generation import Found
from .columns.listed import search_list
from .columns.neighbourhoods import Neighbourhoods
from .columns.priced import HARD_SECONDS, PricedColumns
from .columns.pricers import Pricers
from .cuts.capacity import CapacityCuts
from .cuts.rounds import CutRounds, Plan
from .fleet import Route
from .model import RoutingModel
from .primal.effort import PrimalSearch
from .primal.improver import Improver
from .search import Search
from .settings import Settings
from .tree import CarefulTree
from .variables import Variables

_ROOT_PLAN, _NODE_PLAN = Plan(60, 0.03, 2), Plan(60, 0.05, 1)
_FIXING_GAP = 0.85  # as a share of the gap at the last attempt
_QUICK_SECONDS = 0.15  # of one exact search, up to which ng-sets grow
_PROVING_SECONDS = 0.7  # of exact pricing between two looks for capacity cuts
_FIRST_BOUND_SECONDS = 1.0
_NG_SIZES = (24, 14, 8)
_SLOW_SECONDS = 1.0  # of one exact search, from which a node gets no more rank-1 cuts


class ExactColumns(PricedColumns):
    """Capacity cuts come first, under heuristic pricing. Each later round proves the bound, removes arcs,
    tries to list the routes that are left, and else adds rank-1 cuts.
    """

    def __init__(
        self,
        variables: Variables,
        search: Search,
        make_pricer: Callable[..., Pricer],
        settings: Settings,
        improver: Improver,
        types_at_once: int,
    ) -> None:
        pricers = [make_pricer(problem) for problem in search.fleet.priced_problems]
        super().__init__(variables, search, Pricers(variables, search, pricers, types_at_once))
        self._neighbourhoods, self._ng_sizes = Neighbourhoods(search.fleet, make_pricer), list(_NG_SIZES)
        self.hard_seconds = settings.elementary_seconds
        self._settings, self._improver = settings, improver
        cuts = CapacityCuts(variables) if settings.capacity_cuts else None
        self.tree = CarefulTree(RoutingModel(variables, search, variables.usable, cuts, reports=True), self)
        self._enumeration = Enumeration(self.pricers, search, settings.most_listed)
        self._proving_since, self._next_bound = 0.0, _FIRST_BOUND_SECONDS
        self._primal = PrimalSearch(self.tree, self, improver, settings)

    def enter(self, master: Master, node: Node) -> None:
        super().enter(master, node)
        self._is_root = node is self.tree.root
        is_top = self._may_leave_early = node in self.tree.tops
        self._rounds = CutRounds(self.cuts, _ROOT_PLAN if is_top else _NODE_PLAN, not is_top)
        self._fixing_gap = self.patience = math.inf
        self.is_proving = False

    def find(self, master: Master, prices: Prices, allowed: Bools, exactly: bool) -> Found:
        """Heuristics give no bound, so until the first proof, now and then a short exact search
        takes their place."""
        seconds = self.search.seconds
        if not exactly and seconds > self._next_bound and not self.box.binds(master):
            self._next_bound = 2 * seconds
            if (found := self.ask(self.question(prices, allowed), "exact", seconds / 10)).is_proven:
                return found
        elif self.decisions and self.exact_seconds < _QUICK_SECONDS and self.is_far_off(master):
            # A branch that leaves no solution is closed by a bound long before its LP is solved.
            if (found := self.ask(self.question(prices, allowed), "exact", _QUICK_SECONDS)).is_proven:
                return found
            self.exact_seconds = _QUICK_SECONDS
        return super().find(master, prices, allowed, exactly)

    def price(self, master: Master, prices: Prices, allowed: Bools) -> Priced:
        priced = super().price(master, prices, allowed)
        if priced.added and self.search.seconds > self._proving_since + _PROVING_SECONDS:
            self.is_proving = False  # the LP has moved, so capacity cuts get another look
        if self.patience > 0:
            return priced
        self.cuts.take_back(master)
        self._rounds.end()
        self.patience = math.inf
        return replace(priced, again=True)

    def relax_pricing(self) -> bool:
        """Large ng-sets lose little of the bound. Smaller ones lose more than cuts gain, so they are only for
        where no search has come to its end."""
        if not self._ng_sizes or (self.pricers.relaxed and self._next_bound == math.inf):
            return False
        self.pricers.relaxed = self._neighbourhoods.start(self._ng_sizes.pop(0))
        self.hard_seconds = HARD_SECONDS
        return self.pricers.relaxed is not None

    def strengthen(self, master: Master, values: Floats, allowed: Bools) -> bool:
        search = self.search
        if self._primal.follow(allowed):
            return True
        if not self.is_proving:
            self.is_proving, self._proving_since = True, search.seconds
            return True
        if self.proof is None:
            return False
        prices, bound = self.proof
        self._next_bound = math.inf
        if self._is_root:
            search.stats.root_bound = min(self.node.bound, search.cost)
        if self._may_leave_early:
            self._may_leave_early = False
            leaves = self.tree.leaves_early(self.node, master.columns.combine(values), allowed)
            if leaves is not None:
                return not leaves
        if search.routes is not None and bound <= search.cutoff:
            self._fix_arcs(master, prices, allowed, search.cutoff - bound)
            if self._finish_by_list(prices, allowed, search.cutoff - bound):
                self.node.bound = math.inf
            elif self._primal.try_short_list(prices, allowed, self._enumeration.sample):
                return True
        if self.node.bound > search.cutoff:
            return True
        cyclic = self._cycles_to_forbid(master, values)
        was_cut = self._cut(master, values, bound)
        if cyclic and (was_cut or self._has_whole_flows(master, values)):
            self._forbid_cycles(master, cyclic)
            return True
        return was_cut

    def _cycles_to_forbid(self, master: Master, values: Floats) -> list[Route]:
        """The LP's routes with a cycle, while pricing is quick or where no branch could cut them off."""
        if self.exact_seconds > _QUICK_SECONDS and not self._has_whole_flows(master, values):
            return []
        return [route for _, route in self.used_routes(master) if not self.search.fleet.is_elementary(route)]

    def _has_whole_flows(self, master: Master, values: Floats) -> bool:
        flows = master.columns.combine(values)[self.variables.flows]
        return bool((np.abs(flows - np.rint(flows)) <= FRACTIONAL).all())

    def _forbid_cycles(self, master: Master, routes: list[Route]) -> None:
        self.pricers.relaxed = self._neighbourhoods.forbid(routes)
        doomed = master.columns.dot(self.variables.mask(np.array([self.variables.cycle])).astype(float)) > 0
        doomed[doomed] = [not self._neighbourhoods.allows(self.routes[tag]) for tag in master.tags[doomed]]
        master.delete_columns(doomed)

    def _fix_arcs(self, master: Master, prices: Prices, allowed: Bools, gap: float) -> None:
        if self._settings.arc_fixing and gap < _FIXING_GAP * self._fixing_gap:
            self._fixing_gap = gap
            question = self.question(prices, allowed)
            seconds = max(0.15, 6 * self.exact_seconds, 0.05 * self.search.seconds)
            allowed &= self.pricers.useful_flows(question, gap + self.box.tolerance, seconds)
            master.forbid(allowed)
            if self._is_root:
                self.tree.model.keep(allowed)

    def _finish_by_list(self, prices: Prices, allowed: Bools, gap: float) -> bool:
        """A better solution drives only routes whose reduced costs are within the gap."""
        question, is_root = self.question(prices, allowed), self._is_root
        routes = self._enumeration.routes(question, gap + self.box.tolerance, self.exact_seconds)
        if routes is None:
            return False
        return search_list(self.tree, routes, prices, self._settings, self._improver, reports=is_root)

    def _cut(self, master: Master, values: Floats, bound: float) -> bool:
        if (
            not self._settings.rank_one_cuts
            or self.exact_seconds > _SLOW_SECONDS
            or self.search.should_stop()
        ):
            return False
        if not (count := self._rounds.cut(master, values, bound, self.search.cutoff, self.exact_seconds)):
            return False
        self.search.stats.cuts += count
        self.is_proving, self.patience = False, 4 * (_SLOW_SECONDS + self.exact_seconds)
        self.box.restart(master, narrow=True)
        return True
