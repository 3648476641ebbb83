"""The front door of the routing layer."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._support.limits import checked_seconds
from .._support.validate import flag, whole_number
from ..errors import InputError
from ..pricer import Pricer
from ..problem import Problem
from ..result import Status
from .result import RootResult, Round


def solve_root(
    problem: Problem,
    *,
    vehicles: int | None = None,
    time_limit: float | None = None,
    pricer: Pricer | None = None,
    integer: bool = True,
    callback: Callable[[Round], bool | None] | None = None,
) -> RootResult:
    """Solve the set-partitioning LP in which every node but the depot is on one tour of `problem`.

    Parameters
    ----------
    vehicles
        The most routes; by default `problem.metadata["vehicles"]`, or else no limit.
    time_limit
        In seconds.
    pricer
        A `Pricer` for `problem` with settings of your own, such as ng-routes.
    integer
        Whether to look for an integer solution among the columns afterwards.
    callback
        Called with a `Round` after each round of pricing. Returning True stops with status "interrupted".

    Raises
    ------
    InputError
        If an argument is not valid.
    """
    if not isinstance(problem, Problem) or problem.source != problem.target:
        raise InputError("vehicle routing needs a ppcg.Problem whose source and target are one depot")
    if pricer is not None and getattr(pricer, "problem", None) is not problem:
        raise InputError("pricer must be a ppcg.Pricer for the same problem")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
    fleet = problem.metadata.get("vehicles") if vehicles is None else whole_number(vehicles, "vehicles", 1)
    seconds = checked_seconds(time_limit)
    flag(integer, "integer")

    # These load CLP, which takes a while.
    from .generation import ColumnGeneration, DualsTooLargeError
    from .infeasibility import Diagnosis
    from .integer import IntegerSearch
    from .master import Master

    master = Master(problem, fleet)
    generation = ColumnGeneration(master, pricer or Pricer(problem), seconds, callback)
    try:
        status = generation.generate()
    except DualsTooLargeError as error:
        status = Diagnosis(generation, problem).status_with(fleet)
        if status is Status.OPTIMAL:
            raise InputError(str(error)) from None
    assert status is not None
    work = generation.rounds, len(master.routes), generation.pricing_seconds
    if status is Status.INFEASIBLE:
        cause = Diagnosis(generation, problem).cause(fleet)
        return RootResult(status, math.inf, None, None, *work, generation.seconds, cause)

    bound, noise = generation.bound, master.tolerance / 10
    if abs(bound) < noise:
        bound = 0.0
    routes = IntegerSearch(problem, generation).run() if integer else None
    cost = None if routes is None else math.fsum(route.cost for route in routes)
    if cost is not None and cost < bound + noise:
        bound = cost
    return RootResult(status, bound, cost, routes, *work, generation.seconds)
