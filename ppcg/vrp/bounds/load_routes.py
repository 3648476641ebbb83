"""A relaxation of one type's routes: ng-routes that heed only its tightest load."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp.numerics import Indices
from ...pricer import Pricer
from ...pricing import Pricing
from ...problem import Problem, Resource
from .graphs import Graph

MOST_LABEL_BYTES = 200e6

_NG_SIZE = 8
_MOST_PATHS = 300
_MOST_WORK = 6.0  # of one search
_LEAST_SHARE = 1e-4  # of a customer in the load; cycles must use some up
_WORK_PER_ARC = 3e-8


def tightest_load(graph: Graph, is_customer: Bools) -> Resource | None:
    """Of those that every customer adds to."""
    served, fills = graph.arcs.is_entered & is_customer, {}
    for name, commodity in graph.commodities.items():
        shares = commodity.least_gain[served] / commodity.room
        if commodity.is_plain_load and shares.min(initial=1) >= _LEAST_SHARE:
            fills[name] = shares.sum()
    name = max(sorted(fills), key=fills.__getitem__, default=None)
    if name is None or fills[name] <= 1:
        return None
    load = graph.commodities[name].resource
    return Resource("load", node=load.node, limit=load.limit)


class LoadRoutes:
    """Prices them on all arcs, which proves a bound, or on a core of the arcs, which is quicker."""

    def __init__(self, graph: Graph, load: Resource, should_stop: Callable[[], bool]) -> None:
        self.work = 0.0
        self.graph, self.load, self._should_stop = graph, load, should_stop
        self.largest_gain = -min(graph.costs.min(initial=0), 0) - 2 * min(
            graph.end_costs.min(), 0
        )  # of an arc
        n = graph.problem.num_nodes
        self._core = np.zeros((n, n), bool)  # by tail and head
        self._pricers: dict[bool, Pricer] = {}

    def widen_core(self, tails: Sequence[int] | Indices, heads: Sequence[int] | Indices) -> None:
        """In both directions, which keeps a symmetric problem so."""
        if not self._core[tails, heads].all():
            self._core[tails, heads] = self._core[heads, tails] = True
            self._pricers.pop(False, None)

    def price(
        self, duals: Floats, fleet_dual: float, threshold: float, on_all_arcs: bool
    ) -> Generator[None, None, Pricing]:
        """`duals` are by node. It yields whenever it was stopped, and then starts again."""
        if on_all_arcs not in self._pricers:
            problem = self._problem(on_all_arcs)
            yield
            self._pricers[on_all_arcs] = Pricer(
                problem, ng_sets=_NG_SIZE, threads=1, stop=self._should_stop, memory_limit=MOST_LABEL_BYTES
            )
            self.work += self._pricers[on_all_arcs].work
        pricer = self._pricers[on_all_arcs]
        while True:
            yield
            before = pricer.work
            pricing = pricer.price(
                duals,
                _MOST_PATHS,
                effort="exact",
                threshold=threshold,
                fleet_dual=fleet_dual,
                work_limit=_MOST_WORK,
                stop=self._should_stop,
            )
            self.work += pricer.work - before
            if pricing.status != "interrupted":
                break
        if on_all_arcs and pricing.bound < 0:
            tails = [node for path in pricing.paths for node in path.nodes[:-1]]
            self.widen_core(tails, [node for path in pricing.paths for node in path.nodes[1:]])
        return pricing

    def _problem(self, on_all_arcs: bool) -> Problem:
        graph, problem = self.graph, self.graph.problem
        kept = graph.usable.view(bool)
        if not on_all_arcs:
            kept = kept & self._core[problem.arcs[:, 0], problem.arcs[:, 1]]
        node_costs = 2 * graph.end_costs
        if problem.source != problem.target:
            node_costs[[problem.source, problem.target]] /= 2
        self.work += _WORK_PER_ARC * problem.num_arcs
        arcs, costs = problem.arcs[kept], graph.costs[kept]
        return Problem(
            problem.num_nodes, arcs, costs, problem.source, problem.target, [self.load], node_costs
        )
