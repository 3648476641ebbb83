"""How numbers and users' text are shown."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

# A spreadsheet takes these for a formula, or for a number or a date.
_NOT_TAKEN_AS_TEXT = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20].*|[\s$(.]*[0-9][0-9eE\s.,:/%+\-)]*")


def printable(text: str) -> str:
    """`text` on one line, with escapes for the characters that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def spreadsheet_text(text: str) -> str:
    """For a cell of a CSV file, where it must stay text."""
    text = printable(text)
    return f"'{text}" if _NOT_TAKEN_AS_TEXT.fullmatch(text) else text


def excerpt(text: str, length: int = 50) -> str:
    """Quoted for a message, and cut if it is long."""
    return repr(text if len(text) <= length else text[:length] + "...")


def shown(value: object) -> str:
    """Any argument for a message, cut if it is long."""
    try:
        return f"{value!r:.60}"
    except ValueError:  # Python refuses to print thousands of digits
        return "a number of thousands of digits"


def first_names(names: Sequence[str], most: int) -> str:
    """For a message: so many of them, and the number of the rest."""
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def number_text(value: float | None) -> str:
    """Twelve digits hide the noise of sums such as 0.1 + 0.2; whole numbers keep all of theirs."""
    if value is None:
        return "-"
    return str(int(value)) if abs(value) < 2**53 and value == int(value) else f"{value:.12g}"


def gap_text(gap: float) -> str:
    if not math.isfinite(gap):
        return "-"
    return "<0.01%" if 0 < gap < 1e-4 else f"{gap:.2%}"


def table_text(rows: Sequence[Sequence[str]]) -> str:
    """Rows of cells, each column aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)
