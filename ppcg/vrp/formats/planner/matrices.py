"""Distances and times between the stops."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from ...._support.dates import spans_in_minutes
from ...._support.labels import is_frame
from ...._support.printing import shown
from ...._support.validate import LARGEST_VALUE, Floats, as_floats
from ....errors import InputError
from .columns import Names
from .numerals import CellError, Numerals
from .sheets import Faults, Row, Sheet, read_sheet
from .times import minutes_of_length

_EARTH_RADIUS = 6371.0088  # the mean, in km
_MOST_NAMED = 5


def straight_distances(points: Floats, has_degrees: bool) -> Floats:
    """Along great circles and in km, if the points are longitudes and latitudes."""
    if not has_degrees:
        return np.asarray(np.hypot(*(own[:, None] - own for own in points.T)))
    lon, lat = np.radians(points.T)
    haversine = np.sin((lat[:, None] - lat) / 2) ** 2
    haversine += np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1))))


def read_matrix(source: Any, what: str, names: Names, faults: Faults) -> Floats:
    """In the order of the stops; it may have other places too. `inf` is no road."""
    n, sheet = len(names.labels), _sheet(source, what, names)
    header = sheet.header.cells
    # The names are in the first column that has them; a header without a corner stands one cell to the left.
    side = max(
        range(min(len(header), 3)),
        key=lambda k: _count((row.cells[k] for row in sheet.rows), names),
        default=0,
    )
    if not sheet.is_frame and side == 0 and _count(header[1:], names) < _count(header, names):
        header = [None, *header]
    rows = _places([row.cells[side] for row in sheet.rows], "row", sheet, names, faults)
    columns = _places([None] * (side + 1) + header[side + 1 :], "column", sheet, names, faults)
    if rows is None or columns is None:
        return np.zeros((n, n))
    for row in (
        row for row in rows if any(cell is not None for cell in sheet.rows[row].cells[len(header) :])
    ):
        faults.add(
            sheet, row, None, f"it has more cells than the header; does one hold a {sheet.delimiter!r}?"
        )
    padded = ([*sheet.rows[row].cells, None] for row in rows)
    cells = [[own[column] for column in columns] for own in padded]
    numerals, matrix = Numerals(chain.from_iterable(cells), sheet.delimiter), np.zeros((n, n))
    read: Callable[[Any], float] = (
        numerals.number if what == "distance" else lambda cell: minutes_of_length(cell, numerals)
    )
    convert = _quick_way(numerals)
    for tail, own in enumerate(cells):
        own[tail] = "0"
        if (values := convert(own)) is not None:
            matrix[tail] = values
            continue
        for head, cell in enumerate(own):
            try:
                if cell is None:
                    raise CellError(f"the {what} is missing; write inf where there is no road")
                matrix[tail, head] = read(cell)
                if matrix[tail, head] < 0:
                    raise CellError(f"{shown(cell)} is negative")
            except CellError as error:
                faults.add(sheet, rows[tail], header[columns[head]], str(error))
    return matrix


def _sheet(source: Any, what: str, names: Names) -> Sheet:
    if isinstance(source, (np.ndarray, list, tuple)):  # in the order of the stops
        values, n = as_floats(spans_in_minutes(source), what), len(names.labels)
        if values.shape != (n, n):
            raise InputError(f"{what} has no names, so it must have the shape {(n, n)}, not {values.shape}")
        rows = [
            Row(k, [name, *own])
            for k, (name, own) in enumerate(zip(names.labels, values.tolist(), strict=True))
        ]
        return Sheet(what, Row(None, [None, *names.labels]), rows, is_frame=True)
    if not is_frame(source):
        return read_sheet(source, what, lambda cells: _count(cells, names))
    sheet = read_sheet(source, what, lambda _: 0)
    is_named = source.shape[1] and _count(source.iloc[:, 0].tolist(), names) >= _count(
        source.index.tolist(), names
    )
    if not (is_named and names.get(source.columns[0]) is None):
        sheet.header.cells.insert(0, None)
        sheet.rows = [Row(number, [number, *cells]) for number, cells in sheet.rows]
    return sheet


def _count(cells: Iterable[Any], names: Names) -> int:
    return len({names.get(cell) for cell in cells} - {None})


def _places(cells: Sequence[Any], side: str, sheet: Sheet, names: Names, faults: Faults) -> list[int] | None:
    """Where each stop's name is among the cells."""
    places: dict[int, int] = {}
    for place, cell in enumerate(cells):
        if (stop := names.get(cell)) is not None and places.setdefault(stop, place) != place:
            faults.add(sheet, None, None, f"it has more than one {side} for {shown(cell)}")
    if len(places) == len(names.labels):
        return [places[stop] for stop in range(len(places))]
    if absent := [
        label for stop, label in enumerate(names.labels) if stop not in places and names.get(label) == stop
    ]:
        more = f" and {len(absent) - _MOST_NAMED} more stops" * (len(absent) > _MOST_NAMED)
        faults.add(
            sheet, None, None, f"it has no {side} for {', '.join(map(shown, absent[:_MOST_NAMED]))}{more}"
        )
    return None


def _quick_way(numerals: Numerals) -> Callable[[list[Any]], Floats | None]:
    """Converts a whole row of plain, valid numbers, and gives None for any other."""
    marks = [mark for mark in ".," if mark in numerals.text]
    is_plain = "_" not in numerals.text and len(marks) < 2 and all(map(numerals.is_decimal, marks))

    def convert(cells: list[Any]) -> Floats | None:
        if is_plain and set(map(type, cells)) <= {str, int, float}:
            with suppress(ValueError, OverflowError):
                plain = [str(cell).replace(",", ".") for cell in cells] if marks == [","] else cells
                values = np.array(list(map(float, plain)))
                return (
                    values
                    if ((values >= 0) & ((values <= LARGEST_VALUE) | (values == math.inf))).all()
                    else None
                )
        return None

    return convert
