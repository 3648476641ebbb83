"""The front door for proven routes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from .._support.limits import checked_bytes, checked_seconds, checked_threads
from ..pricer import Pricer
from ..problem import Problem
from ..result import Progress, Status
from .arguments import check_callback, checked_instance
from .cuts.capacity import fewest_routes
from .exact import ExactColumns
from .fleet import Fleet
from .given import given_routes
from .infeasibility import cause, unless_too_large
from .instance import Instance
from .primal.improver import Improver
from .result import RootResult, RoutingResult
from .search import Search
from .settings import Settings
from .variables import Variables

_BYTES_PER_LISTED_ROUTE = 2000


def solve(
    problem: Problem | Instance,
    *,
    vehicles: int | tuple[int, int] | None = None,
    initial: Iterable[Any] | RoutingResult | RootResult | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
    callback: Callable[[Progress], bool | None] | None = None,
) -> RoutingResult:
    """Find the cheapest routes that visit each customer once, and prove it.

    Parameters
    ----------
    problem
        An Instance, or a Problem whose source and target are the depot.
    vehicles
        For a fleet of one type: the most routes, or the least and the most. By default it is the type's own,
        which for a Problem is `problem.metadata["vehicles"]`, or no limit.
    initial
        A solution to start from: a result, routes as for `evaluate`, or `(routes, vehicle_types)`.
    time_limit, threads, memory_limit, callback
        As for `ppcg.solve`. When it is stopped, the result has the best routes so far and a valid bound.

    Raises
    ------
    InputError
        If an argument is not valid, or `initial` is no solution.
    """
    fleet = Fleet(checked_instance(problem, vehicles))
    check_callback(callback)
    search = Search(fleet, checked_seconds(time_limit), callback)
    if initial is not None:
        search.offer(given_routes(fleet, initial, "initial"))
    return run(search, Settings(), checked_threads(threads), checked_bytes(memory_limit))


def run(
    search: Search, settings: Settings, threads: int = 1, memory_limit: float | None = None
) -> RoutingResult:
    fleet = search.fleet
    search.raise_bound(fleet.plain_bound())
    if (fleet.least > fleet.most).any():
        return _result(search, Status.INFEASIBLE)
    search.offer([])  # a solution if all customers are optional
    if memory_limit is not None:
        fitting = int(min(memory_limit / _BYTES_PER_LISTED_ROUTE, settings.most_listed))
        settings = settings._replace(most_listed=fitting)
    improver = Improver(search, settings.pyvrp)
    types = len(fleet.problems)
    at_once = 1 if fleet.runs_python else min(threads, types)
    share = None if memory_limit is None else max(memory_limit / types, 1)  # each pricer keeps its buffers
    make_pricer = partial(Pricer, threads=threads // at_once, memory_limit=share)
    tree = ExactColumns(
        Variables(fleet, fewest_routes(fleet)), search, make_pricer, settings, improver, at_once
    ).tree

    def prove() -> Status:
        if tree.run():
            return Status.INFEASIBLE if search.routes is None else Status.OPTIMAL
        assert search.status is not None
        return search.status

    with improver.running(threads):
        status = unless_too_large(search, prove)
    return _result(search, status)


def _result(search: Search, status: Status) -> RoutingResult:
    fleet, routes = search.fleet, search.routes
    if routes is None:
        reason = cause(search) if status is Status.INFEASIBLE else None
        bound = math.inf if status is Status.INFEASIBLE else search.bound
        history = [*search.history, Progress(search.seconds, None, bound)]
        return RoutingResult(
            status, None, bound, None, None, None, search.seconds, search.stats, history, reason
        )
    status = Status.OPTIMAL if search.bound > search.cutoff else status
    last = Progress(search.seconds, search.cost, search.cost if status is Status.OPTIMAL else search.bound)
    solution = fleet.for_user(routes)
    return RoutingResult(
        status, last.cost, last.bound, *solution, last.seconds, search.stats, [*search.history, last]
    )
