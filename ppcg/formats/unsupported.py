"""Files of the field that ppcg knows and cannot take. Each is refused as what it is."""

from __future__ import annotations

from collections.abc import Callable, Sequence, Set
from typing import Any

from ..errors import InputError
from .numeric import is_only_numbers, words_of
from .text import Line

A_SOLUTION = (
    "this is a solution, and no problem; open it with ppcg.vrp.read_solution, or give it to --check or "
    "--initial of the command ppcg vrp"
)

# Most are LKH-3's. Their sections are often those of a supported type, but mean something else.
_TYPES = {
    "OVRP": "open routes, which do not return to the depot",
    "CCVRP": "the least sum of arrival times",
    "ADCVRP": "LKH-3's asymmetric routes of limited length",
    "SOP": "sequential ordering",
    "HCP": "a Hamiltonian cycle",
    "HPP": "a Hamiltonian path",
    "BWTSP": "a tour through black and white nodes",
    "CTSP": "salesmen with colours",
    "STTSP": "a Steiner tour",
    "TSPDL": "a tour with draft limits",
    "PDTSP": "LKH-3's single tour with pickups and deliveries",
    "PDTSPF": "pickups and deliveries, first in and first out",
    "PDTSPL": "pickups and deliveries, last in and first out",
    "1-PDTSP": "one commodity that any pickup may supply",
    **dict.fromkeys(("M-PDTSP", "M1-PDTSP"), "a tour that moves several commodities"),
    **dict.fromkeys(("MLP", "TRP", "MTRP", "MTRPD"), "the least latency, or a travelling repairman"),
    **dict.fromkeys(("RCTVRP", "RCTVRPTW"), "cash in transit, with a limit on risk"),
    **dict.fromkeys(("EVRP", "EVRPTW", "ECVRP"), "electric vehicles that recharge"),
}
_BY_KEYWORDS = {
    ("N", "M", "TMAX"): "a team orienteering problem in the format of Chao, Golden and Wasil",
    ("STRINGID",): "an electric vehicle routing problem in the format of Schneider, Stenger and Goeke",
    ("LISTA_ARISTAS_REQ",): "a capacitated arc routing problem",
}


def refuse_known_type(kind: str) -> None:
    if kind == "TOUR":
        raise InputError(A_SOLUTION)
    if kind in _TYPES:
        raise InputError(f"TYPE {kind} is not supported: it stands for {_TYPES[kind]}")


def refuse_known_keywords(keywords: Set[str]) -> None:
    """`keywords` has the first word of each line, in capitals."""
    for marks, what in _BY_KEYWORDS.items():
        if keywords >= set(marks):
            raise InputError(f"this is {what}, which is not supported")


def is_vroom_input(document: Any) -> bool:
    keys = _keys_of(document)
    return "arcs" not in keys and len(keys & {"vehicles", "jobs", "shipments", "matrices", "matrix"}) > 1


def is_vroom_output(document: Any) -> bool:
    keys = _keys_of(document)
    routes = document.get("routes") if "routes" in keys else None
    has_routes = isinstance(routes, list) and all(isinstance(route, dict) for route in routes)
    return not keys & {"format", "arcs"} and ("code" in keys or has_routes)


def refuse_known_json(document: Any) -> None:
    if is_vroom_input(document):
        raise InputError("this is a problem in VROOM's JSON, for a whole fleet; ppcg.vrp.read takes it")
    if is_vroom_output(document):
        raise InputError(
            "this is a solution in VROOM's JSON; ppcg.vrp.read_solution takes it, with its problem"
        )


def _keys_of(document: Any) -> set[str]:
    return {key.strip().lower() for key in document} if isinstance(document, dict) else set()


def refuse_known_table(lines: Sequence[Line]) -> None:
    """`lines` start with the first row of numbers. With no keywords, only a table's shape can tell."""
    header = words_of(lines[0])
    if len(header) not in _BY_SHAPE or not header[0].isdecimal():
        return
    rows = [words_of(line) for line in lines if is_only_numbers(line)]
    sizes = [int(word) if word.isdecimal() and len(word) < 10 else 0 for row in rows[:2] for word in row]
    for fits, what in _BY_SHAPE[len(header)]:
        if len(sizes) > 1 and sizes[0] and fits(sizes[0], sizes[1], [len(row) for row in rows]):
            raise InputError(f"this has the layout of {what}, which is not supported")


# Each test takes the file's first two numbers, and how many numbers each row has.


def _is_mixed_fleet(customers: int, _: int, widths: list[int]) -> bool:
    types = widths[customers + 3 :]
    return bool(types) and widths == [1, *[4] * (customers + 1), 1, *[5] * len(types)]


def _is_arc_routing(_: int, edges: int, widths: list[int]) -> bool:
    return len(widths) == edges + 6 and widths == [1, 1, *[4] * edges, 1, 1, 1, 1]


def _is_bin_packing(items: int, _: int, widths: list[int]) -> bool:
    return len(widths) == items + 2 and set(widths) == {1}


def _is_crew_scheduling(tasks: int, _: int, widths: list[int]) -> bool:
    return set(widths[: tasks + 1]) == {2} and set(widths[tasks + 1 :]) == {3}


def _is_assignment(agents: int, jobs: int, widths: list[int]) -> bool:
    return jobs > 0 and sum(widths) == 2 + 2 * agents * jobs + agents


# By how many numbers the first row has.
_BY_SHAPE: dict[int, list[tuple[Callable[[int, int, list[int]], bool], str]]] = {
    1: [
        (_is_mixed_fleet, "a heterogeneous fleet problem in the format of Golden and Taillard"),
        (_is_arc_routing, "a capacitated arc routing problem"),
        (_is_bin_packing, "a bin packing problem"),
    ],
    2: [
        (_is_crew_scheduling, "a crew scheduling problem in the format of Beasley and Cao"),
        (_is_assignment, "a generalised assignment problem"),
    ],
}
