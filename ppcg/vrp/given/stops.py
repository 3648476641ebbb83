"""Turns the stops of one route into its arcs, or says at which stop it fails."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise

from ...errors import BrokenPathError, InputError
from ..model.fleet import Fleet, Route
from .parallel_arcs import FULL_WORK, Chain, Effort

START_WORK = 0.25  # for a route that a search sets out from, and will improve anyway


class Stopped(Exception):
    """The word to stop came before a feasible choice among a route's parallel arcs."""


class UndecidedError(InputError):
    """No feasible choice among a route's parallel arcs was found, nor a proof that there is none."""


def never() -> bool:
    return False


def route_through(
    fleet: Fleet, type_number: int, nodes: Sequence[int], should_stop: Callable[[], bool] = never
) -> Route:
    """The cheapest way found from the source through these nodes to the target.

    Raises InputError without one, or Stopped.
    """
    return chosen_route(fleet, type_number, nodes, Effort(should_stop, START_WORK))


def chosen_route(fleet: Fleet, type_number: int, nodes: Sequence[int], effort: Effort) -> Route:
    """As `route_through`. `effort` learns if the way is not proven to be the cheapest."""
    problem = fleet.problems[type_number]
    stops = [problem.source, *nodes, problem.target]
    choices = [fleet.arcs_between(type_number, tail, head) for tail, head in pairwise(stops)]
    for stop, arcs in enumerate(choices, 1):
        if not arcs:
            tail, head = fleet.names[stops[stop - 1]], fleet.names[stops[stop]]
            raise fault_at(fleet, stop, stops[stop], f"there is no arc from {tail!r} to {head!r}")
        if stops[stop - 1] == stops[stop]:
            raise fault_at(
                fleet, stop, stops[stop], "the route repeats the stop before; loops are never used"
            )
    if all(len(arcs) == 1 for arcs in choices):
        return route_along(fleet, type_number, [arcs[0] for arcs in choices])
    chain = Chain(fleet, type_number, stops, choices)
    cheapest = chain.checked(chain.least(problem.costs))
    if cheapest and not any(report.get("cost") for report in cheapest.path.rules):
        return cheapest
    known = [route for route in (cheapest, *map(chain.checked, chain.guesses())) if route]
    known = known or [_any_route(fleet, type_number, chain, effort)]
    best, is_proven = chain.labeled(effort, effort.work, costless=False)
    known += [route_along(fleet, type_number, best)] if best else []
    route = min(known, key=lambda route: route.path.cost)
    if is_proven:
        return route
    effort.is_proven = False
    return chain.improved(route, effort)


def route_along(fleet: Fleet, type_number: int, arcs: list[int], remark: str = "") -> Route:
    """Of arcs that lead from the source to the target. Raises InputError if they are not feasible."""
    try:
        return fleet.route(type_number, arcs)
    except BrokenPathError as error:
        raise fault_at(fleet, error.stop, error.nodes[error.stop], error.fault + remark) from None


def fault_at(fleet: Fleet, stop: int, node: int, fault: str) -> InputError:
    return InputError(f"at stop {stop}, node {fleet.name(node)}, {fault}")


def _any_route(fleet: Fleet, type_number: int, chain: Chain, effort: Effort) -> Route:
    remark = "; no other choice of parallel arcs is feasible either"
    if error := chain.plain_fault():
        raise fault_at(fleet, error.stop, error.nodes[error.stop], error.fault + remark)
    arcs, is_proven = chain.labeled(effort, FULL_WORK, costless=True)
    if arcs or is_proven:
        return route_along(fleet, type_number, arcs or chain.furthest(effort), remark)
    if effort.is_stopped:
        raise Stopped
    raise UndecidedError(
        "ppcg could not decide whether any choice among the route's parallel arcs is feasible; "
        "pass the route as a Column, which has its arcs"
    )
