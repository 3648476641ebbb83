"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any

from ...._support.printing import shown
from ...._support.validate import LARGEST_VALUE

_PLAIN = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|\+?inf(?:inity)?", re.IGNORECASE)
_SPACED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[\s'\u2019][0-9]{3})+(?:[.,][0-9]*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_OTHER = {".": ",", ",": "."}
_WORDS = {".": "point", ",": "comma"}
# By decimal mark, a number with thousands, and a number in which the mark can be nothing else.
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{3}})+(?:[{mark}][0-9]*)?")
    for mark, other in _OTHER.items()
}
_DECIMAL = {
    mark: re.compile(rf"^(?!{_EITHER_WAY.pattern}$)[+-]?[0-9 {other}]*[{mark}][0-9]+$", re.MULTILINE)
    for mark, other in _OTHER.items()
}


class CellError(Exception):
    """What is wrong with one cell."""


class Numerals:
    """1.234 is a thousand in some countries, so the sheet's other `cells` or its delimiter must tell."""

    def __init__(self, cells: Iterable[Any], delimiter: str) -> None:
        self.text = "\n".join(cell for cell in cells if isinstance(cell, str))
        self._usual_mark = {",": ".", ";": ","}.get(delimiter)

    @cached_property
    def decimal_marks(self) -> set[str]:
        """Those that the cells show beyond doubt."""
        return {mark for mark, pattern in _DECIMAL.items() if mark in self.text and pattern.search(self.text)}

    def is_decimal(self, mark: str) -> bool:
        return self.decimal_marks == {mark} or (not self.decimal_marks and mark == self._usual_mark)

    def number(self, cell: Any, is_small: bool = False) -> float:
        """It may be infinite. One that `is_small` has no thousands."""
        is_number: bool = isinstance(cell, (numbers.Real, Decimal)) and not isinstance(cell, bool)
        if isinstance(cell, str):
            value = float(self._plain(cell, is_small))
        elif is_number:
            value = float(cell) if abs(cell) <= LARGEST_VALUE or cell == math.inf else math.nan
        else:
            raise CellError(f"{shown(cell)} is not a number")
        if not (abs(value) <= LARGEST_VALUE or value == math.inf):
            raise CellError(f"{shown(cell)} is too large")
        return value

    def _plain(self, cell: str, is_small: bool) -> str:
        text = cell.replace("\u2212", "-")
        if _SPACED.fullmatch(text):
            text = re.sub(r"[\s'\u2019]", "", text)
        if _EITHER_WAY.fullmatch(text) and not is_small and not self.is_decimal(mark := text[-4]):
            if self.decimal_marks != {_OTHER[mark]}:
                ways = f"write {text.replace(mark, '')} or {text}0"
                raise CellError(
                    f"{cell!r} is ambiguous, since a {_WORDS[mark]} may mark thousands or decimals; {ways}"
                )
            return text.replace(mark, "")
        if _PLAIN.fullmatch(plain := text.replace(",", ".")):
            return plain
        for mark, pattern in _GROUPED.items():
            if pattern.fullmatch(text):
                return text.replace(_OTHER[mark], "").replace(",", ".")
        raise CellError(f"{shown(cell)} is not a number")
