"""The routes of a timetable, as it was written or as a planner has edited it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...._support.printing import shown, spreadsheet_text
from ....formats.text import LineError
from ...given.routes import Given
from ...instance import Instance
from ...model.legend import Legend
from .columns import Names
from .numerals import CellError
from .sheets import Row, column_key, folded, text_sheet

_COLUMNS = "route", "vehicle", "name"


def parse_timetable(instance: Instance, text: str) -> list[Given] | None:
    """None unless it has the columns `name` and `route` or `vehicle`. A route's rows are in order."""
    if "name" not in text[:10_000].lower():
        return None
    sheet = text_sheet(text, "", lambda cells: len(set(map(column_key, cells)).intersection(_COLUMNS)))
    places = {column_key(cell): place for place, cell in enumerate(sheet.header.cells)}
    if "name" not in places or len(places.keys() & _COLUMNS) < 2:
        return None
    problem = instance.vehicle_types[0].problem
    labels, open_ends = problem.node_labels or range(problem.num_nodes), Legend.of(problem).open_ends
    names, as_written = (
        Names(labels),
        {spreadsheet_text(str(label)): node for node, label in enumerate(labels)},
    )
    routes: dict[tuple[Any, Any], Given] = {}
    for row in sheet.rows:
        route, vehicle, name, kind = (
            row.cells[places[key]] if key in places else None for key in (*_COLUMNS, "kind")
        )
        if name is None and folded(kind or "") in ("break", "start", "end"):
            continue
        if name is None:
            raise LineError(row.number, "the name of the stop is missing")
        if route is None and vehicle is None:
            raise LineError(row.number, f"{shown(name)} has neither a route nor a vehicle")
        if (key := (route, None if route else vehicle)) not in routes:
            routes[key] = Given(f"route {route or vehicle}", [], _type_of(instance, vehicle, row))
        elif vehicle is not None and _type_of(instance, vehicle, row) != routes[key].vehicle_type:
            raise LineError(row.number, f"route {route} has another vehicle in an earlier row")
        try:
            node = as_written[name] if names.get(name) is None and name in as_written else names.row(name)
        except CellError as error:
            raise LineError(row.number, str(error)) from None
        routes[key].nodes.extend([node] * (node not in open_ends))
    ends = {end for own in instance.vehicle_types for end in (own.problem.source, own.problem.target)}
    return [own for own in routes.values() if not ends.issuperset(own.nodes)]


def _type_of(instance: Instance, vehicle: str | None, row: Row) -> int | None:
    """None where the name leaves it open."""
    if vehicle is None:
        return None
    found = [
        number
        for number, own in enumerate(instance.vehicle_types)
        if _has(vehicle, [own.name, f"type {number}", *Legend.of(own.problem).vehicles])
    ]
    if not found:
        raise LineError(row.number, f"{shown(vehicle)} is none of the vehicles")
    return found[0] if len(found) == 1 else None


def _has(vehicle: str, names: Sequence[str]) -> bool:
    return any(folded(vehicle) in (folded(name), folded(spreadsheet_text(name))) for name in names)
