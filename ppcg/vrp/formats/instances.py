"""Reading and writing whole routing problems."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from ..._support.files import FilePath, file_name
from ..._support.printing import printable
from ...errors import InputError
from ...formats import fleets, parse_problem, routing
from ...formats.distances import Rounding, rounding_rule
from ...formats.json_values import load_json
from ...formats.native import format_of, parse_native
from ...formats.numeric import words_of
from ...formats.orlib import parse_orlib
from ...formats.recognise import TABLES, Content, Format, recognise
from ...formats.text import Line, faults_of, load_text
from ...formats.tsplib import parse_tsplib
from ...formats.unsupported import is_vroom_input
from ...problem import Problem
from ..arguments import checked_instance
from ..instance import Instance, VehicleType
from .cordeau import parse_cordeau
from .documents import save
from .locations import Locations, parse_akca, parse_prodhon
from .native import instance_entries, parse_instance
from .parts import Parts
from .requests import parse_li_lim, parse_ropke_cordeau
from .sartori import parse_sartori
from .tables import TableFile
from .vroom.problem import parse_vroom
from .vrplib import parse_vrplib

_TABLE_PARSERS: dict[Format, Callable[[TableFile], Parts | Locations]] = {
    Format.CORDEAU: parse_cordeau,
    Format.LI_LIM: parse_li_lim,
    Format.ROPKE_CORDEAU: parse_ropke_cordeau,
    Format.PRODHON: parse_prodhon,
    Format.AKCA: parse_akca,
}


def read(path: FilePath, rounding: str | None = None) -> Instance:
    """Read a routing problem from a file, whose format is recognised from its content.

    The formats are those of `write`, VROOM, Cordeau, Li and Lim, Røpke and Cordeau, Sartori and Buriol,
    Solomon, VRPLIB with the dialects of PyVRP, LKH-3 and the generalised VRP, and location routing's two. Any
    other tour that `ppcg.read` takes is one type of vehicle. Nodes keep the file's order, from 0, and equal
    vehicles are one type.

    The file's fleet is an upper limit, but it is exact for salesmen, for LKH-3's backhauls without windows,
    and with a GVRP_SET_SECTION. A TSP has one vehicle unless it states more. So has an orienteering problem,
    whose customers are optional.

    Parameters
    ----------
    rounding
        As for `ppcg.read`. By default the formats of Cordeau, Li and Lim, and Røpke and Cordeau have "none".

    Raises
    ------
    InputError
        If the file cannot be read, is ambiguous or cut short, or has a constraint that is not supported.
    """
    rule = rounding_rule(rounding)
    with faults_of(path):
        parsed = _parse(_meant(recognise(load_text(path))), rule, printable(file_name(path)))
        if isinstance(parsed, Problem) and parsed.source != parsed.target:
            raise InputError("this is a path between two nodes, and no routing problem; ppcg.read takes it")
        return parsed if isinstance(parsed, Instance) else Instance([VehicleType(parsed)])


def write(instance: Instance | Problem, path: FilePath) -> None:
    """Save `instance` as native JSON, from which `read` gets all of it back.

    Raises
    ------
    InputError
        If the file cannot be written or would be too large to read, or JSON cannot hold a node's label or a
        `Custom` rule. An earlier file is then kept.
    """
    entries, version = instance_entries(checked_instance(instance))
    save(fleets.INSTANCE, entries, path, version)


def _meant(content: Content) -> Content:
    """Numbers that fit no format are a damaged table, whose own reader can say what is wrong."""
    if content.format is Format.ORLIB:
        try:
            parse_orlib(content.lines[content.start :])
        except InputError:
            width = len(words_of(content.lines[content.start]))
            by_header = {header: table for (header, _), table in reversed(TABLES.items())}
            return content._replace(format=by_header.get(width, Format.ORLIB))
    return content


def _parse(content: Content, rounding: Rounding | None, origin: str) -> Instance | Problem:
    if content.format in _TABLE_PARSERS:
        return _TABLE_PARSERS[content.format](TableFile(content)).instance(rounding, origin)
    if content.format is Format.SARTORI_BURIOL:
        return parse_sartori(content.lines).instance(rounding, origin)
    if content.format is Format.TSPLIB:
        return _of_tsplib(content.lines, rounding, origin)
    if content.format is not Format.NATIVE:
        return parse_problem(content, rounding, origin)
    is_vroom = is_vroom_input(document := load_json(content.text))
    if rounding is not None:
        kind = "VROOM's" if is_vroom else "native"
        raise InputError(f"rounding is for distances that a file implies, and {kind} JSON states its costs")
    if is_vroom:
        return parse_vroom(document, Path(origin).stem)
    return parse_instance(document) if format_of(document) == fleets.INSTANCE else parse_native(document)


def _of_tsplib(lines: Sequence[Line], rounding: Rounding | None, origin: str) -> Instance:
    if fleets.find_keyword(lines):
        return parse_vrplib(lines).instance(rounding, origin)
    parsed = parse_tsplib(lines, fleets.ALL_TYPES)
    problem, count = parsed.problem(rounding, origin), parsed.vehicles or 1
    if parsed.kind == "OP":
        customers = [node for node in range(problem.num_nodes) if node != problem.source]
        return Instance([VehicleType(problem, (1, count))], dict.fromkeys(customers, 0.0))
    # LKH-3 sends out every salesman; where a detour never pays, a mere limit would leave all but one at home.
    is_exact = parsed.kind in routing.SALESMAN_TYPES and count > 1
    return Instance([VehicleType(problem, (count, count) if is_exact else None)])
