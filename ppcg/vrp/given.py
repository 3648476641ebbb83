"""Routes that come from outside, as lists of nodes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError, SolverError
from ..pricer import Pricer
from ..pricing import Column
from .fleet import Fleet, Route


def given_routes(fleet: Fleet, routes: Any, what: str) -> list[Route]:
    """A solution from Columns, or from lists of nodes with or without the depot, for a fleet of one type."""
    if isinstance(routes, str) or not isinstance(routes, Iterable):
        raise InputError(f"{what} must be a list of routes, not {routes!r:.60}")
    checked = []
    for number, route in enumerate(routes):
        try:
            if nodes := _inner_nodes(fleet, route.nodes if isinstance(route, Column) else route):
                checked.append(route_through(fleet, 0, nodes))
        except InputError as error:
            raise InputError(f"{what}[{number}]: {error}") from None
    try:
        fleet.cost(checked)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return checked


def route_through(fleet: Fleet, kind: int, nodes: Sequence[int]) -> Route:
    """The cheapest way from the source through these nodes to the target. Raises InputError without one."""
    problem, stops = fleet.problems[kind], [fleet.problems[kind].source, *nodes, fleet.problems[kind].target]
    choices = [fleet.arcs_between(kind, tail, head) for tail, head in pairwise(stops)]
    for step, arcs in enumerate(choices):
        if not arcs:
            raise InputError(
                f"there is no arc from {fleet.names[stops[step]]!r} to {fleet.names[stops[step + 1]]!r}"
            )
    try:
        return fleet.route(kind, [min(arcs, key=problem.costs.__getitem__) for arcs in choices])
    except SolverError as error:
        if any(len(arcs) > 1 for arcs in choices):  # a dearer one of some parallel arcs may do
            others = np.delete(np.arange(problem.num_arcs), np.concatenate(choices))
            for path in (
                Pricer(problem, threads=1)
                .k_best(np.zeros(problem.num_nodes), 100, forbidden_arcs=others)
                .paths
            ):
                if problem.arcs[path.arcs, 1].tolist() == stops[1:]:
                    return fleet.route(kind, path.arcs)
        raise InputError(str(error)) from None


def _inner_nodes(fleet: Fleet, route: Any) -> list[int]:
    if isinstance(route, str) or not isinstance(route, Iterable):
        raise InputError(f"a route is a list of nodes, not {route!r:.60}")
    number_of, nodes = {name: node for node, name in enumerate(fleet.names)}, []
    for name in route:
        try:
            nodes.append(number_of[name])
        except (KeyError, TypeError):
            raise InputError(f"{name!r:.60} is no node of the problem") from None
    nodes = nodes[1:] if nodes[:1] == [fleet.problems[0].source] else nodes
    return nodes[:-1] if nodes[-1:] == [fleet.problems[0].target] else nodes
