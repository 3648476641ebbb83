"""The state of one routing solve: the best routes, the bound and the limits."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterable

from ..errors import InputError
from ..result import Progress, Stats, Status
from .fleet import Fleet, Route

NO_CUTOFF = 1e300
REDUCED_COST_NOISE = 1e-6  # in the master's units; ten times CLP's own tolerance
_CALLBACK_INTERVAL = 0.1


class Search:
    """The bound need only hold for the solutions that beat the best one. Any thread may `offer`."""

    def __init__(
        self,
        fleet: Fleet,
        time_limit: float = math.inf,
        callback: Callable[[Progress], bool | None] | None = None,
    ) -> None:
        self.fleet, self.callback = fleet, callback
        self._start = self._next_callback = time.perf_counter()
        self._deadline = self._start + time_limit
        self._lock = threading.Lock()
        self.status: Status | None = None
        self.routes: list[Route] | None = None
        self.cost, self.bound = math.inf, -math.inf
        self.cutoff = NO_CUTOFF  # what a better solution costs at most
        self.stats = Stats()
        self.history: list[Progress] = []

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.perf_counter(), 0.0)

    def offer(self, routes: Iterable[Route]) -> bool:
        """Keep feasible routes if they are a solution, and a better one."""
        fleet = self.fleet
        driven = [route for route in routes if fleet.customers(route)]
        try:
            cost = fleet.cost(driven)
        except InputError:
            return False
        noise = 2 * REDUCED_COST_NOISE * min(fleet.typical_cost, 1.0) * fleet.most.sum() + 1e-10 * abs(cost)
        with self._lock:
            if cost >= self.cost:
                return False
            self.routes, self.cost = driven, cost
            self.cutoff = cost - max(noise, fleet.cost_step * (1 - 1e-6) - 1e-14 * abs(cost))
            self.history.append(self.progress())
        return True

    def raise_bound(self, bound: float) -> None:
        if not self.bound < bound < NO_CUTOFF:
            return
        if (step := self.fleet.cost_step) and abs(bound) < 1e9 * step:
            bound = max(bound, round(math.ceil(bound / step - 1e-4) * step, 9))
        with self._lock:
            self.bound = float(bound)
            self.history.append(self.progress())

    def stop(self, status: Status) -> None:
        self.status = self.status or status

    def should_stop(self) -> bool:
        now = time.perf_counter()
        if now >= self._deadline:
            self.stop(Status.TIME_LIMIT)
        if self.callback and self.status is None and now >= self._next_callback:
            self._next_callback = now + _CALLBACK_INTERVAL
            if self.callback(self.progress()):
                self.stop(Status.INTERRUPTED)
        return self.status is not None

    def progress(self) -> Progress:
        return Progress(self.seconds, None if self.routes is None else self.cost, min(self.bound, self.cost))
