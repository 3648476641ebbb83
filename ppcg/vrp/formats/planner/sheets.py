"""The cells of a CSV file or a DataFrame, and the faults that are found in them."""

from __future__ import annotations

import csv
import io
import os
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from ...._support.files import file_name
from ...._support.labels import is_frame
from ...._support.printing import printable, shown
from ....errors import InputError, TableError
from ....formats.text import LineError, faults_of, load_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN, _SAMPLE = 50, 1 << 20  # rows, and characters
_MOST_FAULTS = 500
_STATED_DELIMITER = re.compile(r'\A"?sep=.?"?$', re.IGNORECASE | re.MULTILINE)
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_OTHER_NAMES = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}


class Row(NamedTuple):
    number: Any  # as a spreadsheet counts, or the label in a DataFrame's index
    cells: list[Any]  # text without its padding, or any value; None where it is empty


@dataclass
class Sheet:
    """`rows` are below the header, as wide as it or wider, and not empty."""

    name: str
    header: Row
    rows: list[Row]
    delimiter: str = ","
    is_frame: bool = False


class Faults:
    """Gathers them, so that a user can mend all at once."""

    def __init__(self) -> None:
        self._found: dict[str, list[tuple[int, str]]] = {}

    def add(self, sheet: Sheet, row: int | None, column: object, text: str) -> None:
        """`row` is a place in the sheet's rows."""
        place = [sheet.name] if row is None else [sheet.name, f"row {sheet.rows[row].number}"]
        place += [] if column is None else [f"column {str(column)!r:.60}"]
        self._found.setdefault(sheet.name, []).append(
            (-1 if row is None else row, f"{', '.join(place)}: {text}")
        )

    def raise_any(self) -> None:
        lines = [text for own in self._found.values() for _, text in sorted(own, key=lambda fault: fault[0])]
        if lines:
            more = [f"and {len(lines) - _MOST_FAULTS:,} more"] * (len(lines) > _MOST_FAULTS)
            raise TableError("\n".join(map(printable, lines[:_MOST_FAULTS] + more)))


def folded(text: str) -> str:
    """Without what differs between two spellings that a reader takes for the same."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def column_key(cell: Any) -> str:
    key = re.sub(r"[ _-]+", "_", "" if cell is None else folded(str(cell)))
    return _OTHER_NAMES.get(key, key)


def headed_sheet(source: Any, what: str, columns: Collection[str]) -> Sheet:
    """Its header is the row that names most of the columns. A DataFrame's index counts if it has a name."""
    if is_frame(source) and column_key(source.index.name) in set(columns) - set(
        map(column_key, source.columns)
    ):
        source = source.reset_index()
    return read_sheet(source, what, lambda cells: len(set(map(column_key, cells)).intersection(columns)))


def read_sheet(source: Any, what: str, score: Callable[[Sequence[Any]], int]) -> Sheet:
    """`score` says how much a row looks like the header."""
    if is_frame(source):
        cells = source.astype(object).where(source.notna(), None).to_numpy().tolist()
        rows = [
            Row(None, _cleaned(source.columns.tolist())),
            *map(Row, source.index.tolist(), map(_cleaned, cells)),
        ]
        return _below_header(Sheet(what, rows[0], rows, is_frame=True), score)
    if not isinstance(source, (str, os.PathLike)):
        raise InputError(f"{what} must be a DataFrame or the path of a CSV file, not {shown(source)}")
    with faults_of(source):
        return text_sheet(load_text(source), file_name(source), score)


def text_sheet(text: str, name: str, score: Callable[[Sequence[Any]], int]) -> Sheet:
    text = _STATED_DELIMITER.sub("", text, 1)

    def best_score(delimiter: str) -> int:
        try:
            rows = islice(_records(text[:_SAMPLE], delimiter, is_strict=False), _HEADER_WITHIN)
            return max((score(row.cells) for row in rows), default=0)
        except LineError:
            return 0

    delimiter = max(_DELIMITERS, key=best_score)
    try:
        rows = list(_records(text, delimiter, is_strict=True))
    except LineError:  # a stray space after a quotation mark does no harm, but one that never closes does
        rows = list(_records(text, delimiter, is_strict=False))
        for row in (row for row in rows if any(cell and "\n" in cell for cell in row.cells)):
            raise LineError(row.number, "a quotation mark opens a cell, and none closes it") from None
    return _below_header(Sheet(name, Row(None, []), rows, delimiter), score)


def _records(text: str, delimiter: str, is_strict: bool) -> Iterator[Row]:
    reader, number = (
        csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=is_strict),
        0,
    )
    try:
        for number, cells in enumerate(reader, 1):
            if any(row := _cleaned(cells)):
                yield Row(number, row)
    except csv.Error as error:
        raise LineError(number + 1, f"this is no CSV: {error}") from None


def _cleaned(cells: Sequence[Any]) -> list[Any]:
    return [_cleaned_text(cell) if isinstance(cell, str) else cell for cell in cells]


def _cleaned_text(cell: str) -> str | None:
    text = cell.strip()
    return (text[:1] == "=" and (kept := _KEPT_AS_TEXT.fullmatch(text)) and kept[1]) or text or None


def _below_header(sheet: Sheet, score: Callable[[Sequence[Any]], int]) -> Sheet:
    scores = [score(row.cells) for row in sheet.rows[:_HEADER_WITHIN]]
    if scores:
        first = scores.index(max(scores))
        sheet.header, sheet.rows = sheet.rows[first], sheet.rows[first + 1 :]
    header = sheet.header.cells
    sheet.rows = [
        Row(number, cells + [None] * (len(header) - len(cells)))
        for number, cells in sheet.rows
        if any(cell is not None for cell in cells)
    ]
    return sheet
