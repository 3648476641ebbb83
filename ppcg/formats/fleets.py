"""What marks a file as one for `vrp.read`: it says more than the problem of one path can hold."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, takewhile

from . import routing, tsplib
from .keywords import split_keyword
from .numeric import is_row, words_of
from .text import Line

POINTER = "read the file with ppcg.vrp.read, or solve it with the command ppcg vrp"

# The "format" of native JSON. A single problem has none.
INSTANCE, RESULT = "ppcg.vrp instance", "ppcg.vrp result"

# Each may also be a section, with a row for each vehicle.
VEHICLE_SETTINGS = (
    *("VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE"),
    *("VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_MAX_RELOADS"),
)
VEHICLE_SECTIONS = (
    *("CAPACITY_SECTION", "VEHICLES_DEPOT_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"),
    "VEHICLES_RELOAD_DEPOT_SECTION",
    *(f"{key}_SECTION" for key in VEHICLE_SETTINGS),
)
SETTINGS = ("GVRP_SETS", *VEHICLE_SETTINGS)
SECTIONS = (
    *("GVRP_SET_SECTION", "MUTUALLY_EXCLUSIVE_GROUP_SECTION", "PRIZE_SECTION", "RELEASE_TIME_SECTION"),
    *("PICKUP_AND_DELIVERY_SECTION", "LINEHAUL_SECTION", "BACKHAUL_SECTION", *VEHICLE_SECTIONS),
)
MIXED_LOADS = ("VRPSPD", "VRPMPD", "MVRPB")  # all one to LKH-3
_FAMILIES = ("HFVRP", "HVRP", "MDVRP", "SDVRP", "PCVRP", "GVRP", "VRPB", *MIXED_LOADS, "PDP", "MTVRP")
TYPES = (*(family + windows for family in _FAMILIES for windows in ("", "TW")), "MTVRPTWR")
ALL_TYPES = (*routing.TYPES, *TYPES)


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
