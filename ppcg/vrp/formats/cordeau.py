"""Cordeau's format, for one depot or several, with or without time windows."""

from __future__ import annotations

import math

import numpy as np

from ...formats.numeric import Numbers
from ...formats.routing import check_dimension
from ...formats.text import LineError
from .parts import Parts, Vehicle, Vehicles
from .tables import TableFile, refuse_negative

_TYPES = ("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW")
_SUPPORTED = (0, 2, 4, 6)
_PLAIN_COLUMNS = 5  # number, x, y, service time, demand


def parse_cordeau(file: TableFile) -> Parts:
    kind = _kind(file)
    has_depots, has_windows = kind.startswith("MD"), kind.endswith("TW")
    vehicles, customers = file.whole(1, "the number of vehicles"), file.whole(2, "the number of customers")
    num_depots = file.whole(3, "the number of depots")
    if num_depots > 1 and not has_depots:
        raise LineError(file.start, f"Cordeau's {kind} has one depot and one day, not {num_depots}")
    check_dimension(n := customers + num_depots)
    if len(file.rows) <= num_depots:
        raise LineError(file.end, "the file ends before its first node; is it cut short?")
    limits = file.parser.parse(file.rows[:num_depots]).rows(2, "a depot's duration and capacity")
    refuse_negative(limits, "a depot's duration or capacity")
    rows = [
        _node(row, num_depots, has_windows) for row in file.parser.parse(file.rows[num_depots:]).by_line()
    ]
    table = Numbers(np.array([row.values for row in rows]), np.array([row.lines for row in rows]))
    first = int(has_depots)
    table = table.by_node(n, first, "the table of nodes", file.end)
    depots = list(range(customers, n)) if has_depots else [0]
    refuse_negative(table[:, 3], "a demand")
    table[depots, 3].refuse(table.values[depots, 3] != 0, "this node must be a depot, but its demand is {}")
    fleet = [
        Vehicles(Vehicle(depot, depot, (capacity,), duration or math.inf), vehicles)
        for depot, (duration, capacity) in zip(depots, limits.values.tolist(), strict=True)
    ]
    network = file.network(first, table[:, :2], table[:, 2], table[:, 4:] if has_windows else None)
    return Parts(network, fleet, demand=table.values[:, 3:4])


def _kind(file: TableFile) -> str:
    number = file.whole(0, "the type of problem", least=0)
    if number not in _SUPPORTED:
        name = f" ({_TYPES[number]})" if number < len(_TYPES) else ""
        known = ", ".join(f"{number} ({_TYPES[number]})" for number in _SUPPORTED)
        raise LineError(file.start, f"Cordeau's type {number}{name} is not supported; the types are {known}")
    return _TYPES[number]


def _node(row: Numbers, num_depots: int, has_windows: bool) -> Numbers:
    """Without the columns on visits: their number, how many choices of depot there are, and those as bits."""
    line, end = int(row.lines[0]), len(row) - 2 * has_windows
    visits = row.values[_PLAIN_COLUMNS:end].tolist()
    needed = _PLAIN_COLUMNS + 2 * has_windows
    if visits or has_windows:
        needed += 2 + max(int(row.values[_PLAIN_COLUMNS + 1 :][:1].sum()), 0)
    if len(row) != needed:
        raise LineError(line, f"the row of this node needs {needed} numbers, but it has {len(row)}")
    if visits and visits[0] not in (0, 1):
        raise LineError(line, f"{visits[0]:g} visits to one customer are not supported")
    if 0 < len(set(visits[2:])) < num_depots:
        raise LineError(line, "a customer that only some depots may serve is not supported in this format")
    return row[np.r_[:_PLAIN_COLUMNS, end : len(row)]]
