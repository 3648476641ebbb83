"""Runs the pricers of several types at once."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import TypeVar

from ..._support.threads import join_fully
from ...pricer import Stop
from ..search import Search

Outcome = TypeVar("Outcome")

_WORTH_A_THREAD = 0.003  # seconds a call; a shorter one is mostly Python, which threads only slow down
_POLL_SECONDS = 0.02


class SideBySide:
    """The calling thread works too, and it alone asks the user's callback and sees Ctrl-C."""

    def __init__(self, search: Search, threads: int) -> None:
        self._search, self._threads = search, threads
        self._seconds: dict[str, float] = {}  # of a call, when that job was last done

    def run(self, job: str, calls: Sequence[Callable[[Stop | None], Outcome]]) -> list[Outcome]:
        """Each call gets the function that tells it to stop."""
        search, start = self._search, time.perf_counter()
        threads = min(self._threads, len(calls)) if self._seconds.get(job, 1.0) > _WORTH_A_THREAD else 1
        if threads > 1:
            outcomes = self._in_threads(calls, threads)
        else:
            outcomes = [call(search.should_stop if search.callback else None) for call in calls]
        self._seconds[job] = (time.perf_counter() - start) * threads / max(len(calls), 1)
        return outcomes

    def _in_threads(self, calls: Sequence[Callable[[Stop | None], Outcome]], count: int) -> list[Outcome]:
        search, waiting = self._search, deque(enumerate(calls))
        outcomes: dict[int, Outcome] = {}
        errors: list[BaseException] = []

        def work(should_stop: Stop) -> None:
            try:
                while not errors and (taken := _next(waiting)) is not None:
                    outcomes[taken[0]] = taken[1](lambda: bool(errors) or should_stop())
            except BaseException as error:
                errors.append(error)

        others = [
            threading.Thread(target=work, args=[lambda: search.status is not None], name="ppcg pricing")
            for _ in range(count - 1)
        ]
        try:
            for thread in others:
                thread.start()
            work(search.should_stop)
            for thread in others:
                while thread.is_alive() and not errors:
                    thread.join(_POLL_SECONDS)
                    search.should_stop()
        except BaseException as error:
            errors.append(error)
        finally:
            for thread in others:
                join_fully(thread)
        if errors:
            raise errors[0]
        return [outcomes[number] for number in range(len(calls))]


def _next(waiting: deque[Outcome]) -> Outcome | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
