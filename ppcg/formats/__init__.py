"""Reading and writing problems. Each format has a module of its own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._support.files import FilePath, file_name, replace_file
from .._support.printing import printable
from ..errors import InputError
from ..problem import Problem
from . import pathwyse, tsplib
from .distances import Rounding, rounding_rule
from .duals import with_duals
from .fleets import refuse_fleet
from .keywords import split_keyword
from .native import native_text, parse_native
from .numeric import is_only_numbers
from .orlib import parse_orlib
from .routing import Routing
from .solomon import is_column_header, parse_solomon
from .text import content_lines, faults_of, load_text
from .vrplib_dict import parse_vrplib_dict


def read(
    path: FilePath, *, rounding: str | None = None, duals: ArrayLike | FilePath | None = None
) -> Problem:
    """Read a problem from a file, whose format is recognised from its content.

    The formats are native JSON, SPPRCLIB, VRPLIB, TSPLIB, OPLib, Solomon's, OR-Library's and PathWyse's.
    A routing file gives the problem of one route from the depot, with the resources "load" and "time".
    In an orienteering file the cost is minus the score, and the resource "length" is limited.

    Parameters
    ----------
    rounding
        For the distances of a routing file: "none", "nearest", "floor", "ceil" or "floor_tenth" (truncated
        to one decimal). By default the file's own rule, and "floor_tenth" for Solomon's format.
        `problem.metadata["rounding"]` tells which was applied.
    duals
        One number per node, a Series by node, or a file of them, to subtract from the node costs.

    Warns
    -----
    UserWarning
        If most distances are too small for the rounding, as with coordinates in degrees.

    Raises
    ------
    InputError
        If the file cannot be read, is ambiguous or cut short, or has a constraint that is not supported.
    """
    rule = rounding_rule(rounding)
    with faults_of(path):
        problem = parse_problem(load_text(path), rule, printable(file_name(path)))
    return with_duals(problem, duals)


def write(problem: Problem, path: FilePath) -> None:
    """Save `problem` as native JSON, from which `read` gets all of it back.

    Raises
    ------
    InputError
        If the file cannot be written, or JSON cannot hold a node's label or a `Custom` rule. An earlier
        file is then kept.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a ppcg.Problem, not {type(problem).__name__}")
    replace_file(path, native_text(problem).encode())


def from_vrplib(
    instance: Mapping[str, Any], rounding: str | None, duals: ArrayLike | FilePath | None
) -> Problem:
    return with_duals(parse_vrplib_dict(instance).problem(rounding_rule(rounding), "instance"), duals)


def parse_problem(text: str, rounding: Rounding | None, origin: str) -> Problem:
    parsed = _parse(text)
    if isinstance(parsed, Routing):
        return parsed.problem(rounding, origin)
    if rounding is not None:
        raise InputError("rounding is for the distances of routing files, and this is not one")
    return parsed


def _parse(text: str) -> Problem | Routing:
    if text.lstrip().startswith("{"):
        return parse_native(text)
    lines = content_lines(text)
    refuse_fleet(lines)
    worded = [line for line in lines if line.text[0].isalpha()]
    if any(is_column_header(line) for line in worded):
        return parse_solomon(lines)
    keywords = {split_keyword(line.text)[0] for line in worded}
    if keywords & set(tsplib.SECTIONS):
        return tsplib.parse_tsplib(lines)
    if keywords & set(pathwyse.SECTIONS):
        return pathwyse.parse_pathwyse(lines)
    for index, line in enumerate(lines):
        if line.text.startswith("{"):  # below a title; the empty lines keep the line numbers right
            return parse_native("\n" * (line.number - 1) + text.split("\n", line.number - 1)[-1])
        if is_only_numbers(line):
            if len(line.text.replace(";", " ").split()) >= 3 and not keywords & {"DIMENSION", "CAPACITY"}:
                return parse_orlib(lines[index:])
            break
    if keywords & {"DIMENSION", "SIZE", "VEHICLE"}:
        raise InputError("there is a header, but no section or table that is known; is the file cut short?")
    raise InputError(
        "the format is not native JSON, SPPRCLIB, VRPLIB, TSPLIB, OPLib, Solomon, OR-Library or PathWyse"
    )
