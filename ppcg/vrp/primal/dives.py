"""Looks for solutions by diving. It proves nothing."""

from __future__ import annotations

import math

import numpy as np

from ..._support.validate import Bools
from ...bcp.master import Master
from ..columns.priced import PricedColumns
from ..fleet import Route

_ROUNDS_PER_STEP = 8
_ALTERNATIVES = 3  # for each step, while there is no solution at all


class Diver:
    """A dive drives the heaviest route of the LP, prices the other customers again, and repeats.

    After the first, each dive starts with one route of the LP's solution and the routes of the best solution
    that it does not touch, so that it is short and mends one neighbourhood.
    """

    def __init__(self, columns: PricedColumns, master: Master, allowed: Bools) -> None:
        self._columns, self._master, self._search = columns, master, columns.search
        self._variables, self._fleet = columns.variables, columns.variables.fleet
        self._node_allows = allowed
        self._last_round = math.inf

    def run(self, most_rounds: int) -> None:
        """From the master's last solution. It is left at the same node, but must be solved again."""
        columns, centre = self._columns, self._columns.box.centre
        last_round = columns.rounds + most_rounds
        firsts: list[Route | None] = [*self._heaviest(set())]
        for first in firsts or [None]:
            best = self._search.routes or []
            served = set() if first is None else set(self._fleet.customers(first))
            kept = [route for route in best if served.isdisjoint(self._fleet.customers(route))]
            if first is None or len(kept) != len(best) - 1 or not best:
                columns.box.centre = centre
                self._last_round = columns.rounds + most_rounds
                self._dive(kept if first is None else [first, *kept])
            is_closed = self._search.bound > self._search.cutoff
            if is_closed or columns.rounds > last_round or self._search.should_stop():
                break
        columns.resume(self._master, self._node_allows, centre)

    def _dive(self, driven: list[Route]) -> None:
        columns, master, search = self._columns, self._master, self._search
        served = {customer for route in driven for customer in self._fleet.customers(route)}
        if len(served) == self._fleet.size:
            search.offer(driven)
            return
        columns.add(master, columns.tags(driven))
        if columns.estimate(master, self._allowed(driven, served), (), _ROUNDS_PER_STEP) > search.cutoff:
            return
        columns.offer_if_whole(master)
        centre = columns.box.centre
        for route in self._heaviest(served)[:_ALTERNATIVES]:
            if search.cost <= master.objective + columns.box.tolerance:
                break
            columns.box.centre = centre
            self._dive([*driven, route])
            if search.routes is not None or columns.rounds > self._last_round or search.should_stop():
                break

    def _allowed(self, driven: list[Route], served: set[int]) -> Bools:
        """The served customers are left no other way."""
        variables = self._variables
        is_served = np.isin(self._fleet.customer_of, list(served))
        allowed = self._node_allows.copy()
        allowed[variables.flows[is_served[variables.ends].any(axis=1)]] = False
        allowed[variables.cycle] = allowed[variables.skips[list(served)]] = False
        for route in driven:
            allowed[variables.of_arc[route.kind][route.path.arcs]] = True
        return allowed

    def _heaviest(self, served: set[int]) -> list[Route]:
        """The LP's elementary routes through other customers."""
        routes = [
            (route, self._fleet.customers(route)) for _, route in self._columns.used_routes(self._master)
        ]
        return [route for route, own in routes if len(set(own) - served) == len(own) > 0]
