"""Recognises the files that describe more than one path can hold, and so are for `vrp.read`."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from itertools import islice, takewhile

from . import tsplib
from .keywords import split_keyword
from .numeric import is_only_numbers, is_row, words_of
from .text import Line, LineError

POINTER = "read the file with ppcg.vrp.read, or solve it with the command ppcg vrp"

# Each may also be a section, with a row for each vehicle.
VEHICLE_SETTINGS = (
    *("VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE"),
    *("VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST"),
)
VEHICLE_SECTIONS = (
    *("CAPACITY_SECTION", "VEHICLES_DEPOT_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"),
    *(f"{key}_SECTION" for key in VEHICLE_SETTINGS),
)
SETTINGS = ("GVRP_SETS", *VEHICLE_SETTINGS)
SECTIONS = (
    *("GVRP_SET_SECTION", "MUTUALLY_EXCLUSIVE_GROUP_SECTION", "PRIZE_SECTION"),
    *("PICKUP_AND_DELIVERY_SECTION", "LINEHAUL_SECTION", "BACKHAUL_SECTION", *VEHICLE_SECTIONS),
)
_OF_KEYWORD_FILES = ("DIMENSION", "SIZE", *tsplib.SECTIONS, *SECTIONS)
_FAMILIES = ("HFVRP", "HVRP", "MDVRP", "SDVRP", "PCVRP", "GVRP", "VRPB", "VRPSPD", "VRPMPD", "PDP")
TYPES = tuple(family + windows for family in _FAMILIES for windows in ("", "TW"))


class Table(Enum):
    """The formats without keywords."""

    CORDEAU = "Cordeau's format"
    LI_LIM = "Li and Lim's format"
    ROPKE_CORDEAU = "Røpke and Cordeau's format"


def find_table(lines: Sequence[Line]) -> tuple[Table, int] | None:
    """The format, by the lengths of the first two rows, and the index of the line where it starts."""
    start = next((index for index, line in enumerate(lines) if is_only_numbers(line)), len(lines))
    if start + 2 > len(lines) or any(
        split_keyword(line.text)[0] in _OF_KEYWORD_FILES for line in lines[:start]
    ):
        return None
    header, row = words_of(lines[start]), words_of(lines[start + 1])
    # OR-Library's files also start with three numbers, of which the last is the length of the next row.
    if (len(header), len(row)) == (3, 9) and header[2] != "9":
        return Table.LI_LIM, start
    table = {(4, 2): Table.CORDEAU, (5, 7): Table.ROPKE_CORDEAU}.get((len(header), len(row)))
    return (table, start) if table and is_row(lines[start + 1]) else None


def find_keyword(lines: Sequence[Line]) -> Line | None:
    """What first shows that a VRPLIB file is for a whole fleet, as a sentence starts, with its line."""
    kind = None
    for index, line in enumerate(lines):
        key, value = split_keyword(line.text) if line.text[0].isalpha() else ("", "")
        if key in SETTINGS or key in SECTIONS:
            return Line(line.number, repr(key))
        if key == "TYPE" and tsplib.keyword_value(value) in TYPES:
            kind = Line(line.number, f"TYPE {tsplib.keyword_value(value)}")
        if key == "DEPOT_SECTION":
            rows = [Line(line.number, value), *takewhile(is_row, islice(lines, index + 1, None))]
            if (count := sum(not word.startswith("-") for row in rows for word in words_of(row))) > 1:
                return Line(line.number, f"DEPOT_SECTION names {count} depots, which")
    return kind


def refuse_fleet(lines: Sequence[Line]) -> None:
    if found := find_table(lines):
        raise LineError(lines[found[1]].number, f"{found[0].value} is for a whole fleet; {POINTER}")
    if keyword := find_keyword(lines):
        raise LineError(keyword.number, f"{keyword.text} is not supported for a single path; {POINTER}")
