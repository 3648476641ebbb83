"""The depots and vehicles of a VRPLIB file, as PyVRP's dialect states them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...formats import fleets
from ...formats.numeric import Numbers
from ...formats.routing import Routing
from ...formats.text import LineError
from ...formats.tsplib import TsplibParser
from .parts import Vehicle, Vehicles
from .tables import refuse_negative

_FIELDS = {
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_RELOADS": "max_reloads",
}


def parse_depots(parser: TsplibParser) -> list[int]:
    if "DEPOT_SECTION" not in parser.file.sections:
        return [0]
    numbers = parser.file.numbers("DEPOT_SECTION")
    numbers = numbers[numbers.values != -1]
    if not len(numbers):
        raise LineError(parser.file.sections["DEPOT_SECTION"].start, "DEPOT_SECTION names no depot")
    depots = numbers.indices(parser.n, 1)
    numbers.refuse_repeats(depots, "node {} is in DEPOT_SECTION twice")
    return list(map(int, depots))


def parse_fleet(parser: TsplibParser, network: Routing, depots: list[int]) -> list[Vehicles]:
    """Types in the order of their first vehicles."""
    file = parser.file
    for key in ("CAPACITY", *_FIELDS):
        if key in file.settings and f"{key}_SECTION" in file.sections:
            raise network.fault(key, f"there is both {key} and {key}_SECTION; keep one")
    stated = file.sections.get("VEHICLES_DEPOT_SECTION")
    network.require((len(depots) > 1, "DEPOT_SECTION with several depots", "VEHICLES_DEPOT_SECTION", stated))
    usual = _usual_vehicle(parser, network, depots[0])
    sections = [key for key in file.sections if key in fleets.VEHICLE_SECTIONS]
    if not sections:
        return [Vehicles(usual, network.vehicles)]
    count = network.vehicles or max(1, *(len(file.sections[key].rows) for key in sections))
    columns: dict[str, list[Any]] = {}
    for key in sections:
        columns |= _columns(parser, key, count, depots)
    numbers: dict[Vehicle, list[int]] = {}
    for number, values in enumerate(zip(*columns.values(), strict=True), 1):
        vehicle = _within_distance(usual._replace(**dict(zip(columns, values, strict=True))), usual)
        numbers.setdefault(vehicle, []).append(number)
    fleet = [Vehicles(vehicle, len(listed), tuple(listed)) for vehicle, listed in numbers.items()]
    # A depot that is no type's source would be a customer.
    idle = sorted(set(depots) - {vehicle.source for vehicle in numbers})
    return fleet + [Vehicles(fleet[0].vehicle._replace(source=depot, target=depot), 0) for depot in idle]


def _usual_vehicle(parser: TsplibParser, network: Routing, depot: int) -> Vehicle:
    """From the settings, which hold for every vehicle."""
    stated: dict[str, Any] = {name: parser.amount(key) for key, name in _FIELDS.items()}
    for key, name in _FIELDS.items():
        if key.endswith("COST") and stated[name] == math.inf:
            raise network.fault(key, f"{key} must be finite")
    capacity = parser.amount("CAPACITY")
    vehicle = Vehicle(depot, depot, () if capacity is None else (capacity,))
    if network.max_length:  # files write DISTANCE 0 for no limit
        limit: dict[str, Any] = {
            "max_duration" if network.limits_time() else "max_distance": network.max_length
        }
        vehicle = vehicle._replace(**limit)
    changes = {name: value for name, value in stated.items() if value is not None}
    return _within_distance(vehicle._replace(**changes), vehicle)


def _within_distance(vehicle: Vehicle, usual: Vehicle) -> Vehicle:
    """DISTANCE holds beside a vehicle's own limits."""
    return vehicle._replace(
        max_duration=min(vehicle.max_duration, usual.max_duration),
        max_distance=min(vehicle.max_distance, usual.max_distance),
    )


def _columns(parser: TsplibParser, key: str, count: int, depots: list[int]) -> dict[str, list[Any]]:
    """For each field of a Vehicle that the section sets, its values by vehicle."""
    end = parser.file.sections[key].end
    numbers = parser.file.numbers(key, infinite=key == "CAPACITY_SECTION" or "_MAX_" in key)
    if key == "VEHICLES_ALLOWED_CLIENTS_SECTION":
        rows = numbered_lists(numbers, count, key, end, "vehicle")
        allowed = [frozenset(row.indices(parser.n, 1).tolist()).difference(depots) for row in rows]
        return {"allowed": [None if len(nodes) + len(depots) == parser.n else nodes for nodes in allowed]}
    if key == "VEHICLES_RELOAD_DEPOT_SECTION":
        rows = numbered_lists(numbers, count, key, end, "vehicle")
        for row in rows:
            is_other = ~np.isin(row.indices(parser.n, 1), depots)
            row.refuse(is_other, "node {} is where a vehicle reloads, but is not in DEPOT_SECTION")
        return {"reload_depots": [frozenset(row.indices(parser.n, 1).tolist()) for row in rows]}
    width = width_of(numbers) if key == "CAPACITY_SECTION" else 1
    table = numbers.rows(1 + width, key).by_node(count, 1, key, end, "vehicle")
    refuse_negative(table, f"a number in {key}")
    if key == "CAPACITY_SECTION":
        return {"capacity": list(map(tuple, table.values.tolist()))}
    if key == "VEHICLES_DEPOT_SECTION":
        homes = table[:, 0].indices(parser.n, 1)
        table[:, 0].refuse(
            ~np.isin(homes, depots), "node {} is a vehicle's depot, but is not in DEPOT_SECTION"
        )
        return {"source": homes.tolist(), "target": homes.tolist()}
    return {_FIELDS[key.removesuffix("_SECTION")]: table.values[:, 0].tolist()}


def width_of(numbers: Numbers) -> int:
    """How many values follow the first row's own number; at least one."""
    return max(int(np.isin(numbers.lines, numbers.lines[:1]).sum()) - 1, 1)


def numbered_lists(numbers: Numbers, count: int, what: str, end: int, kind: str) -> list[Numbers]:
    """Rows of any length that start with their own number and may end with -1; in order, without either."""
    rows = numbers.by_line()
    firsts = numbers[np.diff(numbers.lines, prepend=0) != 0]
    firsts.reshape(-1, 1).by_node(count, 1, what, end, kind)
    rows = [rows[index][1:] for index in np.argsort(firsts.values)]
    return [row[:-1] if len(row) and row.values[-1] == -1 else row for row in rows]
