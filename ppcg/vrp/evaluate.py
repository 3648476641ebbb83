"""The front door for routes that are to be checked."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from .._support.warn import warn
from ..pricing import Column
from ..problem import Problem
from .arguments import checked_instance
from .given.parallel_arcs import FULL_WORK, Effort
from .given.routes import Given, checked_routes, listed_routes
from .given.stops import never
from .instance import Instance
from .model.fleet import Fleet, Route
from .result import RootResult, RoutingResult


def evaluate(
    instance: Problem | Instance,
    routes: Iterable[Iterable[Hashable] | Column] | RoutingResult | RootResult,
    vehicle_types: Iterable[int] | None = None,
) -> float:
    """The cost of a solution, with the fixed costs and the costs of the customers that it leaves out.

    The instance's variables get the cheapest values that fit the routes, and their costs count too.

    Parameters
    ----------
    instance
        An Instance, or a Problem whose source and target are the depot.
    routes
        Lists of nodes, with or without their ends; Columns; or a result. Among parallel arcs a list takes
        the cheapest choice that is feasible, and a Column keeps its own. Where that choice is too hard to
        prove within a few seconds, it takes the cheapest that it found, and warns.
    vehicle_types
        For each route, the number of its type. By default, the cheapest choice that the fleet and the
        constraints allow.

    Raises
    ------
    InputError
        If the routes are no solution. It names the route, the stop, where the source is stop 0, and what
        is broken there; or the constraint that they cannot meet.
    """
    fleet = Fleet(checked_instance(instance))
    return fleet.cost(evaluated_routes(fleet, listed_routes(fleet, routes, vehicle_types, "routes")))


def evaluated_routes(fleet: Fleet, given: Sequence[Given]) -> list[Route]:
    effort = Effort(never, FULL_WORK)
    routes = checked_routes(fleet, given, effort)
    if not effort.is_proven:
        warn(
            "the routes are feasible at this cost, but ppcg could not prove that no other choice among "
            "their parallel arcs is cheaper; pass Columns, which have their arcs"
        )
    return routes
