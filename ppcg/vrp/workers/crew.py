"""The executors that workers run on, each with its way to tell running tasks the cutoff."""

from __future__ import annotations

import importlib
import math
import multiprocessing
import os
import pickle
import secrets
import signal
import sys
import threading
import time
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from functools import cached_property
from multiprocessing.managers import SyncManager
from typing import Any

from ..._support.dask_batch import is_dask_executor
from ...errors import InputError
from .messages import STOP, Job
from .worker import OWN_JOBS, Board, forget, run_task

# A fork needs no guard around the user's script, and hands on functions that no pickle could hold.
_PROCESSES: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
_DASK_SECONDS = 0.5  # between two questions of one task to the scheduler


def check_executor(executor: Any) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(
            f"executor must be one of concurrent.futures or of a Dask client, not {type(executor).__name__}"
        )


def crew_for(job: Job, workers: int, executor: Any) -> Crew:
    if executor is None:
        return _OwnProcesses(job, workers)
    if hasattr(executor, "get_executor") or is_dask_executor(executor):
        return _DaskCrew(job, executor)
    return _ProcessCrew(job, executor) if isinstance(executor, ProcessPoolExecutor) else Crew(job, executor)


class _Slot:
    """Only a task in the coordinator's own process sees its value change."""

    value = math.inf

    def read(self) -> float:
        return self.value


class _ManagedSlot:
    """Its proxy stays pickled until it is read: unpickling fails once the solve is over, and in a pool's own
    code that would end the process."""

    def __init__(self, proxy: Any) -> None:
        self._pickled, self._proxy = pickle.dumps(proxy), None

    def read(self) -> float:
        try:
            self._proxy = proxy = self._proxy or pickle.loads(self._pickled)
            return float(proxy.value)
        except (FileNotFoundError, ConnectionError, EOFError):
            return STOP


class Crew:
    """On any executor. A task in another process hears nothing after its start, and is kept short."""

    def __init__(self, job: Job, executor: Any) -> None:
        self._job, self._executor, self._token = job, executor, secrets.token_hex(16)
        self._slot: Any = _Slot()
        OWN_JOBS[self._token] = job

    def submit(self, task: bytes, with_job: bool) -> Future[bytes | None]:
        future: Future[bytes | None]
        future = self._executor.submit(
            run_task, self._token, self._job_argument(with_job), self._board(), task
        )
        return future

    def announce(self, cutoff: float) -> None:
        with suppress(OSError, EOFError):  # it only saves work
            self._slot.value = cutoff

    def recover(self) -> None:
        """After a task was lost."""

    def close(self) -> None:
        forget(self._token)

    def _job_argument(self, is_needed: bool) -> Any:
        return self._pickled_job if is_needed else None

    def _board(self) -> Board:
        board: Board = self._slot
        return board

    @cached_property
    def _pickled_job(self) -> bytes:
        """cloudpickle, which comes with Dask, also holds functions that workers could not import."""
        dumps = pickle.dumps
        with suppress(ImportError):
            dumps = importlib.import_module("cloudpickle").dumps
        try:
            return dumps(self._job)
        except Exception as error:
            raise InputError(
                f"the instance and separate must be pickled to reach the workers, and cannot be: {error}"
            ) from None


class _ProcessCrew(Crew):
    """On processes of this machine."""

    def __init__(self, job: Job, executor: Any) -> None:
        super().__init__(job, executor)
        self._manager = SyncManager(ctx=_PROCESSES)
        self._manager.start(_serve_the_parent)
        self._slot = self._manager.Value("d", math.inf)

    def close(self) -> None:
        super().close()
        self._manager.shutdown()

    def _board(self) -> Board:
        return _ManagedSlot(self._slot)


class _OwnProcesses(_ProcessCrew):
    def __init__(self, job: Job, workers: int) -> None:
        super().__init__(job, None)
        self._workers = workers
        self._start()

    def recover(self) -> None:
        """A pool that has lost one process is of no more use."""
        try:
            self._executor.submit(int)
        except RuntimeError:
            self._end()
            self._start()

    def close(self) -> None:
        self._end()
        super().close()

    def _start(self) -> None:
        """The first task starts them, which must come before any thread of the search."""
        self._executor = ProcessPoolExecutor(self._workers, _PROCESSES, _serve_the_parent)
        self._executor.submit(int)

    def _end(self) -> None:
        """Whatever they are still doing is not wanted. Python has no public way to end them before 3.14."""
        processes = list((self._executor._processes or {}).values())
        for process in processes:
            process.kill()
        for process in processes:
            process.join()
        # The pool's thread may wait for the rest of a message until no end of that pipe is left.
        if (results := self._executor._result_queue) is not None:
            results._writer.close()
        self._executor.shutdown(cancel_futures=True)


def _serve_the_parent() -> None:
    """Ctrl-C is for the parent to act on, and a parent that is killed must leave no process behind."""

    def watch() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _DaskVariable:
    def __init__(self, name: str) -> None:
        self._name, self._next_question = name, math.inf

    def read(self) -> float:
        if self._next_question == math.inf:  # the task itself had the latest
            self._next_question = time.monotonic() + _DASK_SECONDS
        if time.monotonic() < self._next_question:
            return math.inf
        from distributed import Variable, get_client

        self._next_question = time.monotonic() + _DASK_SECONDS
        try:
            return float(Variable(self._name, get_client()).get(timeout=0.1))
        except TimeoutError:  # the solve is over, and has taken it away
            return STOP
        except Exception:
            return math.inf


class _DaskCrew(Crew):
    """Dask moves the job to each worker that needs it, and makes it anew if all that had it are lost."""

    def __init__(self, job: Job, executor: Any) -> None:
        from distributed import Variable

        self._client = executor if hasattr(executor, "get_executor") else executor._client
        options = {} if executor is self._client else executor._kwargs
        super().__init__(job, self._client.get_executor(**options | {"pure": False}))
        self._variable, self._sent = Variable(f"ppcg-{self._token}", self._client), None
        self.announce(math.inf)

    def announce(self, cutoff: float) -> None:
        with suppress(Exception):  # a scheduler that is gone shows in the tasks
            self._variable.set(cutoff, timeout=2)

    def recover(self) -> None:
        if self._sent is not None and self._sent.status in ("cancelled", "error"):
            self._sent = None
            self.announce(math.inf)

    def close(self) -> None:
        super().close()
        self._sent = None
        with suppress(Exception):
            self._variable.delete()

    def _job_argument(self, is_needed: bool) -> Any:
        if self._sent is None:
            self._sent = self._client.submit(bytes, self._pickled_job, key=f"ppcg-job-{secrets.token_hex(8)}")
        return self._sent

    def _board(self) -> Board:
        return _DaskVariable(self._variable.name)
