"""A sheet whose header names its columns, and the kinds of value in them."""

from __future__ import annotations

import difflib
import math
import numbers
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from ...._support.printing import shown
from ...._support.validate import is_iterable
from .numerals import CellError, Numerals
from .sheets import Faults, Sheet, column_key, folded
from .times import minutes_of_length

_WORDED = ("name", "needs", "has", "deliver_to", "start", "end", "reload_at")
_UNNAMED = re.compile(r"(unnamed:_[0-9]+)?")


def load_names(sheets: Sequence[Sheet], others: Collection[str]) -> dict[str, str]:
    """The columns that both sheets have and that are none of the `others`, each as the first spells it."""
    keys = set(map(column_key, sheets[1].header.cells)).difference(others)
    named = ((column_key(cell), str(cell)) for cell in sheets[0].header.cells)
    return {key: name for key, name in named if key in keys and not _UNNAMED.fullmatch(key)}


def nearest(word: str, known: Iterable[str], least: float = 0.6) -> str | None:
    by_key = {own.casefold(): own for own in known}
    return next((by_key[key] for key in difflib.get_close_matches(word.casefold(), by_key, 1, least)), None)


def label_of(cell: Any) -> Hashable:
    """Text, but a DataFrame's whole numbers stay numbers."""
    is_number: bool = isinstance(cell, numbers.Real) and not isinstance(cell, bool)
    return int(cell) if is_number and cell % 1 == 0 else str(cell)


def words_of(cell: Any) -> list[str]:
    items = (
        cell
        if is_iterable(cell) and not isinstance(cell, str)
        else re.split(r"[,;|+\n]", str(label_of(cell)))
    )
    return [word for item in items if (word := " ".join(str(label_of(item)).split()))]


class Names:
    """Finds a stop by its name, in any letter case if that leaves only one."""

    def __init__(self, labels: Sequence[Hashable | None]) -> None:
        self.labels = labels
        self._rows = {
            str(label): row for row, label in reversed(list(enumerate(labels))) if label is not None
        }
        self._folded: dict[str, list[int]] = {}
        for text, row in self._rows.items():
            self._folded.setdefault(folded(text), []).append(row)
        self._hints = 20  # each looks at all names

    def get(self, cell: Any) -> int | None:
        if cell is None:
            return None
        if (text := str(label_of(cell))) in self._rows:
            return self._rows[text]
        rows = self._folded.get(folded(text), ())
        return rows[0] if len(rows) == 1 else None

    def row(self, cell: Any) -> int:
        if (row := self.get(cell)) is not None:
            return row
        self._hints -= 1
        near = nearest(str(cell), self._rows) if self._hints >= 0 else None
        raise CellError(f"{shown(cell)} is none of the stops" + (f"; is {near!r} meant?" if near else ""))


class Table:
    """A column comes as a list, with None for each cell that is empty or wrong. `faults` gets the wrong."""

    def __init__(self, sheet: Sheet, known: Sequence[str], loads: Mapping[str, str], faults: Faults) -> None:
        self.sheet, self._faults, self._places = sheet, faults, dict[str, int]()
        self._wrong: set[tuple[int, str]] = set()
        header = sheet.header.cells
        sheet.rows = [row for row in sheet.rows if row.cells != header]  # as at the top of each printed page
        for place, cell in enumerate(header):
            if _UNNAMED.fullmatch(key := column_key(cell)):
                self._check_unnamed(place)
            elif key in self._places:
                faults.add(sheet, None, cell, "the header has this column twice")
            elif key in known or key in loads:
                self._places[key] = place
            else:
                near = nearest(key, [*known, *loads.values()], least=0)
                hint = f"the nearest known one is {near!r}, and a load needs its column in both tables"
                faults.add(sheet, None, cell, f"this column is unknown; {hint}")
        for row, (_, cells) in enumerate(sheet.rows):
            if any(cell is not None for cell in cells[len(header) :]):
                faults.add(
                    sheet,
                    row,
                    None,
                    f"it has more cells than the header; does one hold a {sheet.delimiter!r}?",
                )
        if "name" not in self:
            faults.add(sheet, None, None, "there is no header with a column 'name'")
        elif not sheet.rows:
            faults.add(sheet, None, None, "there are no rows below the header")

    def __contains__(self, column: str) -> bool:
        return column in self._places

    def __len__(self) -> int:
        return len(self.sheet.rows)

    @cached_property
    def numerals(self) -> Numerals:
        columns = (column for column in self._places if column not in _WORDED)
        return Numerals((cell for column in columns for cell in self.cells(column)), self.sheet.delimiter)

    def cells(self, column: str) -> list[Any]:
        if column not in self:
            return [None] * len(self)
        cells = (row.cells[self._places[column]] for row in self.sheet.rows)
        return [
            None if isinstance(cell, str) and cell == "-" and column != "name" else cell for cell in cells
        ]

    def fault(self, row: int | None, column: str | None, text: str) -> None:
        """A cell gets only its first."""
        if row is not None and column is not None:
            if (row, column) in self._wrong:
                return
            self._wrong.add((row, column))
        stated = self.sheet.header.cells[self._places[column]] if column in self._places else column
        self._faults.add(self.sheet, row, stated, text)

    def is_wrong(self, row: int, column: str) -> bool:
        return (row, column) in self._wrong

    def column(self, column: str, read: Callable[[Any], Any]) -> list[Any]:
        values = []
        for row, cell in enumerate(self.cells(column)):
            try:
                values.append(None if cell is None else read(cell))
            except CellError as error:
                self.fault(row, column, str(error))
                values.append(None)
        return values

    def numbers(
        self, column: str, is_limit: bool = False, is_signed: bool = False, is_small: bool = False
    ) -> list[Any]:
        def read(cell: Any) -> float:
            return _checked(cell, self.numerals.number(cell, is_small), is_limit, is_signed)

        return self.column(column, read)

    def lengths(self, column: str, is_limit: bool = False) -> list[Any]:
        return self.column(
            column, lambda cell: _checked(cell, minutes_of_length(cell, self.numerals), is_limit, False)
        )

    def names(self, must_differ: bool) -> list[Any]:
        names, rows = self.column("name", label_of), dict[str, int]()
        for row, name in enumerate(names):
            if name is None:
                self.fault(row, "name", "the name is missing")
            elif must_differ and (first := rows.setdefault(str(name), row)) != row:
                self.fault(
                    row, "name", f"{shown(name)} is the name in row {self.sheet.rows[first].number} too"
                )
        return names

    def windows(self, earliest: list[Any], latest: list[Any], column: str) -> list[tuple[float, float]]:
        windows = [
            (first or 0.0, math.inf if last is None else last)
            for first, last in zip(earliest, latest, strict=True)
        ]
        for row, (first, last) in enumerate(windows):
            if first > last or first == math.inf:
                self.fault(
                    row, column, "it is before the earliest time; past midnight, write 25:30 or a date-time"
                )
        return windows

    def _check_unnamed(self, place: int) -> None:
        """It may be empty, or count the rows as pandas does."""
        cells = [
            (row, own.cells[place]) for row, own in enumerate(self.sheet.rows) if own.cells[place] is not None
        ]
        if cells and not (place == 0 and all(str(cell).isdigit() for _, cell in cells)):
            text = f"{shown(cells[0][1])} is in column {place + 1}, which has no header"
            self._faults.add(self.sheet, cells[0][0], None, text)


def _checked(cell: Any, value: float, is_limit: bool, is_signed: bool) -> float:
    if value < 0 and not is_signed:
        raise CellError(f"{shown(cell)} is negative")
    if value == math.inf and not is_limit:
        raise CellError(f"{shown(cell)} is not finite")
    return value
