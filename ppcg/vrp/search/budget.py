"""Counts a solve's work, and tells it when to stop. The clock decides nothing else."""

from __future__ import annotations

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...result import Status

_CALLBACK_INTERVAL = 0.1


class Stopwatch:
    """For the log: seconds by name, less those of what was timed within."""

    def __init__(self) -> None:
        self._seconds: defaultdict[str, float] = defaultdict(float)
        self._within = 0.0

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        start, before, self._within = time.perf_counter(), self._within, 0.0
        try:
            yield
        finally:
            taken = time.perf_counter() - start
            self._seconds[name] += taken - self._within
            self._within = before + taken

    def take(self) -> dict[str, float]:
        seconds, self._seconds = self._seconds, defaultdict(float)
        return seconds


class Budget:
    """`work` is that of the tree, by which all effort is shared out. `work_beside` is that of a local search
    in a thread of its own, or of workers. A worker knows of the others' as `work_elsewhere`. Any thread may
    ask whether to stop, but only the first one runs the `callback`."""

    def __init__(self, time_limit: float = math.inf, work_limit: float = math.inf) -> None:
        self._start = self._next_callback = time.perf_counter()
        self._deadline, self._work_limit = self._start + time_limit, work_limit
        self.horizon = min(time_limit, work_limit)  # about the most work, by the arguments alone
        self._home = threading.get_ident()
        self.callback: Callable[[], bool | None] | None = None
        self.status: Status | None = None
        self.work = self.work_beside = self.work_elsewhere = 0.0
        self.stopwatch = Stopwatch()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.perf_counter(), 0.0)

    @property
    def work_left(self) -> float:
        return max(self._work_limit - self.work - self.work_beside, 0.0)

    @property
    def is_watched(self) -> bool:
        """Whether a stop can come from outside a long call."""
        return self.callback is not None or self.work_beside > 0

    def renewed(self, work: float) -> Budget:
        """For a side question after the search has its answer: within the same limits, and so much work."""
        budget = Budget(self.seconds_left, min(work, self.work_left))
        budget.callback = self.callback
        return budget

    def go_on_from(self, work: float, all_work: float) -> None:
        """Of an earlier search. Effort is shared out as if it were this one's, but the limit is on top."""
        self.work, self.work_beside = self.work + work, self.work_beside + all_work - work
        self._work_limit += all_work

    def begin_again(self, time_limit: float, work_limit: float, callback: Callable[[], bool]) -> None:
        """For a worker's next task, which may run in another thread."""
        self._next_callback, self._deadline = (
            time.perf_counter() + own for own in (_CALLBACK_INTERVAL, time_limit)
        )
        self._work_limit, self._home = self.work + self.work_beside + work_limit, threading.get_ident()
        self.callback, self.status = callback, None

    def spend(self, work: float) -> None:
        self.work += float(work)

    def stop(self, status: Status) -> None:
        self.status = self.status or status

    def should_stop(self) -> bool:
        now = time.perf_counter()
        if not self.work_left:
            self.stop(Status.WORK_LIMIT)
        if now >= self._deadline:
            self.stop(Status.TIME_LIMIT)
        is_due = now >= self._next_callback and threading.get_ident() == self._home
        if self.callback and self.status is None and is_due:
            self._next_callback = now + _CALLBACK_INTERVAL
            if self.callback():
                self.stop(Status.INTERRUPTED)
        return self.status is not None
