"""Duals, which turn a plain routing instance into a pricing problem."""

from __future__ import annotations

import os
import re
from itertools import takewhile

import numpy as np
from numpy.typing import ArrayLike

from .._files import FilePath
from .._validate import Floats, float_array
from ..errors import InputError
from ..problem import Problem
from .numeric import NumberParser, Numbers, is_row
from .text import Line, LineError, content_lines, faults_of, load_text

_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)\b", re.IGNORECASE)
_TWO_CELLS = re.compile(r"[0-9]+,[^,;\s]+")
_CSV_HEADER = re.compile(r"[^,]+,[^,\s][^,]*")


def with_duals(problem: Problem, duals: ArrayLike | FilePath | None) -> Problem:
    if duals is None:
        return problem
    if isinstance(duals, (str, os.PathLike)):
        with faults_of(duals):
            duals = _parse_duals(load_text(duals), problem)
    return problem.replace(node_costs=problem.node_costs - float_array(duals, "duals", (problem.num_nodes,)))


def _parse_duals(text: str, problem: Problem) -> Floats:
    is_list = text.lstrip().startswith("[")
    rows = _list_rows(text) if is_list else _table_rows(text, problem.num_nodes)
    if not rows:
        raise InputError("the file holds no duals")
    numbers = NumberParser(rows).parse(rows)
    if not is_list and 1 < len(rows) < len(numbers):
        return _by_node(numbers.rows(2, '"node dual"'), problem, rows[-1].number)
    if len(numbers) != problem.num_nodes:
        cause = f"there are {len(numbers)} duals for {problem.num_nodes} nodes, the depot included"
        raise LineError(rows[-1].number, cause)
    return numbers.values


def _list_rows(text: str) -> list[Line]:
    if not text.rstrip().endswith("]"):
        raise InputError("the list has no closing bracket; is the file cut short?")
    return content_lines(text.replace("[", " ", 1).rstrip()[:-1].replace(",", " "))


def _table_rows(text: str, num_nodes: int) -> list[Line]:
    """The lines below the titles. Commas separate columns only under a header such as "node,dual"."""
    lines = content_lines(text)
    titles = list(takewhile(lambda line: not is_row(line) and not _NOT_FINITE.match(line.text), lines))
    rows = lines[len(titles) :]
    if not rows or not all(_TWO_CELLS.fullmatch(row.text) for row in rows):
        return rows
    if titles and _CSV_HEADER.fullmatch(titles[-1].text):
        return [Line(row.number, row.text.replace(",", " ")) for row in rows]
    could_be_nodes = {str(node) for node in range(num_nodes + 1)}
    if len(could_be_nodes & {row.text.partition(",")[0] for row in rows}) == len(rows):
        cause = 'the commas could be decimal or not; add the header "node,dual", or use decimal points'
        raise LineError(rows[0].number, cause)
    return rows


def _by_node(table: Numbers, problem: Problem, end_line: int) -> Floats:
    first = problem.metadata.get("first_node", 0)
    depot = problem.source + first
    if depot not in table.values[:, 0]:
        table = Numbers(np.vstack([table.values, [depot, 0]]), np.vstack([table.lines, table.lines[-1]]))
    return table.by_node(problem.num_nodes, first, "the table of duals", end_line).values[:, 0]
