"""Good routes that are in no LP."""

from __future__ import annotations

import threading

import numpy as np

from .routes import NO_ROUTES, Routes

_MOST_ROUTES = 20_000


class RoutePool:
    """Any thread may add. The oldest make room."""

    def __init__(self) -> None:
        self._parts: list[Routes] = []
        self._lock = threading.Lock()
        self.added = 0  # so far

    def add(self, routes: Routes) -> None:
        with self._lock:
            self._parts.append(routes)
            self.added += len(routes)
        if sum(map(len, self._parts)) > 2 * _MOST_ROUTES:
            self.routes()

    def routes(self) -> Routes:
        """The newest first."""
        with self._lock:
            if len(self._parts) != 1:
                routes = Routes.join(reversed(self._parts)).apart_from(NO_ROUTES)
                self._parts = [routes.take(np.arange(min(len(routes), _MOST_ROUTES)))]
            return self._parts[0]
