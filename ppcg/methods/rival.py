"""A method in a thread of its own, which can be paused wherever it asks whether to stop."""

from __future__ import annotations

import contextlib
import math
import threading
from typing import Any, cast

from .._support.threads import join_fully
from ..errors import SolverError
from ..problem import Problem
from .base import Method
from .search import Search

_POLL_SECONDS = 0.05
_ARCS_PER_STEP, _NODES_PER_STEP = 10_000, 200  # each adds about a millisecond between two calls


class Rival:
    """It stands in for the search that the method works on, and passes on whatever it does not define.

    A step is about a millisecond's work: a call to `should_stop` counts as one, or as more on a large graph.
    The user's callback never runs in this thread.
    """

    def __init__(self, method: Method, problem: Problem, search: Search) -> None:
        self._method, self._problem, self._search = method, problem, search
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None
        self._allowed_steps = 0.0
        self._has_ended = False
        self._fault: Exception | None = None
        network = search.network
        self._steps_per_call = 1 + network.num_arcs // _ARCS_PER_STEP + network.num_nodes // _NODES_PER_STEP
        self.steps = 0
        self.bound = -math.inf  # its own

    def __getattr__(self, name: str) -> Any:
        return getattr(self._search, name)

    @property
    def is_working(self) -> bool:
        return self.steps < self._allowed_steps and not self._has_ended

    def resume(self) -> None:
        self._allow(math.inf)

    def pause(self) -> None:
        self._allow(0)

    def take_turn(self, steps: float) -> None:
        """Let it work for so many steps, less those by which it overran its last turn, and wait for that."""
        self._allow(min(self.steps, self._allowed_steps) + steps)
        while self.is_working and not self._search.should_stop():
            with self._changed:
                self._changed.wait_for(lambda: not self.is_working, _POLL_SECONDS)

    def run_to_end(self) -> None:
        self.take_turn(math.inf)

    def dismiss(self) -> None:
        """Call it once the search has a status."""
        if self._thread is not None:
            self._allow(math.inf)
            join_fully(self._thread)
        if self._fault is not None:
            raise self._fault

    def should_stop(self) -> bool:
        with self._changed:
            self.steps += self._steps_per_call
            self._changed.notify_all()
            self._changed.wait_for(lambda: self.is_working)
        return self._search.status is not None

    def remaining(self) -> float:
        """The clock is the other thread's to watch: steps that followed it would differ from run to run."""
        return math.inf

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self._search.raise_bound(bound)

    def _allow(self, steps: float) -> None:
        with self._changed:
            self._allowed_steps = steps
            self._changed.notify_all()
        if self._thread is None:
            self._thread = threading.Thread(target=self._work, name=f"ppcg {self._method.name}")
            self._thread.start()

    def _work(self) -> None:
        try:
            with contextlib.suppress(SolverError, MemoryError):  # the other method can still give a proof
                self._method._run(self._problem, cast(Search, self))
        except Exception as error:
            self._fault = error
        finally:
            with self._changed:
                self._has_ended = True
                self._changed.notify_all()
