"""Turns lines of text into numbers, remembering which line each came from."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from .._support.printing import excerpt, number_text
from .._support.validate import LARGEST_VALUE, Bools, Floats, Ints
from .text import Line, LineError

_SEPARATOR = re.compile(r";|,(?=\s)")
_FOREIGN = re.compile(r"[^0-9eE+\-.\s]")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_INFINITY = re.compile(r"\+?inf(inity)?\b", re.IGNORECASE)
_ROW_START = re.compile(r"[;,\s]*[-+\u2212]?[.,]?[0-9]")


def is_row(line: Line) -> bool:
    """Whether the line starts with a number."""
    return _ROW_START.match(line.text) is not None


def starts_with_infinity(line: Line) -> bool:
    return _INFINITY.match(line.text) is not None


def is_only_numbers(line: Line) -> bool:
    return is_row(line) and all(_NUMBER.fullmatch(word.replace(",", ".")) for word in words_of(line))


@dataclass(frozen=True)
class Numbers:
    """The numbers of some lines, in reading order."""

    values: Floats
    lines: Ints  # for each value

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: object) -> Numbers:
        return Numbers(self.values[index], self.lines[index])  # type: ignore[call-overload]

    def reshape(self, rows: int, columns: int) -> Numbers:
        return Numbers(self.values.reshape(rows, columns), self.lines.reshape(rows, columns))

    def rows(self, width: int, what: str) -> Numbers:
        """A table in which each line is a row."""
        starts = np.flatnonzero(np.diff(self.lines, prepend=0))
        counts = np.diff(starts, append=len(self))
        for row in np.flatnonzero(counts != width)[:1]:
            cause = f"a row of {what} needs {width} numbers, but this one has {counts[row]}"
            raise LineError(int(self.lines[starts[row]]), cause)
        return self.reshape(-1, width)

    def by_line(self) -> list[Numbers]:
        """Rows that need not be of one length."""
        starts = np.flatnonzero(np.diff(self.lines, prepend=0)).tolist()
        return [self[start:end] for start, end in pairwise([*starts, len(self)])]

    def refuse(self, bad: Bools, cause: str) -> None:
        """Raise for the first bad value, which takes the place of {} in `cause`."""
        if bad.any():
            raise LineError(int(self.lines[bad][0]), cause.format(number_text(self.values[bad][0])))

    def indices(self, count: int, first: int, kind: str = "node") -> Ints:
        """Numbers that run from `first`, counted from 0 instead."""
        indices = self.values - first
        bad = (indices < 0) | (indices >= count) | (indices != np.floor(indices))
        known = f"the {kind}s are {first} to {first + count - 1}" if count else "there are none"
        self.refuse(bad, f"there is no {kind} {{}}; {known}")
        return indices.astype(np.int32)

    def refuse_repeats(self, keys: Ints, cause: str) -> None:
        repeated = np.ones(len(keys), bool)
        repeated[np.unique(keys, return_index=True)[1]] = False
        self.refuse(repeated, cause)

    def by_node(self, count: int, first: int, what: str, end_line: int, kind: str = "node") -> Numbers:
        """A table with a row for every node, in node order and without its column of node numbers."""
        nodes = self[:, 0].indices(count, first, kind)
        self[:, 0].refuse_repeats(nodes, f"{kind} {{}} is in {what} twice")
        if len(nodes) < count:
            missing = np.setdiff1d(np.arange(len(nodes) + 1), nodes)[0] + first
            cause = f"{what} has {len(nodes)} of {count} {kind}s; {kind} {missing} is missing"
            raise LineError(end_line, cause)
        return self[np.argsort(nodes), 1:]


class NumberParser:
    """Parses the numbers of one file, which may use decimal points or decimal commas but not both.

    `numeric_lines` are all the lines that hold numbers: "1,234" is a decimal only if another number says so.
    """

    def __init__(self, numeric_lines: Sequence[Line]) -> None:
        self._numeric_lines = numeric_lines

    def parse(self, lines: Sequence[Line], *, infinite: bool = False) -> Numbers:
        """With `infinite`, the word "inf" is a number too."""
        counts = [len(line.text.split()) for line in lines]
        values = _plain_numbers(" ".join(line.text for line in lines))
        if values is None:
            rows = [[self._number(word, line.number, infinite) for word in words_of(line)] for line in lines]
            counts = [len(row) for row in rows]
            values = np.array([value for row in rows for value in row], float)
        numbers = Numbers(values, np.repeat(np.array([line.number for line in lines], np.int32), counts))
        numbers.refuse(np.abs(values) > LARGEST_VALUE, f"{{}} is beyond the largest size {LARGEST_VALUE:g}")
        values[np.isnan(values)] = np.inf
        return numbers

    def single(self, line: Line, what: str, *, infinite: bool = False) -> float:
        numbers = self.parse([line], infinite=infinite)
        if len(numbers) != 1:
            raise LineError(line.number, f"{what} must be one number, not {excerpt(line.text)}")
        return float(numbers.values[0])

    def whole(self, line: Line, what: str, least: int = 0) -> int:
        value = self.single(line, what)
        if value < least or not value.is_integer():
            raise LineError(line.number, f"{what} must be a whole number from {least} up, not {line.text}")
        return int(value)

    def _number(self, word: str, line: int, infinite: bool) -> float:
        if infinite and _INFINITY.fullmatch(word):
            return np.nan  # until the check for size, which must still catch 1e999
        if not _NUMBER.fullmatch(word.replace(",", ".")):
            hint = "; separate numbers by spaces, and do not group digits" if "," in word else ""
            raise LineError(line, f"{excerpt(word)} is not a number{hint}")
        if "," in word:
            if self._line_with_point is not None:
                cause = f"{excerpt(word)} has a comma, but line {self._line_with_point} has a decimal point"
                raise LineError(line, f"{cause}; use one of the two")
            if not self._has_decimal_commas:
                readings = f"{word.replace(',', '.')} or {word.replace(',', '')}"
                raise LineError(line, f"{word} could be {readings}; write one of these")
        return float(word.replace(",", "."))

    @cached_property
    def _line_with_point(self) -> int | None:
        return next((line.number for line in self._numeric_lines if "." in line.text), None)

    @cached_property
    def _has_decimal_commas(self) -> bool:
        words = (word for line in self._numeric_lines for word in words_of(line) if word.count(",") == 1)
        return not all(_COULD_BE_THOUSANDS.fullmatch(word) for word in words)


def words_of(line: Line) -> list[str]:
    return _SEPARATOR.sub(" ", line.text).replace("\u2212", "-").split()


def _plain_numbers(text: str) -> Floats | None:
    """The quick way, for clean text. `float` alone would also take "nan" and "1_0"."""
    try:
        return None if _FOREIGN.search(text) else np.array(text.split(), float)
    except ValueError:
        return None
