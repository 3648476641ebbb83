"""The link model as the tree sees it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..._labeling import Engine
from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ...bcp.decisions import Decision, Split
from ...bcp.master import Prices
from ...bcp.model import Model
from ...bcp.numerics import FRACTIONAL, ROUNDING, huge_gains
from ...bcp.rows import Rows
from ..search import Search
from ._bounds import box_bounds
from .capacity_cuts import CapacityCuts
from .cuts import blossom_cuts, link_cuts, passage_cuts, subtour_cuts
from .graph import LinkGraph
from .incumbent import Incumbent
from .quota_cuts import Quota
from .stops import bounds_by_stops
from .support import Remainder, Separator, Support
from .totals import knapsacks, may_wait, total_range
from .walks import WalkBounds
from .window_cuts import WindowCuts


class LinkModel(Model):
    """Building it preprocesses the network and finds a first path. `extra` is as in `LinkGraph`."""

    def __init__(self, search: Search, capacity_cuts: bool, completion_bounds: bool, extra: int = 0) -> None:
        self.search, self.counts = search, search.stats
        self.graph = graph = LinkGraph(search.network, extra)
        self.cost, self.most_terms = graph.cost, graph.num_nodes
        self._huge_gains = huge_gains(graph.cost)
        engine = Engine(search.network, stop_flag=search.stop_flag)
        usable_arcs, self.lower, self.upper = engine.tightened()  # each resource's bounds at each node
        self.incumbent = Incumbent(graph, search, engine)
        self.incumbent.start()
        search.keep_arcs(usable_arcs)
        self._walks = WalkBounds(search) if completion_bounds else None
        quotas = _minimums(graph)
        self._forced = sorted({node for quota in quotas for node in quota.forced_nodes().tolist()})
        self.separators = self._fitting_separators(capacity_cuts, quotas)
        self._alive = np.ones(graph.width, bool)
        self._remainder = Remainder(graph, self._alive, np.zeros(len(graph.tail), bool))
        self._bound_with = np.full(graph.width, -math.inf)
        self._synced: tuple[Bools, float] | None = None
        if stops := [node for node in self._forced if node != graph.depot]:
            self._bound_arcs(bounds_by_stops(search.network, stops, search.alive, search.should_stop))

    @property
    def cutoff(self) -> float:
        return self.incumbent.cutoff

    def base_rows(self) -> Rows:
        forced = Rows.of(Sparse.units(self._forced, self.graph.width), lower=1)
        return Rows.stack([self.graph.base_rows(self._alive), forced])

    def alive(self, bound_with: Floats | None = None) -> Bools:
        """Drops the variables that the root's bounds or another method rule out, and tells the others."""
        search, graph = self.search, self.graph
        if bound_with is not None:
            np.maximum(self._bound_with, bound_with, out=self._bound_with)
        elif self._synced and self._synced[0] is search.alive and self._synced[1] == search.cost:
            return self._alive
        elif self._walks is not None:
            self._walks.remove_arcs()
        cost = search.cost
        alive = self._alive & graph.alive_variables(search.alive) & ~(self._bound_with > self.cutoff)
        if (self._alive > alive).any():
            graph.propagate(alive)
            self._alive = alive
            search.keep_arcs(graph.alive_arcs(alive))
        self._synced = search.alive, cost
        return self._alive

    def settle(self, allowed: Bools, decisions: Sequence[Decision]) -> bool:
        """A node is settled if it has no path but one that its required links spell out, which is offered."""
        graph, required = self.graph, _required(decisions)
        graph.propagate(allowed, required)
        if not allowed[[graph.depot, *self._forced, *required]].all():
            return True
        if max(required, default=0) < graph.num_nodes:
            return not allowed[graph.links].any()
        fixed = np.zeros(graph.width)
        fixed[required] = 1
        if graph.reaches_target(arcs := graph.walk(fixed)):
            self.incumbent.offer(arcs)
            return True
        return not (allowed[graph.links] > fixed[graph.links]).any()

    def follow(self, point: Floats, at_root: bool) -> Rows:
        return self.incumbent.follow(point, eager=at_root)

    def separate(self, point: Floats, alive: Bools, least_violation: float) -> Rows:
        if alive is not self._remainder.alive:
            self._remainder = Remainder(self.graph, alive, self._remainder.in_use)
        support = Support(self._remainder, point, least_violation)
        self._remainder.in_use[support.links] = True
        found = []
        for separator in self.separators:
            found.append(separator(support))
            support.cuts_found += len(found[-1])
        return Rows.stack(found)

    def splits(self, point: Floats, allowed: Bools, decisions: Sequence[Decision]) -> list[Split]:
        """On a node (33) before a link (34), since nodes settle what a path collects."""
        n, is_free = self.graph.num_nodes, allowed[: self.graph.links.stop].copy()
        is_free[_required(decisions)] = False
        huge = self._huge_gains
        if is_free[huge].any() and point[huge].max() < FRACTIONAL:  # unused, they only blur the bound
            return [Split((int(huge[is_free[huge]][0]),))]
        free = np.flatnonzero(is_free)
        fractional = free[np.minimum(point[free], 1 - point[free]) > FRACTIONAL]
        if not len(fractional):
            links = free[free >= n]
            return [Split((int(links[point[links].argmax()]),))]
        return [
            Split((v,)) for v in (fractional[fractional < n] if fractional[0] < n else fractional).tolist()
        ]

    def report(self, bound: float, is_root: bool) -> None:
        search = self.search
        if is_root and math.isfinite(root_bound := min(bound, search.cost)):
            search.stats.root_bound = float(root_bound)
        if math.isfinite(bound):
            search.raise_bound(self.incumbent.rounded_up(bound))

    def should_stop(self) -> bool:
        return self.search.should_stop()

    def _bound_arcs(self, bounds: Floats | None) -> None:
        graph = self.graph
        if bounds is not None:
            self._bound_with[graph.links] = np.minimum(bounds[graph.forward], bounds[graph.backward])
            self.report(bounds.min(initial=math.inf), is_root=False)

    def _fitting_separators(self, capacity_cuts: bool, quotas: list[Quota]) -> list[Separator]:
        graph, network = self.graph, self.graph.network
        found: list[Separator] = [subtour_cuts] if graph.directed else [subtour_cuts, link_cuts]
        if graph.has_ends:
            found.append(passage_cuts)
        for r, use in enumerate(network.use):
            if may_wait(network, r) or (use < 0).any():
                cuts = WindowCuts(graph, r, self.lower[r], self.upper[r])
                found += [cuts.late_stretch_cuts, cuts.reach_cuts, cuts.flow_cuts]
        if not capacity_cuts:
            return found
        for knapsack in knapsacks(network):
            if knapsack.is_a_load:
                capacity = CapacityCuts(knapsack)
                found += [capacity.multistar_cuts, capacity.cover_cuts]
        found += [quota.detour_cuts for quota in quotas if quota.gains[self._forced].sum() < quota.needed]
        found.append(Quota(graph, -network.cost, lambda: -self.cutoff).detour_cuts)
        return [*found, blossom_cuts]


def _minimums(graph: LinkGraph) -> list[Quota]:
    totals = [(use, total_range(graph.network, r)[0]) for r, use in enumerate(graph.network.use)]
    return [Quota(graph, use, partial(float, least)) for use, least in totals if least > 0]


def bound_by_variables(
    graph: LinkGraph, prices: Prices, allowed: Bools, nodes_only: bool = False
) -> tuple[float, Floats]:
    """The bound from each allowed node and link being in [0, 1], and the bounds with each one at 1."""
    reduced = prices.reduced[: graph.num_nodes if nodes_only else graph.links.stop]
    return box_bounds(prices.constant, reduced, allowed, graph.num_nodes, graph.tail, graph.head, ROUNDING)


def _required(decisions: Sequence[Decision]) -> list[int]:
    return [decision.variables[0] for decision in decisions]
