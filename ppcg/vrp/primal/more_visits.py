"""Completes a plan of local search, which visits a customer once at most, where some need more visits."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ..given.stops import Stopped, route_through
from ..model.fleet import Fleet, Route
from ..search.budget import Budget

_MOST_TRIES = 12  # of the cheapest places, before only new routes are left
_WORK_PER_PLACE, _WORK_PER_TRY = 8e-6, 1.5e-4


class MoreVisits:
    """Cheapest insertion. `work` is all that it has taken."""

    def __init__(self, fleet: Fleet, budget: Budget) -> None:
        self._fleet, self._budget, self.work = fleet, budget, 0.0

    def completed(self, routes: Sequence[Route]) -> list[Route]:
        """They are no plan if it finds no place for a visit."""
        fleet, routes = self._fleet, list(routes)
        visits = np.bincount(
            [own for route in routes for own in fleet.customers(route)], minlength=fleet.size
        )
        missing = (fleet.least_visits - visits) * ~fleet.is_optional
        for customer in np.flatnonzero(missing > 0).tolist():
            if not all(self._insert(customer, routes) for _ in range(int(missing[customer]))):
                break
        return routes

    def _insert(self, customer: int, routes: list[Route]) -> bool:
        places = sorted(self._places(customer, routes))
        tried = places[:_MOST_TRIES] + [own for own in places[_MOST_TRIES:] if own[1] == len(routes)]
        for _, slot, number, nodes in tried:
            if self._budget.should_stop():
                break
            self.work += _WORK_PER_TRY
            with contextlib.suppress(InputError, Stopped):
                routes[slot : slot + 1] = [
                    route_through(self._fleet, number, nodes, self._budget.should_stop)
                ]
                return True
        return False

    def _places(self, customer: int, routes: list[Route]) -> Iterator[tuple[float, int, int, list[int]]]:
        """Each is a detour, and the slot, type and nodes of the route. A new one has the next slot."""
        fleet = self._fleet
        driven = np.bincount([route.vehicle_type for route in routes], minlength=len(fleet.problems))
        hosts = [
            (len(routes), number, list[int]()) for number in np.flatnonzero(driven < fleet.most).tolist()
        ]
        hosts += [
            (slot, number, fleet.problems[number].arcs[path.arcs[:-1], 1].tolist())
            for slot, (number, path) in enumerate(routes)
            if customer not in fleet.customers(routes[slot])
        ]
        for slot, number, nodes in hosts:
            problem = fleet.problems[number]
            for stop, (tail, head) in enumerate(pairwise([problem.source, *nodes, problem.target])):
                saved = self._cost(number, tail, head) if nodes else -fleet.fixed_costs[number]
                for node in fleet.nodes_of([customer]):
                    self.work += _WORK_PER_PLACE
                    added = self._cost(number, tail, node) + self._cost(number, node, head)
                    if added < math.inf:
                        detour = added + problem.node_costs[node] - saved
                        yield detour, slot, number, [*nodes[:stop], node, *nodes[stop:]]

    def _cost(self, number: int, tail: int, head: int) -> float:
        arcs = self._fleet.arcs_between(number, tail, head)
        return float(min(map(self._fleet.problems[number].costs.__getitem__, arcs), default=math.inf))
