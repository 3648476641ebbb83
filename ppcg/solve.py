"""The front door for one solve."""

from __future__ import annotations

import contextlib
import math
import time
from dataclasses import replace

from ._support.limits import checked_bytes, checked_seconds, checked_threads
from ._support.printing import shown
from .errors import InputError
from .methods.auto import Auto
from .methods.base import Method
from .methods.branch_and_cut import BranchAndCut
from .methods.labeling import Labeling
from .methods.partial_path import PartialPath
from .methods.search import Callback, Search
from .problem import Problem
from .result import Progress, Result, Stats, Status

METHODS: dict[str, type[Method]] = {
    "auto": Auto,
    "labeling": Labeling,
    "branch_and_cut": BranchAndCut,
    "partial_path": PartialPath,
}


def solve(
    problem: Problem,
    method: str | Method = "auto",
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
    callback: Callback | None = None,
) -> Result:
    """Find a cheapest feasible path and prove it.

    Parameters
    ----------
    method
        "auto", "labeling", "branch_and_cut", "partial_path", or one of their classes with settings.
        The last two take no rules.
    time_limit
        In seconds. At the limit the result has the best path so far and a valid bound.
    threads
        The most threads to use; by default as many as the process has cores.
    memory_limit
        In bytes, for labels; by default half of the memory that is free.
    callback
        Called with a `Progress` about ten times a second.
        Returning True stops the search with status "interrupted".

    Raises
    ------
    InputError
        If an argument is not valid.
    KeyboardInterrupt
        On Ctrl-C. Its attribute `result` holds what was found, with status "interrupted".
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a ppcg.Problem, not {type(problem).__name__}")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {shown(callback)}")
    chosen = as_method(method)
    if problem.rules and not isinstance(chosen, (Auto, Labeling)):
        kinds = ", ".join(dict.fromkeys(rule.kind for rule in problem.rules))
        raise InputError(
            f"the method {chosen.name!r} cannot honour the rules {kinds}; use 'auto' or 'labeling'"
        )
    limits = checked_seconds(time_limit), checked_threads(threads), checked_bytes(memory_limit)
    start, search = time.perf_counter(), None
    try:
        search = Search(problem, *limits, callback)
        chosen._run(problem, search)
        return search.result(chosen.name)
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["result"] = _interrupted(search, chosen.name, time.perf_counter() - start)
        raise


def _interrupted(search: Search | None, method: str, seconds: float) -> Result:
    if search is not None:
        search.stop(Status.INTERRUPTED)
        with contextlib.suppress(KeyboardInterrupt):  # a Custom rule may raise it again in the path check
            return replace(search.result(method), status=Status.INTERRUPTED)
    history = [Progress(seconds, None, -math.inf)]
    return Result(Status.INTERRUPTED, None, -math.inf, None, None, {}, method, seconds, Stats(), history)


def as_method(method: str | Method) -> Method:
    if isinstance(method, Method):
        return method
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"unknown method {shown(method)}; the methods are {', '.join(METHODS)}")
    return METHODS[method]()
