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
from .fleets import POINTER, find_keyword
from .json_values import load_json
from .native import native_text, parse_native
from .orlib import parse_orlib
from .recognise import Content, Format, recognise
from .routing import Routing
from .solomon import parse_solomon
from .text import LineError, faults_of, load_text
from .vrplib_dict import parse_vrplib_dict


def read(
    path: FilePath, *, rounding: str | None = None, duals: ArrayLike | FilePath | None = None
) -> Problem:
    """Read a problem from a file, whose format is recognised from its content.

    The formats are native JSON, SPPRCLIB, VRPLIB, TSPLIB, OPLib, Solomon's, OR-Library's and PathWyse's.
    A routing file gives the problem of one route from the depot, with the resources "load" and "time".
    In an orienteering file the cost is minus the score, and the resource "length" is limited.
    Files with several depots, mixed fleets, pickups, groups or prizes are for `ppcg.vrp.read`.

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
        problem = parse_problem(recognise(load_text(path)), rule, printable(file_name(path)))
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


def parse_problem(content: Content, rounding: Rounding | None, origin: str) -> Problem:
    """`origin` names the file in a warning."""
    parsed = _parse(content)
    if isinstance(parsed, Routing):
        return parsed.problem(rounding, origin)
    if rounding is not None:
        raise InputError("rounding is for the distances of routing files, and this is not one")
    return parsed


def _parse(content: Content) -> Problem | Routing:
    lines = content.lines
    match content.format:
        case Format.NATIVE:
            return parse_native(load_json(content.text))
        case Format.SOLOMON:
            return parse_solomon(lines)
        case Format.PATHWYSE:
            return pathwyse.parse_pathwyse(lines)
        case Format.ORLIB:
            return parse_orlib(lines[content.start :])
        case Format.TSPLIB:
            if keyword := find_keyword(lines):
                raise LineError(
                    keyword.number, f"{keyword.text} is not supported for a single path; {POINTER}"
                )
            return tsplib.parse_tsplib(lines)
    cause = f"{content.format.value}'s format is for a whole fleet; {POINTER}"
    raise LineError(lines[content.start].number, cause)
