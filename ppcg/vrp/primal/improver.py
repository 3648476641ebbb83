"""Good solutions from PyVRP's iterated local search, where it is installed and can express the problem."""

from __future__ import annotations

import contextlib
import importlib.util
import math
import threading
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..._support.threads import join_fully
from ...errors import InputError
from ..fleet import Fleet, Route
from ..search import Search
from ..stops import route_through
from .pyvrp_resources import UnsupportedError

if TYPE_CHECKING:
    from .pyvrp_search import IteratedSearch, Stops

_FIRST_STEPS_PER_CUSTOMER = 4
_SHARE, _SHARE_BESIDE = 0.15, 0.6  # of the time, when it takes turns with the tree and when it has a thread
_HINT_SECONDS = 0.05
_EAGER_SECONDS = 2.0  # for which its thread does not rest


class Improver:
    """Whatever it finds goes through our own path check, since PyVRP works on rounded numbers."""

    def __init__(self, search: Search, is_wanted: bool) -> None:
        self._search = search
        self._local: IteratedSearch | None = None
        self._seconds = self._next_hint = 0.0
        self._is_beside = False
        self._known: dict[Stops, Route] = {}
        self.routes: list[Route] = []  # of its good solutions, which may combine into a better one
        self.has_found = False  # routes that make dives needless; it knows no repeatable nodes
        if is_wanted and importlib.util.find_spec("pyvrp") is not None and not search.should_stop():
            from . import pyvrp_model, pyvrp_search

            with contextlib.suppress(UnsupportedError):
                self._local = pyvrp_search.IteratedSearch(pyvrp_model.Model(search.fleet))

    def take_turn(self, used: list[tuple[float, Route]]) -> None:
        """`used` are the routes of an LP solution with their values, the heaviest first."""
        if self._local is not None:
            if self._search.seconds > self._next_hint:
                self._local.hint, self._next_hint = self._rounded(used), self._search.seconds + _HINT_SECONDS
            search = self._search
            while (
                not self._is_beside and self._seconds < _SHARE * search.seconds and not search.should_stop()
            ):
                self._step()

    @contextlib.contextmanager
    def running(self, threads: int) -> Iterator[None]:
        """With a thread to spare it runs there. Otherwise it has a head start, and then takes turns."""
        search = self._search
        if threads < 2 or self._local is None:
            for _ in range(_FIRST_STEPS_PER_CUSTOMER * search.fleet.size if self._local else 0):
                if not search.should_stop():
                    self._step()
            yield
            return
        ended, errors = threading.Event(), []

        def run() -> None:
            try:
                while not ended.is_set():
                    self._step()
                    if self._seconds > _EAGER_SECONDS + _SHARE_BESIDE * search.seconds:
                        ended.wait(0.05)
            except Exception as error:
                errors.append(error)

        thread, self._is_beside = threading.Thread(target=run, name="ppcg routes", daemon=True), True
        try:
            thread.start()
            yield
        finally:
            ended.set()
            join_fully(thread)
        if errors:
            raise errors[0]

    def _step(self) -> None:
        assert self._local is not None
        start, search = time.perf_counter(), self._search
        if (routes := self._local.step()) is not None:
            with contextlib.suppress(InputError):
                search.offer([self._checked(stops) for stops in routes])
                self.has_found = search.routes is not None and not search.fleet.stations
        self._seconds += time.perf_counter() - start

    def _checked(self, stops: Stops) -> Route:
        if stops not in self._known:
            self._known[stops] = route_through(self._search.fleet, *stops)
            self.routes.append(self._known[stops])
        return self._known[stops]

    def _rounded(self, used: list[tuple[float, Route]]) -> list[Stops]:
        """As many routes as the LP has: each time the one with the most weight on customers that are left."""
        fleet = self._search.fleet
        stops = [_first_visits(fleet, route) for _, route in used]
        values, kinds = np.array([value for value, _ in used]), [route.kind for _, route in used]
        visits, is_open, vehicles = np.zeros((len(used), fleet.size)), np.ones(fleet.size), fleet.most.copy()
        for row, nodes in zip(visits, stops, strict=True):
            row[list(nodes)] = 1 / max(len(nodes), 1)
        routes = []
        for _ in range(math.ceil(values.sum() - 0.3)):
            weights = values * (visits @ is_open) ** 4 * (vehicles[kinds] > 0)
            if weights[best := weights.argmax()] > 0:
                routes.append((kinds[best], tuple(v for c, v in stops[best].items() if is_open[c])))
                is_open[list(stops[best])] = 0
                vehicles[kinds[best]] -= 1
        return routes


def _first_visits(fleet: Fleet, route: Route) -> dict[int, int]:
    """By customer, the node at which the route first serves it."""
    nodes = fleet.problems[route.kind].arcs[route.path.arcs, 1]
    first: dict[int, int] = {}
    for customer, node in zip(fleet.customer_of[nodes].tolist(), nodes.tolist(), strict=True):
        if customer >= 0:
            first.setdefault(customer, node)
    return first
