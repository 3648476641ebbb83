"""Runs the pricers of several types at once."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import TypeVar

from ..._support.threads import join_fully
from ...pricer import Stop
from ..search.budget import Budget

Answer = TypeVar("Answer")

Call = Callable[[Stop | None], tuple[Answer, float]]  # takes what tells it to stop; gives its work too

_WORTH_A_THREAD = 0.003  # work a call; a shorter one is mostly Python, which threads only slow down
_POLL_SECONDS = 0.02


class SideBySide:
    """The calling thread works too, and it alone asks the user's callback and sees Ctrl-C."""

    def __init__(self, budget: Budget, threads: int) -> None:
        self._budget, self._threads = budget, threads
        self._work: dict[str, float] = {}  # of a call, when that job was last done

    def run(self, job: str, calls: Sequence[Call[Answer]]) -> list[Answer]:
        threads = min(self._threads, len(calls)) if self._work.get(job, 1.0) > _WORTH_A_THREAD else 1
        if threads > 1:
            done = self._in_threads(calls, threads)
        else:
            done = [call(self._budget.should_stop if self._budget.is_watched else None) for call in calls]
        work = sum(work for _, work in done)
        self._work[job] = work / max(len(calls), 1)
        self._budget.spend(work)
        return [answer for answer, _ in done]

    def _in_threads(self, calls: Sequence[Callable[[Stop | None], Answer]], count: int) -> list[Answer]:
        budget, waiting = self._budget, deque(enumerate(calls))
        answers: dict[int, Answer] = {}
        errors: list[BaseException] = []

        def work() -> None:
            try:
                while not errors and (taken := _next(waiting)) is not None:
                    answers[taken[0]] = taken[1](lambda: bool(errors) or budget.should_stop())
            except BaseException as error:
                errors.append(error)

        others = [threading.Thread(target=work, name="ppcg pricing") for _ in range(count - 1)]
        try:
            for thread in others:
                thread.start()
            work()
            for thread in others:
                while thread.is_alive() and not errors:
                    thread.join(_POLL_SECONDS)
                    budget.should_stop()
        except BaseException as error:
            errors.append(error)
        finally:
            for thread in others:
                join_fully(thread)
        if errors:
            raise errors[0]
        return [answers[number] for number in range(len(calls))]


def _next(waiting: deque[Answer]) -> Answer | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
