"""The state of one solve, which the methods that work on it share."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._engine.preprocessing.network import Network
from .._support.path_check import PathCheck
from .._support.validate import Bools, Ints
from ..problem import Problem
from ..result import Progress, Result, Stats, Status

Callback = Callable[[Progress], "bool | None"]

_CALLBACK_INTERVAL = 0.1


class Search:
    """Incumbent, bound, removed arcs and limits. Methods in different threads may use it at once.

    A method calls `should_stop` several times a second, and ends with `prove` or `stop` unless that said yes.
    Bounds and removed arcs need only hold for the paths that beat the incumbent. Costs and bounds are those
    of `network`; users get them with the fixed cost.
    """

    def __init__(
        self,
        problem: Problem,
        time_limit: float = math.inf,
        threads: int = 1,
        memory_limit: float | None = None,
        callback: Callback | None = None,
        *,
        priced: Network | None = None,
        threshold: float = math.inf,
    ) -> None:
        """A pricing call gives the network with its own costs, and the cost that a path must be below."""
        self._start = time.perf_counter()
        self._deadline = self._start + time_limit
        self._problem = problem
        self._callback = callback
        self._next_callback = self._start
        self._lock = threading.RLock()
        self._history: list[Progress] = []
        self._prover: str | None = None
        self.network, self._fixed_cost = (
            Network.of(problem).without_fixed_cost() if priced is None else (priced, 0.0)
        )
        self.threads = threads
        self.memory_limit = memory_limit  # in bytes; None leaves it to the machine
        self.status: Status | None = None
        self.stop_flag = np.zeros(1, np.int32)  # set with `status`, for kernels that run without the GIL
        self.cost = threshold
        self.arcs: Ints | None = None
        self.bound = -math.inf
        self.alive: Bools = np.ones(self.network.num_arcs, bool)
        self.stats = Stats()
        self.has_halted: Callable[[], bool] = lambda: False  # a pricing call's limits are kept elsewhere

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def remaining(self) -> float:
        return self._deadline - time.perf_counter()

    def offer(self, arcs: Ints, cost: float | None = None) -> bool:
        """Make a feasible path of the network the incumbent, if it is better.

        Its `cost` is needed where rules add to that of the arcs.
        """
        if cost is None or not self.network.kinds:
            cost = math.fsum(self.network.cost[arcs].tolist())
        with self._lock:
            if cost >= self.cost or self._prover is not None:
                return False
            self.cost, self.arcs = cost, np.array(arcs, np.int32)
            self._record()
            return True

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            if min(bound, self.cost) > self.bound and bound < math.inf:
                self.bound = min(bound, self.cost)
                self._record()

    def keep_arcs(self, alive: Bools) -> None:
        with self._lock:
            self.alive = self.alive & alive

    def prove(self, method: str) -> None:
        """Declare that no path beats the incumbent."""
        with self._lock:
            if self.status is None:
                self._prover, self.bound = method, self.cost
                self.stop(Status.INFEASIBLE if self.arcs is None else Status.OPTIMAL)

    def stop(self, status: Status) -> None:
        with self._lock:
            if self.status is None:
                self.status = status
                self.stop_flag[0] = 1

    def should_stop(self) -> bool:
        now = time.perf_counter()
        if now >= self._deadline:
            self.stop(Status.TIME_LIMIT)
        elif self.has_halted():
            self.stop(Status.INTERRUPTED)
        with self._lock:
            if self._callback and self.status is None and now >= self._next_callback:
                self._next_callback = now + _CALLBACK_INTERVAL
                if self._callback(self._progress()):
                    self.stop(Status.INTERRUPTED)
        return self.status is not None

    def result(self, method: str) -> Result:
        assert self.status is not None
        problem, bound = self._problem, self.bound
        if self._prover is None:
            bound = min(max(bound, self.network.cheapest_exits()), self.cost)
        bound += self._fixed_cost
        stats = self.stats
        if stats.root_bound is not None:
            stats = replace(stats, root_bound=stats.root_bound + self._fixed_cost)
        cost, path, arcs = None, None, None
        usage: dict[str, list[float]] = {}
        reports: list[dict[str, Any]] = []
        if self.arcs is not None:
            arcs = self.network.origin[self.arcs].tolist()
            nodes, cost = PathCheck(problem).follow(arcs, usage, reports)
            path = [problem.node_labels[v] if problem.node_labels else v for v in nodes]
            bound = cost if self._prover else min(bound, cost)
        seconds = self.elapsed()
        history = [*self._history, Progress(seconds, cost, bound)]
        work = self._prover or method, seconds, stats, history
        return Result(self.status, cost, bound, path, arcs, usage, *work, tuple(reports))

    def _progress(self) -> Progress:
        cost = None if self.arcs is None else self.cost + self._fixed_cost
        return Progress(self.elapsed(), cost, min(self.bound, self.cost) + self._fixed_cost)

    def _record(self) -> None:
        self._history.append(self._progress())
