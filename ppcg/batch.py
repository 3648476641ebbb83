"""Solving many problems, one after another or on an executor."""

from __future__ import annotations

import logging
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from operator import methodcaller
from typing import Any, TypeVar

from ._support.dask_batch import DaskBatch, is_dask_executor
from ._support.files import FilePath
from ._support.limits import checked_bytes, checked_seconds, checked_threads
from ._support.validate import is_iterable
from .errors import InputError
from .formats import read
from .methods.base import Method
from .problem import Problem
from .result import Result
from .solve import as_method, solve

_T = TypeVar("_T")


def solve_many(
    problems: Iterable[Problem | FilePath],
    method: str | Method = "auto",
    *,
    executor: Executor | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
) -> list[Result | Exception]:
    """Solve each problem or file. One that fails has its exception in place of a result.

    Parameters
    ----------
    problems
        Files are read here, so workers need not see them.
    executor
        Any `concurrent.futures` executor, such as a Dask client's `get_executor()`. It is left open.
        Without one, the problems are solved one after another. The logger "ppcg" warns when a Dask cluster
        has no workers, or was restarted; what a restart drops is submitted again.
    method, time_limit, threads, memory_limit
        As for `solve`, and for each problem. On an executor, `threads` is 1 unless it is given.

    Raises
    ------
    InputError
        If a setting is not valid.
    """
    as_method(method)
    return run_many(
        partial(solve, method=method), read, problems, executor, time_limit, threads, memory_limit
    )


def run_many(
    solver: Callable[..., _T],
    reader: Callable[[FilePath], Any],
    problems: Iterable[Any],
    executor: Executor | None,
    time_limit: float | None,
    threads: int | None,
    memory_limit: float | None,
) -> list[_T | Exception]:
    """`solve_many` for any solver that takes these limits and a callback."""
    if isinstance(problems, (str, bytes, Mapping)) or not is_iterable(problems):
        raise InputError("problems must be a list of problems or of files")
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures executor, not {type(executor).__name__}")
    run = partial(solver, **checked_limits(time_limit, threads, memory_limit, executor is not None))

    def loaded(given: Any) -> Any:
        return reader(given) if isinstance(given, (str, os.PathLike)) else given

    if executor is None:
        return [attempt(lambda own: run(loaded(own)), given) for given in problems]

    abandoned = threading.Event()
    if isinstance(executor, ThreadPoolExecutor):  # Ctrl-C never reaches its threads
        run = partial(run, callback=lambda _: abandoned.is_set())
    submit: Callable[..., Any] = executor.submit
    await_result: Callable[[Any], _T] = methodcaller("result")
    if is_dask_executor(executor):
        cluster = DaskBatch(executor, logging.getLogger("ppcg").warning)
        submit, await_result = cluster.submit, cluster.result
    jobs = []
    try:
        for given in problems:
            jobs.append(attempt(lambda own: submit(run, loaded(own)), given))
        return [job if isinstance(job, Exception) else attempt(await_result, job) for job in jobs]
    except BaseException:
        for job in jobs:
            if not isinstance(job, Exception):
                job.cancel()
        abandoned.set()
        raise


def checked_limits(
    time_limit: float | None, threads: int | None, memory_limit: float | None, is_parallel: bool
) -> dict[str, Any]:
    """As arguments for each solve. A bad one is one error, raised first, and not one for each problem."""
    checked_seconds(time_limit)
    checked_threads(threads)
    checked_bytes(memory_limit)
    threads = 1 if threads is None and is_parallel else threads
    return {"time_limit": time_limit, "threads": threads, "memory_limit": memory_limit}


def attempt(action: Callable[..., _T], *arguments: Any) -> _T | Exception:
    """What `action` returns or raises. Ctrl-C passes through."""
    try:
        return action(*arguments)
    except Exception as error:
        return error
