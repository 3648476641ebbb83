"""Solomon's format for routing with time windows, which Gehring and Homberger use too."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .._support.printing import excerpt
from ..errors import InputError
from .distances import ROUNDINGS
from .keywords import is_like_a_setting
from .numeric import NumberParser, is_row
from .routing import Routing, check_dimension
from .text import Line, LineError
from .tsplib import refuse_empty_windows

_COLUMNS = ("CUST NO.", "XCOORD.", "YCOORD.", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME")
_FLEET_WORDS = ("VEHICLE", "VEHICLES", "NUMBER", "CAPACITY", "CUSTOMER", "CUSTOMERS")


def is_column_header(line: Line) -> bool:
    return line.text[:4].upper() == "CUST" and "XCOORD" in _letters(line.text)


def parse_solomon(lines: Sequence[Line]) -> Routing:
    header = next(index for index, line in enumerate(lines) if is_column_header(line))
    if _letters(lines[header].text) != _letters("".join(_COLUMNS)):
        raise LineError(lines[header].number, f"the columns must be {', '.join(_COLUMNS)}")
    start = next(
        (index for index in range(header) if _is_fleet(lines[index]) and not is_row(lines[index])), header
    )
    name = lines[start - 1].text if start and ":" not in lines[start - 1].text else ""
    settings = [line for line in lines[:start] if is_like_a_setting(line) and line.text != name]
    fleet = _fleet([*settings, *lines[start:header]], lines[header].number)
    rows = [line for line in lines[header + 1 :] if line.text.upper() != "EOF"]
    if len(rows) < 2:
        raise LineError(lines[-1].number, "the file ends before its first customer")
    check_dimension(len(rows))

    parser = NumberParser([*fleet.values(), *rows])
    table = parser.parse(rows).rows(len(_COLUMNS), "the customer table")
    first = 0 if (table.values[:, 0] == 0).any() else 1
    count = max(len(rows), int(table.values[:, 0].max()) + 1 - first)
    check_dimension(count)
    table = table.by_node(count, first, "the customer table", rows[-1].number)
    table[:1, 2].refuse(table.values[:1, 2] != 0, "the first node must be the depot, but its demand is {}")
    refuse_empty_windows(table[:, 3:5])
    capacity = parser.single(fleet["CAPACITY"], "CAPACITY")
    if capacity < 0:
        raise LineError(fleet["CAPACITY"].number, "CAPACITY is negative")
    return Routing(
        count,
        "EXACT_2D",
        name=name,
        first_node=first,
        usual_rounding=ROUNDINGS["floor_tenth"],
        vehicles=parser.whole(fleet["NUMBER"], "NUMBER", least=1) if "NUMBER" in fleet else None,
        capacity=capacity,
        points=table.values[:, :2],
        demand=table.values[:, 2],
        windows=table.values[:, 3:5],
        service=table.values[:, 5],
    )


def _letters(text: str) -> str:
    return re.sub("[^A-Z]", "", text.upper())


def _words(line: Line) -> list[str]:
    return re.sub(r"[:;=]|,(?![0-9])", " ", line.text).upper().split() or [line.text]


def _is_fleet(line: Line) -> bool:
    return all(word in _FLEET_WORDS or is_row(Line(line.number, word)) for word in _words(line))


def _fleet(lines: Sequence[Line], end_line: int) -> dict[str, Line]:
    """NUMBER and CAPACITY, whose values stand below or beside them."""
    labels, values = [], []
    for line in lines:
        if not _is_fleet(line):
            raise LineError(line.number, f"{excerpt(line.text)} is not supported in Solomon's format")
        labels += [word for word in _words(line) if word in ("NUMBER", "CAPACITY")]
        values += [Line(line.number, word) for word in _words(line) if word not in _FLEET_WORDS]
    if "CAPACITY" not in labels:
        raise InputError("the vehicles' CAPACITY is missing")
    if not len(values) == len(labels) == len(set(labels)):
        line_number = values[-1].number if values else end_line
        raise LineError(line_number, f"{' and '.join(labels[:3])} need one number each")
    return dict(zip(labels, values, strict=True))
