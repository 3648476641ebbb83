"""Columns that come from a list: the integer program that is left once routes have been enumerated."""

from __future__ import annotations

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp.master import Master, Prices
from ...bcp.nodes import Node
from ..cuts.rounds import CutRounds, Plan
from ..fleet import Route
from ..model import RoutingModel
from ..primal.improver import Improver
from ..settings import Settings
from ..tree import HastyTree, RouteTree
from .generation import Found, RouteColumns
from .pairs import NodePairs

_ROUTES_PER_ROUND = 150
_FIRST_ROUTES_PER_ROW = 8
_WORTH_DROPPING = 0.1  # of the list, once a better solution has made that useless
_ROOT_PLAN, _NODE_PLAN = Plan(100, 0.015, 2), Plan(50, 0.1, 1)


class ListedColumns(RouteColumns):
    """Pricing is one product with a matrix. So cuts cost it nothing and have full memories, and a route
    leaves the list as soon as its reduced cost passes the gap."""

    def __init__(
        self, model: RoutingModel, routes: list[Route], adds_cuts: bool, improver: Improver | None
    ) -> None:
        super().__init__(model.variables, model.search, NodePairs(model.variables), full_memory=True)
        self.routes, self.is_proving = routes, True
        self._model, self._adds_cuts, self._improver = model, adds_cuts, improver
        self._list, self._tags = self.variables.columns(routes), np.arange(len(routes))
        self._pairs_in_list = 0
        self._bounds = np.full(len(routes), -np.inf)  # on the solutions that drive each route, from the root
        model.keep(self._used_by(np.ones(len(routes), bool)))

    def take_over(self, master: Master, parent: RouteColumns, parent_master: Master, prices: Prices) -> None:
        """Start from the cuts and the duals of the master that the list was made for."""
        reduced = self._list.plus(parent.cuts.entries(self._list)).dot(prices.reduced)
        self.add(master, np.argsort(reduced)[: _FIRST_ROUTES_PER_ROW * self.variables.num_rows])
        master.add_rows(parent_master.cuts.restricted(self._model.alive()))
        self.cuts.inherit(master, parent.cuts)
        self._list = self.cuts.refreshed(self._list)
        self.box.centre = parent.box.duals(prices)

    def enter(self, master: Master, node: Node) -> None:
        super().enter(master, node)
        self._is_root = node.branch is None
        if (self._bounds > self.search.cutoff).sum() > _WORTH_DROPPING * len(self._bounds):
            self._drop_useless()
        self._rounds = CutRounds(self.cuts, _ROOT_PLAN if self._is_root else _NODE_PLAN, with_larger=True)

    def find(self, master: Master, prices: Prices, allowed: Bools, exactly: bool) -> Found:
        return self.find_on_ray(prices, allowed, -self.box.tolerance)

    def find_on_ray(self, ray: Prices, allowed: Bools, threshold: float) -> Found:
        reduced = self._reduced_costs(ray, allowed)
        below = np.flatnonzero(reduced < threshold)
        best = below[np.argsort(reduced[below], kind="stable")[:_ROUTES_PER_ROUND]]
        return Found(self._tags[best], np.full(len(self.variables.kinds), reduced.min(initial=np.inf)), True)

    def strengthen(self, master: Master, values: Floats, allowed: Bools) -> bool:
        if self.proof is None:
            return False
        prices, bound = self.proof
        if self._improver is not None:
            self._improver.take_turn(self.used_routes(master))
        bounds = bound + self._reduced_costs(prices, allowed)
        is_useful = bounds <= self.search.cutoff
        allowed &= self._used_by(is_useful)
        master.forbid(allowed)
        if self._is_root:
            self._model.keep(allowed)
            doomed = np.isin(master.tags, self._tags[~is_useful]) & (values == 0)
            master.delete_columns(doomed)
            values = master.values = values[~doomed]
            self._bounds = np.maximum(self._bounds, bounds)
            self._drop_useless()
        count = self._adds_cuts and self._rounds.cut(master, values, bound, self.search.cutoff, 0.0)
        if count:
            self.search.stats.cuts += count
            self._list = self.cuts.refreshed(self._list)
            self.box.restart(master)
        return bool(count)

    def _drop_useless(self) -> None:
        kept = np.flatnonzero(self._bounds <= self.search.cutoff)
        self._list, self._tags, self._bounds = self._list.take(kept), self._tags[kept], self._bounds[kept]

    def _reduced_costs(self, prices: Prices, allowed: Bools) -> Floats:
        if self._pairs_in_list < len(self.pairs):
            others = self._list.restricted(~self.variables.mask(self.variables.pairs))
            self._list, self._pairs_in_list = others.plus(self.pairs.entries(others)), len(self.pairs)
        return self._list.dot(np.where(allowed, prices.reduced, np.inf))

    def _used_by(self, routes: Bools) -> Bools:
        """The variables, less the flows that none of these routes has."""
        return (self._list.combine(routes.astype(float)) != 0) | ~self.variables.mask(self.variables.flows)


def search_list(
    tree: RouteTree,
    routes: list[Route],
    prices: Prices,
    settings: Settings,
    improver: Improver,
    reports: bool,
) -> bool:
    """Find the best solution that drives only these routes. Returns False if it was stopped.

    A listed route stands for all of its type through its nodes, so it may break a branch on flows. Those are
    left behind. Its bounds count for the whole problem if it `reports`.
    """
    outer = tree.model
    model = RoutingModel(outer.variables, outer.search, outer.variables.usable, outer.capacity_cuts, reports)
    return _run(
        RouteTree, model, ListedColumns(model, routes, settings.rank_one_cuts, improver), tree, prices
    )


def try_list(tree: RouteTree, routes: list[Route], prices: Prices, most_nodes: int) -> None:
    """Look for a better solution among these routes, in a small tree."""
    model = _side_model(tree)
    model.last_node = model.counts.nodes + most_nodes
    _run(RouteTree, model, ListedColumns(model, routes, False, None), tree, prices)


def skim_list(tree: RouteTree, routes: list[Route], prices: Prices, seconds: float) -> None:
    """The same in haste, with nodes that are not counted."""
    model, nodes = _side_model(tree), tree.model.counts.nodes
    model.last_second = model.search.seconds + seconds
    _run(HastyTree, model, ListedColumns(model, routes, False, None), tree, prices)
    model.counts.nodes = nodes


def _side_model(tree: RouteTree) -> RoutingModel:
    outer = tree.model
    return RoutingModel(outer.variables, outer.search, outer.variables.usable, None, reports=False)


def _run(
    kind: type[RouteTree], model: RoutingModel, columns: ListedColumns, outer: RouteTree, prices: Prices
) -> bool:
    tree, variables = kind(model, columns), model.variables
    is_kept = ~variables.mask(np.append(variables.flows, variables.pairs))
    decisions = tuple(d for d in outer.columns.node.decisions if is_kept[d.variables[0]])
    tree.root = Node(outer.columns.node.allowed(tree.alive) | ~is_kept, decisions)
    columns.take_over(tree.master, outer.columns, outer.master, prices)
    return tree.run()
