"""The ng-sets of a search that has given up elementary routes as too slow to price."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ...errors import InputError
from ...pricer import Pricer
from ..fleet import Fleet, Route

_FIRST_SIZE = 8


class Neighbourhoods:
    """Each node starts with its nearest, and learns the customers that the LP's routes cycle through."""

    def __init__(self, fleet: Fleet, make_pricer: Callable[..., Pricer]) -> None:
        self._fleet, self._make_pricer = fleet, make_pricer
        self._sets: list[set[int]] = []

    def start(self) -> list[Pricer] | None:
        """Pricers of ng-routes; None where there are rules, or a route could circle for ever."""
        fleet, problem = self._fleet, self._fleet.problems[0]
        if fleet.rules:
            return None
        self._sets = [{node} for node in range(fleet.num_nodes)]
        inner = np.flatnonzero((fleet.customer_of[problem.arcs] >= 0).all(axis=1))
        for tail, head in problem.arcs[inner[np.argsort(problem.costs[inner], kind="stable")]].tolist():
            for node, other in ((tail, head), (head, tail)):
                if len(self._sets[node]) < _FIRST_SIZE:
                    self._sets[node].add(other)
        try:
            return self._pricers()
        except InputError:
            return None

    def forbid(self, routes: Iterable[Route]) -> list[Pricer]:
        """Pricers that can no longer find these routes: each loses its shortest cycle."""
        for route in routes:
            cycle = min(self._cycles(route), key=len)
            for node in cycle[1:]:
                self._sets[node].add(cycle[0])
        return self._pricers()

    def allows(self, route: Route) -> bool:
        return not any(
            all(cycle[0] in self._sets[node] for node in cycle[1:]) for cycle in self._cycles(route)
        )

    def _cycles(self, route: Route) -> Iterator[list[int]]:
        """The nodes from a visit up to the next visit of the same customer."""
        nodes = self._fleet.problems[route.kind].arcs[route.path.arcs[:-1], 1].tolist()
        last_step: dict[int, int] = {}
        for step, customer in enumerate(self._fleet.customers(route)):
            if customer in last_step:
                yield nodes[last_step[customer] : step]
            last_step[customer] = step

    def _pricers(self) -> list[Pricer]:
        sets = [[self._fleet.names[node] for node in members] for members in self._sets]
        return [self._make_pricer(problem, ng_sets=sets) for problem in self._fleet.problems]
