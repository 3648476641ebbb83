"""Time windows as a `Custom` rule, compiled and in plain Python, against the built-in ones and cspy.

The rule takes the place of the resource, so the engine knows nothing of the windows. cspy gets the same step
as its callback, and a time-out counts as its limit. ppcg's times are processor seconds on one thread.
"""

import argparse
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import ppcg

from .peers import Peer
from .peers.isolation import Stopwatch
from .support import sets
from .support.cases import Case
from .support.tables import mean, print_heading, print_row, print_targets, shown

_REPEAT_SECONDS = 0.1


def keep_windows(state: Any, arc: int, tail: int, head: int, data: Any) -> float:
    busy, earliest, latest = data
    state[0] = max(state[0] + busy[arc], earliest[head])
    return 0.0 if state[0] <= latest[head] else math.inf


def with_custom_windows(problem: ppcg.Problem, extend: Callable[..., float]) -> ppcg.Problem:
    timed = [resource for resource in problem.resources if resource.windows is not None]
    if len(timed) != 1:
        raise ppcg.InputError(f"{problem.name} must have one resource with windows")
    (clock,) = timed
    busy = clock.arc + (0 if clock.node is None else clock.node[problem.arcs[:, 0]])
    earliest, latest = clock.windows.T
    latest = np.minimum(latest, clock.limit or math.inf) + 1e-9
    rule = ppcg.rules.Custom([earliest[problem.source]], extend, ["less"], (busy, earliest, latest))
    return problem.replace(resources=[r for r in problem.resources if r is not clock], rules=[rule])


def best_seconds(case: Case, problem: ppcg.Problem, limit: float) -> float | None:
    restated, times = Case(case.name, problem, case.answer, case.is_proven), []
    end = time.process_time() + _REPEAT_SECONDS
    while not times or (len(times) < 5 and time.process_time() < end):
        if (seconds := restated.processor_seconds("auto", limit)) is None:
            return None
        times.append(seconds)
    return min(times)


def cspy_seconds(case: Case, limit: float) -> float:
    """Right or wrong, its answer counts."""

    def task(load: Any, stopwatch: Stopwatch) -> Any:
        solver = load(case.problem)
        with stopwatch:
            return solver.solve()

    return Peer("cspy").best_attempt(task, lambda _: None, limit).seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_arguments(parser, default=["windows"])
    parser.add_argument("--time-limit", type=float, default=30, help="for ppcg")
    parser.add_argument("--cspy-limit", type=float, default=10, help="0 leaves out cspy")
    parser.add_argument("--compiled-only", action="store_true")


def run(options: argparse.Namespace) -> int:
    import numba

    limit, functions = options.time_limit, [numba.njit(keep_windows), keep_windows]
    has_cspy = options.cspy_limit > 0 and not options.compiled_only
    slowdowns, speedups = [], []
    print_heading("Case", "Built in", "Compiled", *["Python", "cspy"][: 1 + has_cspy - options.compiled_only])
    for case in sets.chosen_cases(options):
        restated = [with_custom_windows(case.problem, f) for f in functions[: 2 - options.compiled_only]]
        times = [best_seconds(case, problem, limit) for problem in (case.problem, *restated)]
        cells = [shown(seconds, limit) for seconds in times]
        slowdowns.append((times[1] or limit) / (times[0] or limit))
        if has_cspy:
            theirs = cspy_seconds(case, options.cspy_limit)
            cells.append(shown(theirs if theirs < options.cspy_limit else None, options.cspy_limit))
            speedups.append(theirs / (times[2] or limit))
        print_row([case.name, *cells])
    slowdown, speedup = mean(slowdowns), mean(speedups)
    compiled = "Compiled: at most 10 times the built-in's time", f"{slowdown:.3g}", slowdown <= 10
    python = "Python: at least 20 times as fast as cspy", f"{speedup:.3g}", speedup >= 20
    print_targets([compiled, python][: 1 + has_cspy])
    return 0
