"""The front door for a plan that drivers can use."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from .._support.files import FilePath, replace_file
from .._support.printing import spreadsheet_text
from ..problem import Problem
from .arguments import checked_instance
from .instance import Instance
from .model.legend import Dial, Legend
from .visits import Driven, Visit, driven_routes

Row = dict[str, Any]

_BEFORE_LOADS = ("route", "vehicle", "stop", "name", "kind", "arrival", "wait", "start", "departure")
_AFTER_LOADS = ("distance", "total_distance")
_OF_THE_USER = ("vehicle", "name", "description")


def timetable(instance: Problem | Instance, result: Any) -> list[Row]:
    """A dict for each visit of each route, depots and breaks too. `pandas.DataFrame` takes the list.

    The keys are `route` (from 1), `vehicle`, `stop` (the start is 0), `name`, `kind`, `arrival`, `wait`,
    `start`, `departure`, each load on leaving, and the `distance` from the row before with the route's
    `total_distance`. Times are in the user's clock, and of all the shortest schedules they are the earliest.

    Parameters
    ----------
    result
        A result, or a plan as for the `initial` of `solve`.

    Raises
    ------
    InputError
        If there is no plan, or it is not of this instance.
    """
    own = checked_instance(instance)
    return rows_of(own, driven_routes(own, result))


def write_timetable(instance: Problem | Instance, result: Any, path: FilePath) -> None:
    """Save the `timetable` as CSV. A name that a spreadsheet would take for a formula or a number gets an
    apostrophe. `read_solution` reads the routes back, also once they have been edited.

    Raises
    ------
    InputError
        As `timetable` does, or if the file cannot be written.
    """
    rows, text = timetable(instance, result), io.StringIO()
    # Quoted text stays in one cell in spreadsheets that split at semicolons.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(spreadsheet_text, rows[0] if rows else (*_BEFORE_LOADS, *_AFTER_LOADS)))
    writer.writerows([_cell(column, value) for column, value in row.items()] for row in rows)
    replace_file(path, text.getvalue().encode("utf-8-sig"))  # without the mark, Excel garbles accents


def rows_of(instance: Instance, routes: Sequence[Driven]) -> list[Row]:
    columns = load_columns(routes, (*_BEFORE_LOADS, *_AFTER_LOADS, "description"))
    return [row for number, own in enumerate(routes, 1) for row in _rows(instance, number, own, columns)]


def load_columns(routes: Sequence[Driven], taken: Sequence[str]) -> dict[str, str]:
    """Each load's key, which is its name unless that is `taken`."""
    names = (name for own in routes for name in own.visits[0].loads)
    return {name: f"load {name}" if name in taken else name for name in names}


def _rows(instance: Instance, number: int, route: Driven, columns: dict[str, str]) -> Iterator[Row]:
    problem = instance.vehicle_types[route.vehicle_type].problem
    legend, dial, distances = Legend.of(problem), Dial(problem), []
    for visit in route.visits:
        is_stop = visit.kind != "break"
        name = legend.name(problem, visit.node) if is_stop and visit.node not in legend.open_ends else None
        distances.append(visit.distance or 0)
        row: Row = {"route": number, "vehicle": route.vehicle, "stop": visit.number if is_stop else None}
        row |= {"name": name, "kind": visit.kind, **_times(visit, dial)}
        row |= {column: visit.loads.get(load) for load, column in columns.items()}
        row |= {"distance": visit.distance}
        row |= {"total_distance": None if visit.distance is None else math.fsum(distances)}
        yield row | ({"description": legend.descriptions.get(visit.node)} if legend.descriptions else {})


def _times(visit: Visit, dial: Dial) -> Row:
    if visit.arrival is None or visit.start is None or visit.departure is None:
        return dict.fromkeys(("arrival", "wait", "start", "departure"))
    return {
        "arrival": dial.shown(visit.arrival),
        "wait": round(dial.rounded(visit.start) - dial.rounded(visit.arrival), 6),
        "start": dial.shown(visit.start),
        "departure": dial.shown(visit.departure),
    }


def _cell(column: str, value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if (value := round(value, 3)).is_integer() else value
    if isinstance(value, datetime):
        return value.isoformat(" ")
    is_text = column in _OF_THE_USER and not (value is None or isinstance(value, int))
    return spreadsheet_text(str(value)) if is_text else value
