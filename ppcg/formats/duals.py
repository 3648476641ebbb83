"""Duals, which turn a plain routing instance into a pricing problem."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, product, takewhile

import numpy as np
from numpy.typing import ArrayLike

from .._support.files import FilePath
from .._support.validate import Floats, float_array
from ..errors import InputError
from ..problem import Problem, axes_of
from .numeric import NumberParser, Numbers, is_row
from .text import PADDING, Line, LineError, content_lines, faults_of, load_text

_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)\b", re.IGNORECASE)
_TWO_CELLS = re.compile(r"[0-9]+,[^,;\s]+")


def with_duals(problem: Problem, duals: ArrayLike | FilePath | None) -> Problem:
    if duals is None:
        return problem
    if isinstance(duals, (str, os.PathLike)):
        with faults_of(duals):
            duals = _parse_duals(load_text(duals), problem)
    duals = axes_of(problem)[0].arrange(duals, "duals")
    return problem.replace(node_costs=problem.node_costs - float_array(duals, "duals", (problem.num_nodes,)))


def _parse_duals(text: str, problem: Problem) -> Floats:
    if text.lstrip().startswith("["):
        return _in_node_order(_numbers(_list_rows(text)), problem)
    lines = content_lines(text)
    titles = list(takewhile(_is_title, lines))
    rows = lines[len(titles) :]
    if (table := _csv_table(text, titles)) is not None:
        return _by_node(_numbers(table), problem)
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


def _csv_table(text: str, titles: list[Line]) -> list[Line] | None:
    """Rows of "node dual", if one of the titles is the header of a table with a column of duals."""
    lines, best = text.split("\n"), None
    for title, delimiter in product(titles, "\t;,"):
        with suppress(LineError):  # a title need not be CSV
            header = [cell.lower() for cell in next(_records(lines, title.number, delimiter), (0, []))[1]]
            if len(header) > 1 and {"dual", "duals"} & set(header):
                best = header, title.number, delimiter
                if "node" in header:
                    break
    if best is None:
        return None
    header, start, delimiter = best
    return _named_columns(header, islice(_records(lines, start, delimiter), 1, None))


def _records(lines: list[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The line number and cells of each row from line `start` on. A quoted cell may span lines."""

    def continued(number: int, first: str) -> Iterator[str]:
        yield first
        yield from ("\n" + line.rstrip(PADDING) for _, line in rest)
        raise LineError(number, "a quotation mark in this row is never closed")

    rest = ((index + 1, lines[index]) for index in range(start - 1, len(lines)))
    for number, line in rest:
        for content in content_lines(line):
            reader = csv.reader(continued(number, content.text), delimiter=delimiter, skipinitialspace=True)
            try:
                yield number, [cell.strip() for cell in next(reader)]
            except csv.Error as error:
                raise LineError(number, str(error)) from None


def _named_columns(header: list[str], records: Iterable[tuple[int, list[str]]]) -> list[Line]:
    """The other columns do not matter."""
    dual = header.index("dual" if "dual" in header else "duals")
    node = header.index("node") if "node" in header else int(dual == 0)
    pairs: list[Line] = []
    for number, cells in records:
        pair = [cells[column] for column in (node, dual) if column < len(cells) and cells[column]]
        if not pairs and all(_is_title(Line(number, cell)) for cell in pair):
            continue  # such as a row of units
        if len(pair) < 2 or len(cells) > len(header):
            raise LineError(number, "this row does not have a node and a dual where the header has them")
        pairs.append(Line(number, " ".join(pair)))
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
