"""Solving many routing problems, one after another or on an executor."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

from .._support.files import FilePath
from .._support.validate import is_iterable
from ..batch import run_many
from ..problem import Problem
from .arguments import checked_steering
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
    seed: int = 0,
    gap: float | None = None,
    cutoff: float | None = None,
    node_limit: int | None = None,
    work_limit: float | None = None,
) -> list[RoutingResult | Exception]:
    """Solve each instance, problem or file. One that fails has its exception in place of a result.

    The arguments are as for `ppcg.solve_many`, and from `seed` on as for `vrp.solve`, for each problem.

    Raises
    ------
    InputError
        If a setting is not valid.
    """
    checked_steering(seed, gap, cutoff, node_limit, work_limit)
    given = {
        "seed": seed or None,
        "gap": gap,
        "cutoff": cutoff,
        "node_limit": node_limit,
        "work_limit": work_limit,
    }
    steering: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    instances: list[Any] = []

    def noted() -> Iterator[Any]:
        for given in problems:
            instances.append(None if isinstance(given, (str, os.PathLike)) else given)
            yield given

    is_list = is_iterable(problems) and not isinstance(problems, (str, bytes, Mapping))
    limits = time_limit, threads, memory_limit
    results = run_many(partial(_solve, **steering), read, noted() if is_list else problems, executor, *limits)
    return [
        result if isinstance(result, Exception) else result._of(instance)
        for result, instance in zip(results, instances, strict=True)
    ]


def _solve(problem: Any, **arguments: Any) -> RoutingResult:
    """Without its instance, so that those of files do not pile up."""
    return solve(problem, **arguments)._of(None)
