"""Taking times and memory."""

import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import ppcg
from ppcg.methods.base import Method


def warm_up(methods: Iterable[str]) -> None:
    """Have the methods load their libraries, which is start-up and not solving."""
    tour = ppcg.Problem(3, [(0, 1), (1, 2), (2, 1), (1, 0)], [1, -2, -2, 1], 0, 0)
    for method in methods:
        ppcg.solve(tour, "branch_and_cut" if method == "auto" else method)


def timed_solve(
    problem: ppcg.Problem, method: str | Method, limit: float, threads: int | None
) -> ppcg.Result:
    """The result, with the seconds of the whole call in place of the solver's own count."""
    start = time.perf_counter()
    result = ppcg.solve(problem, method, time_limit=limit, threads=threads)
    return replace(result, seconds=time.perf_counter() - start)


def is_proof(status: str) -> bool:
    return status in ("optimal", "infeasible")


def first_path_seconds(result: ppcg.Result) -> float | None:
    return next((moment.seconds for moment in result.history if moment.cost is not None), None)


def peak_megabytes() -> float:
    """Of this process, on Linux. Unlike `ru_maxrss`, this does not count the process that started it."""
    fields = Path("/proc/self/status").read_text().split()
    return int(fields[fields.index("VmHWM:") + 1]) / 1024
