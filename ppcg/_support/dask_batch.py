"""Waits for tasks on a Dask cluster, which may have no workers, or be restarted, or go away."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any

_POLL_SECONDS = 0.2
_PATIENCE_SECONDS = 2.0  # between two questions to the scheduler
_MOST_SUBMISSIONS = 4


def is_dask_executor(executor: object) -> bool:
    module = sys.modules.get("distributed.cfexecutor")
    return module is not None and isinstance(executor, module.ClientExecutor) and hasattr(executor, "_client")


class Task:
    """A call that can be submitted again."""

    def __init__(self, submit: Callable[[], Future[Any]]) -> None:
        self._submit = submit
        self.future = submit()
        self.submissions = 1

    @property
    def is_finished(self) -> bool:
        return self.future.done() and not self.future.cancelled()

    def cancel(self) -> None:
        self.future.cancel()

    def submit_again(self) -> None:
        self.future = self._submit()
        self.submissions += 1


class DaskBatch:
    """`tell` gets a line whenever the user should know why nothing comes back."""

    def __init__(self, executor: Any, tell: Callable[[str], object]) -> None:
        self._executor, self._client, self._tell = executor, executor._client, tell
        self._tasks: list[Task] = []
        self._next_question = -math.inf
        self._empty_answers = 0

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Task:
        self._tasks.append(Task(lambda: self._executor.submit(function, *arguments)))
        return self._tasks[-1]

    def result(self, task: Task, while_waiting: Callable[[], object] = lambda: None) -> Any:
        """What the task returns or raises, or a ConnectionError if the cluster will never run it."""
        while not task.is_finished:
            while_waiting()
            if self._client.status in ("closing", "closed"):
                raise ConnectionError("the scheduler is gone")
            if self._client.status != "running":  # it tries to connect again
                time.sleep(_POLL_SECONDS)
            elif task.future.cancelled():
                if task.submissions == _MOST_SUBMISSIONS:
                    raise ConnectionError(f"the cluster dropped it {task.submissions} times, as restarts do")
                self._submit_again()
            elif not wait([task.future], _POLL_SECONDS).done:
                self._look_for_workers()
        return task.future.result()

    def _submit_again(self) -> None:
        time.sleep(_POLL_SECONDS)  # until every task, and the client's status, shows what has happened
        if self._client.status == "running":
            self._tell("the cluster was restarted, or dropped its tasks; they are submitted again")
            for task in self._tasks:
                if task.future.cancelled() and task.submissions < _MOST_SUBMISSIONS:
                    task.submit_again()

    def _look_for_workers(self) -> None:
        if time.monotonic() < self._next_question:
            return
        self._next_question = time.monotonic() + _PATIENCE_SECONDS
        with suppress(Exception):  # a scheduler that does not answer shows in the client's status
            workers = self._client.nthreads(callback_timeout=_PATIENCE_SECONDS)
            self._empty_answers = 0 if workers else self._empty_answers + 1
            if self._empty_answers == 2:  # workers that are just starting are no news
                self._tell(f"waiting for workers: the scheduler at {self._client.scheduler.address} has none")
