"""Duals, which turn a plain routing instance into a pricing problem."""

from __future__ import annotations

import csv
import os
import re
from itertools import product, takewhile

import numpy as np
from numpy.typing import ArrayLike

from .._support.files import FilePath
from .._support.validate import Floats, float_array
from ..errors import InputError
from ..problem import Problem
from .numeric import NumberParser, Numbers, is_row
from .text import Line, LineError, content_lines, faults_of, load_text

_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)\b", re.IGNORECASE)
_TWO_CELLS = re.compile(r"[0-9]+,[^,;\s]+")


def with_duals(problem: Problem, duals: ArrayLike | FilePath | None) -> Problem:
    if duals is None:
        return problem
    if isinstance(duals, (str, os.PathLike)):
        with faults_of(duals):
            duals = _parse_duals(load_text(duals), problem)
    return problem.replace(node_costs=problem.node_costs - float_array(duals, "duals", (problem.num_nodes,)))


def _parse_duals(text: str, problem: Problem) -> Floats:
    if text.lstrip().startswith("["):
        return _in_node_order(_numbers(_list_rows(text)), problem)
    lines = content_lines(text)
    titles = list(takewhile(_is_title, lines))
    rows = lines[len(titles) :]
    for title, delimiter in product(reversed(titles), ",;\t"):
        header = [cell.strip().lower() for cell in _cells(title, delimiter)]
        if len(header) > 1 and {"dual", "duals"} & set(header):
            return _by_node(_numbers(_named_columns(header, rows, delimiter)), problem)
    _refuse_unclear_commas(rows, problem.num_nodes)
    numbers = _numbers(rows)
    if 1 < len(rows) < len(numbers):
        return _by_node(numbers, problem)
    if len(rows) > 2 and numbers.values[0] in (0, 1) and (np.diff(numbers.values) == 1).all():
        raise LineError(rows[0].number, "these look like node numbers with no duals; if not, put them in [ ]")
    return _in_node_order(numbers, problem)


def _numbers(rows: list[Line]) -> Numbers:
    numbers = NumberParser(rows).parse(rows)
    if not len(numbers):
        raise InputError("the file holds no duals")
    return numbers


def _list_rows(text: str) -> list[Line]:
    if not text.rstrip().endswith("]"):
        raise InputError("the list has no closing bracket; is the file cut short?")
    return content_lines(text.replace("[", " ", 1).rstrip()[:-1].replace(",", " "))


def _refuse_unclear_commas(rows: list[Line], num_nodes: int) -> None:
    """Without a header, "2,5" is either 2.5 or node 2's dual."""
    if rows and all(_TWO_CELLS.fullmatch(row.text) for row in rows):
        could_be_nodes = {str(node) for node in range(num_nodes + 1)}
        if len(could_be_nodes & {row.text.partition(",")[0] for row in rows}) == len(rows):
            cause = 'the commas could be decimal or not; add the header "node,dual", or use decimal points'
            raise LineError(rows[0].number, cause)


def _is_title(line: Line) -> bool:
    bare = Line(line.number, line.text.lstrip('"'))
    return not is_row(bare) and not _NOT_FINITE.match(bare.text)


def _cells(line: Line, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line.text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise LineError(line.number, str(error)) from None


def _named_columns(header: list[str], rows: list[Line], delimiter: str) -> list[Line]:
    """Rows of "node dual" from a table whose other columns do not matter."""
    dual = header.index("dual" if "dual" in header else "duals")
    node = header.index("node") if "node" in header else int(dual == 0)
    pairs = []
    for row in rows:
        cells = _cells(row, delimiter)
        if not max(node, dual) < len(cells) <= len(header) or not (
            cells[node].strip() and cells[dual].strip()
        ):
            raise LineError(row.number, "this row does not have a node and a dual where the header has them")
        pairs.append(Line(row.number, f"{cells[node]} {cells[dual]}"))
    return pairs


def _in_node_order(numbers: Numbers, problem: Problem) -> Floats:
    if len(numbers) != problem.num_nodes:
        cause = f"there are {len(numbers)} duals for {problem.num_nodes} nodes, the depot included"
        raise LineError(int(numbers.lines[-1]), cause)
    return numbers.values


def _by_node(numbers: Numbers, problem: Problem) -> Floats:
    table, end_line = numbers.rows(2, '"node dual"'), int(numbers.lines[-1])
    first = problem.metadata.get("first_node", 0)
    depot = problem.source + first
    if depot not in table.values[:, 0]:
        table = Numbers(np.vstack([table.values, [depot, 0]]), np.vstack([table.lines, table.lines[-1]]))
    return table.by_node(problem.num_nodes, first, "the table of duals", end_line).values[:, 0]
