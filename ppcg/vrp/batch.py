"""Solving many routing problems, one after another or on an executor."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor

from .._support.files import FilePath
from ..batch import run_many
from ..problem import Problem
from .formats.instances import read
from .instance import Instance
from .result import RoutingResult
from .solve import solve


def solve_many(
    problems: Iterable[Instance | Problem | FilePath],
    *,
    executor: Executor | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
) -> list[RoutingResult | Exception]:
    """Solve each instance, problem or file. One that fails has its exception in place of a result.

    The arguments are as for `ppcg.solve_many`.

    Raises
    ------
    InputError
        If a setting is not valid.
    """
    return run_many(solve, read, problems, executor, time_limit, threads, memory_limit)
