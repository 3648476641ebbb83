"""What the formats without keywords share: a header of numbers, and a row for each node."""

from __future__ import annotations

from collections.abc import Sequence

from ..._support.printing import excerpt
from ...formats.keywords import is_like_a_setting
from ...formats.numeric import NumberParser, Numbers, is_row, words_of
from ...formats.routing import Routing
from ...formats.text import Line, LineError
from ...formats.tsplib import refuse_empty_windows


class TableFile:
    """`start` is the index of the header, above which are only titles."""

    def __init__(self, lines: Sequence[Line], start: int, format_name: str) -> None:
        titles, header, rows = lines[:start], lines[start], list(lines[start + 1 :])
        self.name = titles[-1].text if titles and ":" not in titles[-1].text else ""
        while rows[-1].text.upper() in ("EOF", "-1"):
            rows.pop()
        settings = [line for line in titles if is_like_a_setting(line)]
        for line in [*settings, *(row for row in rows if not is_row(row))][:1]:
            raise LineError(line.number, f"{excerpt(line.text)} is not supported in {format_name}")
        self.header = [Line(header.number, word) for word in words_of(header)]
        self.rows, self.start, self.end = rows, header.number, rows[-1].number
        self.parser = NumberParser([header, *rows])

    def whole(self, column: int, what: str, least: int = 1) -> int:
        return self.parser.whole(self.header[column], what, least)

    def amount(self, column: int, what: str) -> float:
        numbers = self.parser.parse([self.header[column]])
        refuse_negative(numbers, what)
        return float(numbers.values[0])

    def network(self, first: int, points: Numbers, service: Numbers, windows: Numbers | None) -> Routing:
        refuse_negative(service, "a service time")
        if windows is not None:
            refuse_empty_windows(windows)
        return Routing(
            len(points),
            "EXACT_2D",
            name=self.name,
            first_node=first,
            points=points.values,
            service=service.values,
            windows=None if windows is None else windows.values,
        )


def refuse_negative(numbers: Numbers, what: str) -> None:
    numbers.refuse(numbers.values < 0, f"{what} is negative: {{}}")
