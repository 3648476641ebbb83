"""What the formats without keywords share: a header of numbers, and a row for each node."""

from __future__ import annotations

from ..._support.printing import excerpt
from ...formats.keywords import is_like_a_setting
from ...formats.numeric import NumberParser, Numbers, is_row, words_of
from ...formats.recognise import Content
from ...formats.routing import Routing
from ...formats.text import Line, LineError
from ...formats.tsplib import refuse_empty_windows


class TableFile:
    def __init__(self, content: Content) -> None:
        lines, start = content.lines, content.start
        titles, header, rows = lines[:start], lines[start], list(lines[start + 1 :])
        self.name = titles[-1].text if titles and ":" not in titles[-1].text else ""
        while rows and rows[-1].text.upper() in ("EOF", "-1"):
            rows.pop()
        if not rows:
            raise LineError(header.number, "the file ends before its first node; is it cut short?")
        settings = [line for line in titles if is_like_a_setting(line)]
        for line in [*settings, *(row for row in rows if not is_row(row))][:1]:
            raise LineError(
                line.number, f"{excerpt(line.text)} is not supported in {content.format.value}'s format"
            )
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
