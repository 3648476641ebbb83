"""Duals, which turn a plain routing instance into a pricing problem."""

from __future__ import annotations

import os

import numpy as np
from numpy.typing import ArrayLike

from .._files import FilePath
from .._validate import Floats, float_array
from ..errors import InputError
from ..problem import Problem
from .numeric import NumberParser, Numbers, is_row
from .text import Line, LineError, content_lines, faults_of, load_text


def with_duals(problem: Problem, duals: ArrayLike | FilePath | None) -> Problem:
    if duals is None:
        return problem
    if isinstance(duals, (str, os.PathLike)):
        with faults_of(duals):
            duals = _parse_duals(load_text(duals), problem)
    return problem.replace(node_costs=problem.node_costs - float_array(duals, "duals", (problem.num_nodes,)))


def _parse_duals(text: str, problem: Problem) -> Floats:
    is_list = text.lstrip().startswith("[")
    if is_list:
        if not text.rstrip().endswith("]"):
            raise InputError("the list has no closing bracket; is the file cut short?")
        text = text.replace("[", " ", 1).rstrip()[:-1].replace(",", " ")
    lines = content_lines(text)
    rows = lines[next((index for index, line in enumerate(lines) if is_row(line)), len(lines)) :]
    if not rows:
        raise InputError("the file holds no duals")
    if lines[0] != rows[0] and "," in lines[len(lines) - len(rows) - 1].text.replace(", ", ""):
        rows = _split_at_commas(rows)  # under a CSV header, such as "node,dual"
    numbers = NumberParser(rows).parse(rows)
    if not is_list and 1 < len(rows) < len(numbers):
        return _by_node(numbers.rows(2, '"node dual"'), problem, rows[-1].number)
    if len(numbers) != problem.num_nodes:
        cause = f"there are {len(numbers)} duals for {problem.num_nodes} nodes, the depot included"
        raise LineError(rows[-1].number, cause)
    if not is_list and all(
        row.text.startswith((f"{index},", f"{index + 1},")) for index, row in enumerate(rows)
    ):
        raise LineError(
            rows[0].number, 'the commas could be decimal or not; add the header "node,dual", or use points'
        )
    return numbers.values


def _split_at_commas(rows: list[Line]) -> list[Line]:
    if any(row.text.count(",") != 1 or ";" in row.text for row in rows):
        return rows
    return [Line(row.number, row.text.replace(",", " ")) for row in rows]


def _by_node(table: Numbers, problem: Problem, end_line: int) -> Floats:
    first = problem.metadata.get("first_node", 0)
    depot = problem.source + first
    if depot not in table.values[:, 0]:
        table = Numbers(np.vstack([table.values, [depot, 0]]), np.vstack([table.lines, table.lines[-1]]))
    return table.by_node(problem.num_nodes, first, "the table of duals", end_line).values[:, 0]
