"""Relaxations of one type's routes, and their pricing. The usual one heeds only the tightest load."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import NamedTuple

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


class Relaxation(NamedTuple):
    """Each route of a type is one or more paths of the problems, which together cost no more."""

    problems: list[Problem]  # on the same arcs
    shares: Floats  # by node, how much of a path it fills
    least: float  # of its paths in a plan
    most: float
    largest_gain: float  # of an arc


def on_one_load(graph: Graph, is_customer: Bools) -> Relaxation | None:
    if (load := tightest_load(graph, is_customer)) is None:
        return None
    problem, kept = graph.problem, graph.usable.view(bool)
    node_costs = 2 * graph.end_costs
    if problem.source != problem.target:
        node_costs[[problem.source, problem.target]] /= 2
    n, arcs = problem.num_nodes, problem.arcs[kept]
    relaxed = Problem(n, arcs, graph.costs[kept], problem.source, problem.target, [load], node_costs)
    gain = -graph.costs.min(initial=0) - 2 * graph.end_costs.min(initial=0)
    return Relaxation([relaxed], load.node / load.limit, graph.least, graph.most, gain)


class RelaxedRoutes:
    """Prices their ng-routes on all arcs, which proves a bound, or on a core of the arcs, which is quicker.

    Raises InputError if such a route could circle for ever.
    """

    def __init__(
        self, graph: Graph, relaxation: Relaxation, memory: float, should_stop: Callable[[], bool]
    ) -> None:
        self.relaxation, self._should_stop = relaxation, should_stop
        problems, n = relaxation.problems, relaxation.problems[0].num_nodes
        self.arcs, self._ng_sizes = problems[0].arcs, list(_NG_SIZES)
        self._pricers = [
            Pricer(
                own, ng_sets=_NG_SIZES[0], threads=1, memory_limit=memory / len(problems), stop=should_stop
            )
            for own in problems
        ]
        self._core, self._outside = np.zeros((n, n), bool), np.zeros(0, int)  # by tail and head; by arc
        self._own_work = _WORK_PER_ARC * graph.problem.num_arcs

    @property
    def work(self) -> float:
        return self._own_work + sum(pricer.work for pricer in self._pricers)

    def widen_core(self, tails: Indices, heads: Indices) -> None:
        """In both directions, which keeps a symmetric problem so."""
        self._core[tails, heads] = self._core[heads, tails] = True
        self._outside = np.flatnonzero(~self._core[self.arcs[:, 0], self.arcs[:, 1]])

    def price(
        self, duals: Floats, fleet_dual: float, threshold: float, on_all_arcs: bool
    ) -> Generator[None, None, Pricing | None]:
        """`duals` are by node. None if it is too hard with any ng-sets. After a stop it tries again."""
        found: list[Pricing] = []
        while len(found) < len(self._pricers):
            yield
            pricing = self._pricers[len(found)].price(
                duals,
                _MOST_PATHS // len(self._pricers),
                effort="exact",
                threshold=threshold,
                fleet_dual=fleet_dual,
                forbidden_arcs=None if on_all_arcs else self._outside,
                work_limit=_MOST_WORK,
                stop=self._should_stop,
            )
            if pricing.status == "optimal":
                found.append(pricing)
            elif pricing.status != "interrupted":
                del self._ng_sizes[0]
                if not self._ng_sizes:
                    return None
                for pricer in self._pricers:
                    pricer.set_ng_sets(self._ng_sizes[0])
        paths = [path for pricing in found for path in pricing.paths]
        if on_all_arcs and paths:
            self.widen_core(*self.arcs[[arc for path in paths for arc in path.arcs]].T)
        return Pricing("optimal", paths, min(pricing.bound for pricing in found))
