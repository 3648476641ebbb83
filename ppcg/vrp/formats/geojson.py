"""A plan for maps: a line for each route, and a point for each visit and each customer that is left out."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from ..._support.warn import warn
from ...errors import InputError
from ..instance import Instance
from ..model.customers import Customers
from ..model.legend import Legend
from ..palette import route_colours
from ..result import RootResult, RoutingResult
from ..summary import route_totals
from ..timetable import rows_of
from ..visits import driven_routes


def geojson_text(instance: Instance, result: RoutingResult | RootResult) -> str:
    """Lines are straight. `stroke` and `marker-color` are the plot's colours, which some viewers heed."""
    problems = [own.problem for own in instance.vehicle_types]
    if (points := next((own.coordinates for own in problems if own.coordinates is not None), None)) is None:
        raise InputError("GeoJSON needs the coordinates of the stops")
    if (np.abs(points) > (180, 90)).any():
        warn("the coordinates are no longitudes and latitudes, so a map cannot place this GeoJSON")
    routes, legend, features = driven_routes(instance, result), Legend.of(problems[0]), []
    rows = iter(rows_of(instance, routes))
    for route, totals, colour in zip(
        routes, route_totals(instance, routes), route_colours(len(routes)), strict=True
    ):
        visits = [(visit.node, next(rows)) for visit in route.visits]
        placed = [
            (points[node].tolist(), row) for node, row in visits if node >= 0 and node not in legend.open_ends
        ]
        line = [point for point, _ in placed] * (1 if len(placed) > 1 else 2)
        features.append(_feature("LineString", line, totals | {"stroke": colour}))
        features += [_feature("Point", point, row | {"marker-color": colour}) for point, row in placed]
    customers = Customers(problems)
    for name in result.unserved or ():
        point = points[customers.node(name, "unserved")].tolist()
        features.append(_feature("Point", point, {"name": name, "kind": "unserved"}))
    lines = ",\n".join(json.dumps(own, default=_as_text) for own in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def _as_text(value: Any) -> str:
    return str(value.isoformat() if hasattr(value, "isoformat") else value)
