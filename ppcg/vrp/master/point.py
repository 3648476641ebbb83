"""A solution of the master, as cuts, branches and heuristics see it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._support.validate import Bools, Floats, Ints
from ...bcp._sparse import Sparse
from ...bcp.numerics import FRACTIONAL
from ..links.forms import Usage
from ..model.fleet import Fleet
from .duals import Duals
from .routes import Routes


class Flows(NamedTuple):
    """By step of the routes."""

    tails: Ints
    heads: Ints
    values: Floats


@dataclass(frozen=True, eq=False)
class Point:
    """The routes that the LP drives, the heaviest first. Pricing found no more for its `duals`.

    If it `is_proven` that there are none, then `bound` is the Lagrangian bound of those duals.
    """

    fleet: Fleet
    routes: Routes
    values: Floats
    variables: Floats
    objective: float
    duals: Duals
    bound: float
    is_proven: bool

    @cached_property
    def flows(self) -> Flows:
        routes = self.routes
        return Flows(routes.tails(self.fleet), routes.heads, np.repeat(self.values, routes.lengths))

    @cached_property
    def visits(self) -> Sparse:
        return self.routes.visits(self.fleet)

    @cached_property
    def usage(self) -> Usage:
        routes = (self.routes.own_arcs(self.fleet, route) for route in range(len(self.routes)))
        return self.fleet.links.counters.usage(routes, self.values)

    @cached_property
    def edges(self) -> Flows:
        """The flow between two places, either way and by any type. A group's first node stands for it."""
        fleet, (tails, heads, values) = self.fleet, self.flows
        place = np.arange(fleet.num_nodes)
        place[fleet.customer_of >= 0] = fleet.leaders[fleet.customer_of[fleet.customer_of >= 0]]
        low, high = np.sort([place[tails], place[heads]], axis=0)
        keys, numbers = np.unique(low * fleet.num_nodes + high, return_inverse=True)
        return Flows(
            keys // fleet.num_nodes, keys % fleet.num_nodes, np.bincount(numbers, values).astype(float)
        )

    @property
    def route_length(self) -> float:
        """The mean number of customers."""
        return float(np.diff(self.visits.starts) @ self.values / max(self.values.sum(), FRACTIONAL))

    @property
    def has_whole_edges(self) -> bool:
        return not is_fractional(self.edges.values).any()

    def plan(self) -> Routes | None:
        """Its routes, if it drives each a whole number of times. Or, unless they overlap, the cheapest
        through each set of customers, which without links does as well as all that share its vehicle."""
        if not (self.fleet.is_partitioning or is_fractional(self.values).any()):
            driven = self.routes.take(
                np.repeat(np.arange(len(self.routes)), np.rint(self.values).astype(int))
            )
            return None if driven.have_cycles(self.fleet).any() else driven
        starts, customers = self.visits.starts.tolist(), self.visits.indices.tolist()
        cheapest: dict[frozenset[int], int] = {}
        served: set[int] = set()
        for route in np.argsort(self.routes.costs, kind="stable").tolist():
            own = frozenset(visits := customers[starts[route] : starts[route + 1]])
            if len(own) < len(visits) or (own not in cheapest and not served.isdisjoint(own)):
                return None
            cheapest.setdefault(own, route)
            served |= own
        return self.routes.take(np.array([route for own, route in cheapest.items() if own], int))


def is_fractional(values: Any) -> Bools:
    return np.abs(values - np.rint(values)) > FRACTIONAL
