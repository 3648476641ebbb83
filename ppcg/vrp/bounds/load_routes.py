"""A relaxation of one type's routes: ng-routes that heed only its tightest load."""

from __future__ import annotations

from collections.abc import Callable, Generator

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp.numerics import Indices
from ...pricer import Pricer
from ...pricing import Pricing
from ...problem import Problem, Resource
from .graphs import Graph

_NG_SIZES = 8, 5, 3, 2  # the next follows if a search is too hard
_MOST_PATHS = 300
_MOST_WORK = 5.0  # of one search
_LEAST_SHARE = 1e-4  # of a customer in the load; cycles must use some up
_WORK_PER_ARC = 3e-8


def label_bytes(num_nodes: int) -> float:
    """The most that all pricers together may take for their labels."""
    return min(4e7 + 5e5 * num_nodes, 3.5e8)


def tightest_load(graph: Graph, is_customer: Bools) -> Resource | None:
    """Of those that every customer adds to."""
    served, fills = graph.arcs.is_entered & is_customer, {}
    for name, commodity in graph.commodities.items():
        shares = commodity.least_gain[served] / commodity.room
        if commodity.is_plain_load and shares.min(initial=1) >= _LEAST_SHARE:
            fills[name] = shares.sum()
    if max(fills.values(), default=0) <= 1:
        return None
    load = graph.commodities[max(sorted(fills), key=fills.__getitem__)].resource
    return Resource("load", node=load.node, limit=load.limit)


class LoadRoutes:
    """Prices them on all arcs, which proves a bound, or on a core of the arcs, which is quicker."""

    def __init__(self, graph: Graph, load: Resource, memory: float, should_stop: Callable[[], bool]) -> None:
        self.graph, self.load, self._should_stop = graph, load, should_stop
        self.largest_gain = -graph.costs.min(initial=0) - 2 * graph.end_costs.min(initial=0)  # of an arc
        problem, kept = graph.problem, graph.usable.view(bool)
        node_costs = 2 * graph.end_costs
        if problem.source != problem.target:
            node_costs[[problem.source, problem.target]] /= 2
        n, arcs = problem.num_nodes, problem.arcs[kept]
        relaxed = Problem(n, arcs, graph.costs[kept], problem.source, problem.target, [load], node_costs)
        self._ng_sizes = list(_NG_SIZES)
        self._pricer = Pricer(relaxed, ng_sets=_NG_SIZES[0], threads=1, memory_limit=memory, stop=should_stop)
        self._core, self._outside = np.zeros((n, n), bool), np.zeros(0, int)  # by tail and head; by arc
        self._own_work = _WORK_PER_ARC * problem.num_arcs

    @property
    def work(self) -> float:
        return self._own_work + self._pricer.work

    def widen_core(self, tails: Indices, heads: Indices) -> None:
        """In both directions, which keeps a symmetric problem so."""
        self._core[tails, heads] = self._core[heads, tails] = True
        arcs = self._pricer.problem.arcs
        self._outside = np.flatnonzero(~self._core[arcs[:, 0], arcs[:, 1]])

    def price(
        self, duals: Floats, fleet_dual: float, threshold: float, on_all_arcs: bool
    ) -> Generator[None, None, Pricing | None]:
        """`duals` are by node. None if it is too hard with any ng-sets. After a stop it tries again."""
        while True:
            yield
            pricing = self._pricer.price(
                duals,
                _MOST_PATHS,
                effort="exact",
                threshold=threshold,
                fleet_dual=fleet_dual,
                forbidden_arcs=None if on_all_arcs else self._outside,
                work_limit=_MOST_WORK,
                stop=self._should_stop,
            )
            if pricing.status == "optimal":
                break
            if pricing.status != "interrupted":
                del self._ng_sizes[0]
                if not self._ng_sizes:
                    return None
                self._pricer.set_ng_sets(self._ng_sizes[0])
        if on_all_arcs and pricing.paths:
            arcs = self._pricer.problem.arcs[[arc for path in pricing.paths for arc in path.arcs]]
            self.widen_core(*arcs.T)
        return pricing
