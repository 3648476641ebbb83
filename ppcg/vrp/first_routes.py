"""Good solutions from PyVRP's iterated local search, where it is installed and can express the problem."""

from __future__ import annotations

import contextlib
import importlib.util
import math
import threading
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.threads import join_fully
from ..errors import InputError
from .fleet import Route
from .given import route_through
from .search import Search

if TYPE_CHECKING:
    from .pyvrp_search import IteratedSearch

_FIRST_STEPS_PER_CUSTOMER = 4
_SHARE, _SHARE_BESIDE = 0.15, 0.6  # of the time, when it takes turns with the tree and when it has a thread
_EAGER_SECONDS = 2.0  # for which its thread does not rest


class Improver:
    """Whatever it finds goes through our own path check, since PyVRP works on rounded numbers."""

    def __init__(self, search: Search, is_wanted: bool) -> None:
        self._search = search
        self._local: IteratedSearch | None = None
        self._seconds = 0.0
        self._is_beside = False
        self.has_found = False
        if is_wanted and importlib.util.find_spec("pyvrp") is not None and not search.should_stop():
            from . import pyvrp_model, pyvrp_search

            if (data := pyvrp_model.problem_data(search.fleet)) is not None:
                self._local = pyvrp_search.IteratedSearch(data)

    def take_turn(self, used: list[tuple[float, Route]]) -> None:
        """`used` are the routes of an LP solution with their values, the heaviest first."""
        if self._local is not None:
            self._local.hint = self._rounded(used)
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
                search.offer([route_through(search.fleet, 0, nodes) for nodes in routes])
                self.has_found = search.routes is not None
        self._seconds += time.perf_counter() - start

    def _rounded(self, used: list[tuple[float, Route]]) -> list[list[int]]:
        """As many routes as the LP has: each time the one with the most weight on customers that are left."""
        fleet = self._search.fleet
        left = [(value, fleet.problems[0].arcs[route.path.arcs[:-1], 1]) for value, route in used]
        left = [(value, np.array([*dict.fromkeys(nodes.tolist())])) for value, nodes in left]  # less cycles
        is_open, routes = np.ones(fleet.size, bool), []

        def weight(value: float, nodes: Any) -> float:
            return float(value * is_open[fleet.customer_of[nodes]].mean() ** 4)

        for _ in range(min(math.ceil(sum(value for value, _ in used) - 0.3), int(fleet.most[0]))):
            nodes = max(left, key=lambda item: weight(*item))[1]
            routes.append(nodes[is_open[fleet.customer_of[nodes]]].tolist())
            is_open[fleet.customer_of[nodes]] = False
        return [route for route in routes if route]
