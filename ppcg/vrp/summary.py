"""The front door for a plan's totals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ..problem import Problem
from .arguments import checked_instance
from .formats.vroom.merit import is_of_vroom, merit_of
from .instance import Instance
from .model.legend import Dial
from .result import RootResult, RoutingResult, numbered_routes
from .timetable import Row, load_columns
from .visits import Driven, driven_routes

_SPANS = ("duration", "driving", "service", "waiting", "breaks")
SUMMED = ("stops", *_SPANS, "distance")
_OF_A_ROUTE = ("route", "vehicle", "stops", "start", "end", *_SPANS, "distance", "cost")


def summary(instance: Problem | Instance, result: RoutingResult | RootResult) -> dict[str, Any]:
    """The totals of a plan: under "routes" a dict for each route, and under "day" one for all.

    A route has its `vehicle`, `stops`, `start`, `end`, `duration`, `driving`, `service`, `waiting`, `breaks`,
    `distance`, `cost`, and the peak of each load. The day has the sums, the `unserved` customers, and
    `status`, `cost`, `bound` and `gap`. For an instance from VROOM, those three are without the prices of
    unserved tasks, and `could_serve_more` is False if that is proven, and else None.

    Raises
    ------
    InputError
        If there is no plan, or it is not of this instance.
    """
    own = checked_instance(instance)
    numbered_routes(own, result)
    routes = route_totals(own, driven_routes(own, result))
    day: Row = {"routes": len(routes), "unserved": list(result.unserved or ())}
    for key in SUMMED:
        values = [route[key] for route in routes]
        day[key] = None if None in values else sum(values)
    return {"routes": routes, "day": day | {"status": str(result.status), **standing(own, result)}}


def standing(instance: Instance, result: RoutingResult | RootResult) -> Row:
    """A plan's cost, bound and gap as its owner means them."""
    if result.cost is not None and is_of_vroom(instance):
        return merit_of(instance, result)._asdict()
    return {"cost": result.cost, "bound": result.bound, "gap": result.gap}


def route_totals(instance: Instance, routes: Sequence[Driven]) -> list[Row]:
    columns, totals = load_columns(routes, _OF_A_ROUTE), []
    for number, route in enumerate(routes, 1):
        visits = route.visits
        stops = sum(visit.kind in ("stop", "pickup", "delivery") for visit in visits)
        distance = None if visits[0].distance is None else math.fsum(visit.distance or 0 for visit in visits)
        row: Row = {"route": number, "vehicle": route.vehicle, "stops": stops}
        row |= _times(route, Dial(instance.vehicle_types[route.vehicle_type].problem))
        row |= {"distance": distance, "cost": route.cost}
        peaks = {name: max(visit.loads[name] for visit in visits) for name in visits[0].loads}
        totals.append(row | {column: peaks.get(name) for name, column in columns.items()})
    return totals


def _times(route: Driven, dial: Dial) -> Row:
    if route.visits[0].start is None:
        return dict.fromkeys(("start", "end", *_SPANS))
    times = [
        (own.arrival or 0, own.start or 0, own.departure or 0, own.kind == "break") for own in route.visits
    ]
    start, end = times[0][1], times[-1][2]
    spans = {
        "duration": end - start,
        "driving": math.fsum(later[0] - earlier[2] for earlier, later in pairwise(times)),
        "service": math.fsum(left - begun for _, begun, left, is_break in times if not is_break),
        "waiting": math.fsum(begun - came for came, begun, _, _ in times),
        "breaks": math.fsum(left - begun for _, begun, left, is_break in times if is_break),
    }
    return {"start": dial.shown(start), "end": dial.shown(end)} | {
        k: round(own, 6) for k, own in spans.items()
    }
