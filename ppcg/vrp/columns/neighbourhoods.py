"""The ng-sets of a search that has given up elementary routes as too slow to price."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ...errors import InputError
from ...pricer import Pricer
from ..fleet import Fleet, Route


class Neighbourhoods:
    """Each node starts with its nearest customers, and learns those that the LP's routes cycle through."""

    def __init__(self, fleet: Fleet, make_pricer: Callable[..., Pricer]) -> None:
        self._fleet, self._make_pricer = fleet, make_pricer
        self._sets: list[set[int]] = []  # by node, of customers

    def start(self, size: int) -> list[Pricer] | None:
        """Pricers of ng-routes. None where a route could circle for ever; and with repeatable nodes or pairs,
        since branching and pricing count on each pair being served once."""
        fleet = self._fleet
        if fleet.stations or any(rule.kind == "Pairs" for rule in fleet.rules):
            return None
        customer_of = fleet.customer_of.tolist()
        self._sets = [{customer} - {-1} for customer in customer_of]
        for problem in fleet.problems:
            is_short = np.array([0 < len(members) < min(size, fleet.size) for members in self._sets])
            is_inner = (fleet.customer_of[problem.arcs] >= 0).all(axis=1)
            inner = np.flatnonzero(is_inner & is_short[problem.arcs].any(axis=1))
            for tail, head in problem.arcs[inner[np.argsort(problem.costs[inner], kind="stable")]].tolist():
                for node, other in ((tail, head), (head, tail)):
                    if len(self._sets[node]) < size:
                        self._sets[node].add(customer_of[other])
        try:
            return self._pricers()
        except InputError:
            return None

    def forbid(self, routes: Iterable[Route]) -> list[Pricer]:
        """Pricers that can no longer find these routes: each loses its shortest cycle."""
        for route in routes:
            customer, between = min(self._cycles(route), key=lambda cycle: len(cycle[1]))
            for node in between:
                self._sets[node].add(customer)
        return self._pricers()

    def allows(self, route: Route) -> bool:
        return not any(
            all(customer in self._sets[node] for node in between) for customer, between in self._cycles(route)
        )

    def _cycles(self, route: Route) -> Iterator[tuple[int, list[int]]]:
        """A customer, and the nodes between two of its visits."""
        nodes = self._fleet.problems[route.kind].arcs[route.path.arcs[:-1], 1].tolist()
        last_step: dict[int, int] = {}
        for step, customer in enumerate(self._fleet.customers(route)):
            if customer in last_step:
                yield customer, nodes[last_step[customer] + 1 : step]
            last_step[customer] = step

    def _pricers(self) -> list[Pricer]:
        """A node remembers a group if its set holds any one member."""
        fleet = self._fleet
        names = [fleet.names[node] for node in fleet.leaders.tolist()]
        sets = [[names[customer] for customer in members] for members in self._sets]
        return [self._make_pricer(problem, ng_sets=sets) for problem in fleet.priced_problems]
