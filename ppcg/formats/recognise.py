"""Tells the format of a file from its text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from ..errors import InputError
from . import fleets, pathwyse, tsplib, unsupported
from .json_values import json_part
from .keywords import split_keyword
from .numeric import is_only_numbers, words_of
from .solomon import is_column_header
from .text import Line, LineError, content_lines


class Format(Enum):
    NATIVE = "native JSON"
    TSPLIB = "SPPRCLIB, VRPLIB, TSPLIB, OPLib"
    SOLOMON = "Solomon"
    ORLIB = "OR-Library"
    PATHWYSE = "PathWyse"
    SARTORI_BURIOL = "Sartori and Buriol"
    CORDEAU = "Cordeau"
    LI_LIM = "Li and Lim"
    ROPKE_CORDEAU = "Røpke and Cordeau"
    PRODHON = "Prodhon"
    AKCA = "Akca, Berger and Ralphs"


# The formats of nothing but numbers, by how many their first two rows have.
TABLES = {(4, 2): Format.CORDEAU, (3, 9): Format.LI_LIM, (5, 7): Format.ROPKE_CORDEAU, (5, 3): Format.AKCA}

_ROUTE = re.compile(r"route[\s#]*[0-9]+\s*:", re.IGNORECASE)  # of a solution


class Content(NamedTuple):
    format: Format
    text: str
    lines: Sequence[Line] = ()
    start: int = 0  # in a format of nothing but numbers, the index of the first line below the titles


def recognise(text: str) -> Content:
    if text.lstrip().startswith("{"):
        return Content(Format.NATIVE, text)
    lines = content_lines(text)
    worded = [line for line in lines if line.text[0].isalpha()]
    if any(is_column_header(line) for line in worded):
        return Content(Format.SOLOMON, text, lines)
    keywords = {split_keyword(line.text)[0] for line in worded}
    if keywords & {*tsplib.SECTIONS, *fleets.SECTIONS}:
        _refuse_known_type(worded)
        return Content(Format.TSPLIB, text, lines)
    if keywords & set(pathwyse.SECTIONS):
        return Content(Format.PATHWYSE, text, lines)
    if keywords >= {"SIZE", "NODES"} and keywords & {"EDGES", "ROUTE_TIME"}:
        return Content(Format.SARTORI_BURIOL, text, lines)
    _refuse_known_type(worded)
    unsupported.refuse_known_keywords(keywords)
    for index, line in enumerate(lines):
        if line.text.startswith("{"):  # below a title
            return Content(Format.NATIVE, json_part(text) or text)
        if is_only_numbers(line):
            unsupported.refuse_known_table(lines[index:])
            if [is_only_numbers(own) and len(words_of(own)) for own in lines[index : index + 3]] == [1, 1, 2]:
                return Content(Format.PRODHON, text, lines, index)
            if len(words_of(line)) >= 3 and not keywords & {"DIMENSION", "CAPACITY"}:
                return Content(_of_numbers(lines[index : index + 2]), text, lines, index)
            break
    if "TOUR_SECTION" in keywords or any(_ROUTE.match(line.text) for line in worded):
        raise InputError(unsupported.A_SOLUTION)
    if keywords & {"DIMENSION", "SIZE", "VEHICLE"}:
        raise InputError("there is a header, but no section or table that is known; is the file cut short?")
    *others, last = (known.value for known in Format)
    raise InputError(f"the format is not {', '.join(others)}, or {last}")


def _refuse_known_type(lines: Sequence[Line]) -> None:
    """Before the sections are read, whose faults would hide the cause."""
    for line in lines:
        key, value = split_keyword(line.text)
        if key == "TYPE":
            try:
                unsupported.refuse_known_type(tsplib.keyword_value(value))
            except InputError as error:
                raise LineError(line.number, str(error)) from None


def _of_numbers(first_rows: Sequence[Line]) -> Format:
    header, row = words_of(first_rows[0]), words_of(first_rows[-1])
    if header[2:] == [str(len(row))]:  # OR-Library's count of resources, and their minimums
        return Format.ORLIB
    return TABLES.get((len(header), len(row)), Format.ORLIB)
