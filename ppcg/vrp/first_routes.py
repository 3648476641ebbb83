"""Good solutions from PyVRP's iterated local search, where it is installed and can express the problem."""

from __future__ import annotations

import contextlib
import importlib.util
import threading
import time
from collections.abc import Iterator
from typing import Any

from .._support.threads import join_fully
from ..errors import InputError
from .given import route_through
from .search import Search

_FIRST_STEPS_PER_CUSTOMER = 8
_SHARE = 0.25  # of the time, when it takes turns with the tree


class Improver:
    """Whatever it finds goes through our own path check, since PyVRP works on rounded numbers."""

    def __init__(self, search: Search, is_wanted: bool) -> None:
        self._search = search
        self._steps: Iterator[Any] | None = None
        self._seconds = 0.0
        self._is_beside = False
        self._has_found = False
        if is_wanted and importlib.util.find_spec("pyvrp") is not None and not search.should_stop():
            from .pyvrp_search import improvements

            self._steps = improvements(search)

    def take_turn(self) -> bool:
        """Returns whether it has found any solution so far."""
        search = self._search
        while not self._is_beside and self._seconds < _SHARE * search.seconds and not search.should_stop():
            if not self._step():
                break
        return self._has_found

    @contextlib.contextmanager
    def running(self, threads: int) -> Iterator[None]:
        """With a thread to spare it runs there. Otherwise it has a head start, and then takes turns."""
        if threads < 2 or self._steps is None:
            for _ in range(_FIRST_STEPS_PER_CUSTOMER * self._search.fleet.size):
                if self._search.should_stop() or not self._step():
                    break
            yield
            return
        ended, errors = threading.Event(), []

        def run() -> None:
            try:
                while not ended.is_set():
                    self._step()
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

    def _step(self) -> bool:
        if self._steps is None:
            return False
        start, fleet = time.perf_counter(), self._search.fleet
        if (routes := next(self._steps)) is not None:
            with contextlib.suppress(InputError):
                self._search.offer([route_through(fleet, kind, nodes) for kind, nodes in routes])
                self._has_found = self._search.routes is not None
        self._seconds += time.perf_counter() - start
        return True
