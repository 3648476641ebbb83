"""Routes as the columns of the tree's master: one round of column generation at a time."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ...bcp.decisions import Decision
from ...bcp.master import Master, Prices
from ...bcp.model import Formulation, Priced
from ...bcp.nodes import Node
from ...bcp.numerics import FRACTIONAL, Indices
from ..cuts.rank_one import RankOneCuts
from ..fleet import Route
from ..search import Search
from ..variables import Variables
from .box import Box
from .pairs import NodePairs

_MOST_COLUMNS_PER_ROW = 10
_UNPRICED_SHARE = 0.03  # of a node's gap, by which its bound may stay below its LP
_PRICING_ROUNDING = 1e-13  # of a reduced cost, as a share of the duals


class Found(NamedTuple):
    """What pricing found: the numbers of some routes, and by type a bound on all reduced costs."""

    tags: Indices
    least: Floats
    is_proven: bool


class RouteColumns(Formulation):
    """The set-partitioning master. A column's tag is its route's place in `routes`.

    The LP is solved when pricing finds nothing and the box does not bind. Until `is_proving` is set, only
    heuristics look, so that no proof is spent on an LP that is about to be cut. When it is `costless`, every
    cost counts as zero.
    """

    def __init__(
        self,
        variables: Variables,
        search: Search,
        pairs: NodePairs,
        full_memory: bool,
        costless: bool = False,
    ) -> None:
        self.variables, self.search, self.pairs, self.costless = variables, search, pairs, costless
        self.box = Box(variables, costless)
        self.cuts = RankOneCuts(variables, full_memory)
        self.routes: list[Route] = []
        self.permanent_columns = self.box.num_columns + int(variables.fleet.is_optional.sum())
        self.node = Node(variables.usable)
        self.decisions: Sequence[Decision] = ()
        self.is_proving, self.takes_solutions = False, True
        self.proof: tuple[Prices, float] | None = None  # the last solve's prices and bound, if it was final
        self._solved_centre: Floats | None = None  # at a node without solutions, duals grow without bound
        self._no_news = np.full(variables.width, -np.inf)

    @abstractmethod
    def find(self, master: Master, prices: Prices, allowed: Bools, exactly: bool) -> Found:
        """Routes with a reduced cost below minus the box's tolerance."""

    @abstractmethod
    def find_on_ray(self, ray: Prices, allowed: Bools, threshold: float) -> Found:
        """Routes that are below the threshold when their costs count as zero."""

    def is_worth_a_round(self, found: Found) -> bool:
        """Whether what heuristics found is enough to go on with them."""
        return True

    def start(self, master: Master, alive: Bools) -> None:
        variables = self.variables
        self.box.add_to(master)
        master.add_columns(
            Sparse.units(variables.skips[variables.fleet.is_optional], variables.width), np.inf
        )

    def enter(self, master: Master, node: Node) -> None:
        self.node, self.decisions = node, node.decisions
        if self.routes:
            self.box.restart(master, self._solved_centre)

    def price(self, master: Master, prices: Prices, allowed: Bools) -> Priced:
        self.proof = None
        if self.node.bound > self.search.cutoff or self.search.should_stop():
            return Priced(0, -math.inf, self._no_news)
        exactly = self.is_proving
        found = self.find(master, prices, allowed, exactly)
        binds = self.box.binds(master) and not master.was_cut_off
        if binds and master.objective > self.search.cutoff and not (exactly or len(found.tags)):
            found = self.find(master, prices, allowed, True)  # or the box might grow for ever
        bound = self.bound(prices, allowed, found.least)
        is_new = not np.isin(found.tags, master.tags).all()
        if binds and not is_new and self.search.routes is None and master.objective > self._ceiling:
            found, is_infeasible = self._test_ray(prices, allowed)
            bound = math.inf if is_infeasible else bound
        elif not binds and self._may_end(master, found, bound):
            found = found._replace(tags=found.tags[:0])
        added = self._advance(master, prices, found.tags)
        if not (added or binds or master.was_cut_off):
            self.proof = (prices, bound) if found.is_proven else None
            self._solved_centre = self.box.centre
            if self.takes_solutions:
                self.offer_if_whole(master)
        return Priced(added, bound, self._no_news, again=bool(added or binds))

    def estimate(self, master: Master, allowed: Bools, decisions: Sequence[Decision], rounds: int) -> float:
        """The LP's objective after some heuristic rounds at another node, or `inf` if it seems to have no
        solution. `resume` goes back."""
        master.restrict(allowed, decisions)
        self.decisions = decisions
        self.box.restart(master)
        while True:
            prices = master.solve()[1]
            if self.search.should_stop():
                return math.inf
            objective, binds = master.objective, self.box.binds(master)
            if rounds <= 0 and not binds:
                return objective
            if rounds <= 0 and self.is_far_off(master):
                return math.inf
            if self._advance(master, prices, self.find(master, prices, allowed, False).tags):
                rounds -= 1
            elif not binds:
                return objective
            elif objective > min(self.search.cutoff, self._ceiling):
                return math.inf

    def is_far_off(self, master: Master) -> bool:
        """Whether the LP is so far above the cutoff that more routes will hardly bring it back."""
        fleet, cutoff = self.variables.fleet, self.search.cutoff
        return master.objective > cutoff + abs(cutoff) + fleet.size * fleet.typical_cost

    def resume(self, master: Master, allowed: Bools, centre: Floats) -> None:
        master.restrict(allowed, self.node.decisions)
        self.decisions = self.node.decisions
        self.box.restart(master, centre)

    def bound(self, prices: Prices, allowed: Bools, least: Floats, safely: bool = True) -> float:
        """The Lagrangian bound: each vehicle may drive a route of the least reduced cost.

        `safely` allows for the rounding in pricing.
        """
        variables, fleet = self.variables, self.variables.fleet
        skipped = np.minimum(prices.reduced[variables.skips[allowed[variables.skips]]], 0)
        driven = [most * min(cost, 0) for most, cost in zip(self._most_routes(), least, strict=True) if most]
        duals = (
            np.abs(prices.reduced[variables.visits]).sum()
            + np.abs(prices.reduced[variables.kinds]) @ fleet.most
        )
        return math.fsum([prices.constant, *skipped, *driven, -_PRICING_ROUNDING * duals * safely])

    def columns(self, routes: Sequence[Route]) -> Sparse:
        columns = self.variables.columns(routes)
        if len(self.cuts):
            columns = columns.plus(self.cuts.entries(columns))
        return columns.plus(self.pairs.entries(columns)) if len(self.pairs) else columns

    def add(self, master: Master, tags: Indices) -> Sparse:
        """Put those of these routes into the LP that are not there, and return their columns."""
        tags = np.setdiff1d(tags, master.tags)
        routes = [self.routes[tag] for tag in tags.tolist()]
        columns = self.columns(routes)
        if routes:
            master.add_columns(columns, np.inf, tags)
            self.box.note_costs(np.array([route.path.cost for route in routes]))
            self.search.stats.columns += len(routes)
        return columns

    def used_routes(self, master: Master) -> list[tuple[float, Route]]:
        """Those of the last solve with their values, the heaviest first."""
        values, tags = master.values, master.tags[: len(master.values)]
        used = np.flatnonzero((values > FRACTIONAL) & (tags >= 0))
        return [(values[k], self.routes[tags[k]]) for k in used[np.argsort(-values[used], kind="stable")]]

    def offer_if_whole(self, master: Master) -> None:
        """Routes through the same customers may share a vehicle; the cheapest of them does as well."""
        used, fleet = self.used_routes(master), self.variables.fleet
        if len(used) <= 3 * sum(value for value, _ in used) or fleet.stations:
            by_cost = sorted((route for _, route in used), key=lambda route: -route.path.cost)
            self.search.offer({frozenset(fleet.customers(route)): route for route in by_cost}.values())

    @property
    def _ceiling(self) -> float:
        return 0.0 if self.costless else self.variables.fleet.ceiling

    def _may_end(self, master: Master, found: Found, bound: float) -> bool:
        """The last rounds are the dearest, and of no use where cuts or a branch must follow anyway."""
        if not (self.is_proving or self.is_worth_a_round(found)):
            return True
        if not (found.is_proven and self.takes_solutions and self.search.routes) or master.was_cut_off:
            return False
        if master.objective - bound >= _UNPRICED_SHARE * (self.search.cutoff - master.objective):
            return False
        values = master.columns.combine(master.values)[self.variables.flows]
        return bool((np.abs(values - np.rint(values)) > FRACTIONAL).any())

    def _most_routes(self) -> Floats:
        """By type, as the fleet and the branches allow."""
        kinds, most = self.variables.kinds, self.variables.fleet.most
        for decision in self.decisions:
            if decision.variables[0] in kinds:
                most = np.where(np.isin(kinds, decision.variables), np.minimum(most, decision.most), most)
        return most

    def _advance(self, master: Master, prices: Prices, tags: Indices) -> int:
        """Add routes and move the box. Returns how many were new."""
        is_crowded = len(master.tags) > _MOST_COLUMNS_PER_ROW * (self.variables.num_rows + 20)
        if is_crowded and not np.isin(tags, master.tags).all():
            self._drop_dearest_half(master, prices)
        added = self.add(master, tags)
        if master.was_cut_off:
            return added.height
        if added.height or self.box.binds(master):
            self.box.follow(master, self.box.duals(prices), added, added.dot(prices.reduced))
        else:
            self.box.centre = self.box.duals(prices)
        return added.height

    def _drop_dearest_half(self, master: Master, prices: Prices) -> None:
        reduced = master.columns.dot(prices.reduced)
        doomed = (reduced > max(np.median(reduced), 10 * self.box.tolerance)) & (master.tags >= 0)
        master.delete_columns(doomed)
        master.values = master.values[~doomed]

    def _test_ray(self, prices: Prices, allowed: Bools) -> tuple[Found, bool]:
        """Duals that outgrow all costs are nearly a Farkas ray. If no route refutes it, it is a proof."""
        variables = self.variables
        ray, none = self.box.without_costs(prices), np.zeros(len(variables.kinds))
        threshold = -max(self.bound(ray, allowed, none), 0) / (2 * variables.fleet.most.sum() + 1)
        found = self.find_on_ray(ray, allowed, threshold)
        return found, self.bound(ray, allowed, found.least) > self.box.tolerance
