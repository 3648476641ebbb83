"""Reading and writing whole routing problems."""

from __future__ import annotations

from ..._support.files import FilePath, file_name
from ..._support.printing import printable
from ...errors import InputError
from ...formats import parse_problem
from ...formats.distances import Rounding, rounding_rule
from ...formats.fleets import Table, find_keyword, find_table
from ...formats.text import content_lines, faults_of, load_text
from ..instance import Instance, VehicleType
from .cordeau import parse_cordeau
from .requests import parse_li_lim, parse_ropke_cordeau
from .tables import TableFile
from .vrplib import parse_vrplib

_TABLES = {Table.CORDEAU: parse_cordeau, Table.LI_LIM: parse_li_lim, Table.ROPKE_CORDEAU: parse_ropke_cordeau}


def read(path: FilePath, rounding: str | None = None) -> Instance:
    """Read a routing problem from a file, whose format is recognised from its content.

    The formats are those of `write`, Cordeau, Li and Lim, Røpke and Cordeau, Solomon, and VRPLIB with the
    dialects of PyVRP, LKH-3 and the generalised VRP. Any other tour that `ppcg.read` takes is one type of
    vehicle. Nodes keep the file's order, from 0, and equal vehicles are one type. The file's fleet is an
    upper limit, but with a GVRP_SET_SECTION it is exact.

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
        return _parse(load_text(path), rule, printable(file_name(path)))


def _parse(text: str, rounding: Rounding | None, origin: str) -> Instance:
    lines = content_lines(text)
    if found := find_table(lines):
        table, start = found
        return _TABLES[table](TableFile(lines, start, table.value)).instance(rounding, origin)
    if find_keyword(lines):
        return parse_vrplib(lines).instance(rounding, origin)
    problem = parse_problem(text, rounding, origin)
    if problem.source != problem.target:
        raise InputError("this is a path between two nodes, and no routing problem; ppcg.read takes it")
    return Instance([VehicleType(problem)])
