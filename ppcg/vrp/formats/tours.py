"""The tour files of TSPLIB and LKH-3, in which all routes are joined into one cycle."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...formats.keywords import KeywordFile, split_keyword
from ...formats.numeric import Numbers
from ...formats.text import Line, LineError
from ...formats.tsplib import keyword_value
from ..instance import Instance

_TOUR = "TOUR_SECTION"
# LKH-3 writes its penalty for broken constraints first: "Cost = 0_465021".
_COST = re.compile(
    r"^(?:cost|length)\s*=\s*(?:[0-9]+_)?(-?[0-9]+(?:\.[0-9]+)?)$", re.IGNORECASE | re.MULTILINE
)


def is_tour(lines: Sequence[Line]) -> bool:
    keywords = (split_keyword(line.text) for line in lines if line.text[0].isalpha())
    return any(key == _TOUR or (key, keyword_value(value)) == ("TYPE", "TOUR") for key, value in keywords)


def parse_tour(instance: Instance, lines: Sequence[Line]) -> tuple[list[tuple[int, list[int]]], float | None]:
    """Each route as its first line and its stops, which may be none; and the cost that the file states."""
    file = KeywordFile(lines, ("TYPE", "DIMENSION", "OPTIMUM"), (_TOUR,))
    if _TOUR not in file.sections:
        raise InputError(f"{_TOUR} is missing; is the file cut short?")
    problems = [own.problem for own in instance.vehicle_types]
    depot, *others = {end for problem in problems for end in (problem.source, problem.target)}
    if others:
        raise InputError(f"a tour file knows one depot, but the instance has {1 + len(others)}")
    n, stops = problems[0].num_nodes, _stops(file)
    first = 0 if (stops.values == 0).any() else 1
    nodes = stops.indices(file.whole("DIMENSION", least=1, default=max(n, len(stops))), first)
    is_depot = (nodes == depot) | (nodes >= n)  # each further vehicle has a copy of the depot
    if not is_depot.any():
        raise LineError(file.sections[_TOUR].start, f"the tour does not pass the depot, node {depot + first}")
    order = np.roll(np.arange(len(nodes)), -int(is_depot.argmax()))
    starts = np.flatnonzero(is_depot[order]).tolist()
    routes = [
        (int(stops.lines[order[start]]), nodes[order[start + 1 : end]].tolist())
        for start, end in pairwise([*starts, len(nodes)])
    ]
    stated = _COST.search("\n".join(file.comments))
    return routes, float(stated[1]) if stated else None


def _stops(file: KeywordFile) -> Numbers:
    """Without the -1 that ends them, and without a last stop that repeats the first."""
    numbers = file.numbers(_TOUR)
    is_over = np.logical_or.accumulate(numbers.values == -1)
    numbers.refuse(is_over & (numbers.values != -1), "a second tour starts here; a file may hold only one")
    stops = numbers[~is_over]
    if not is_over.any() and len(stops) < file.whole("DIMENSION", default=len(stops) + 1):
        raise LineError(file.sections[_TOUR].end, "the tour does not end with -1; is the file cut short?")
    return stops[:-1] if len(stops) > 1 and stops.values[0] == stops.values[-1] else stops
