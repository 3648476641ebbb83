"""Times of day and lengths of time, as minutes."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta, timezone
from functools import partial
from typing import TYPE_CHECKING, Any

from ...._support.dates import MINUTE, TIME_OF_DAY, since_midnight
from ...._support.printing import shown
from .numerals import CellError, Numerals

if TYPE_CHECKING:
    from .columns import Table

MOMENT_COLUMNS = ("earliest", "latest", "release", "break_earliest", "break_latest")

_CLOCK = re.compile(
    r"(?P<hours>[0-9]{1,4})"
    r"(?: ?[:h] ?(?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9](?:[.,][0-9]+)?))?| ?h)?"
    r"\s*(?P<half>[ap])?(?(half)\.?m\.?)",
    re.IGNORECASE,
)
_DATED = re.compile(
    r"(?P<date>[0-9]{1,4}(?P<mark>[-./])[0-9]{1,2}(?P=mark)[0-9]{1,4})"
    r"(?:(?:T|,?\s+)(?P<clock>.+?) ?(?P<zone>Z|UTC|[+-][0-9]{2}(?::?[0-5][0-9])?)?)?",
    re.IGNORECASE,
)
_DAYS = re.compile(r"([0-9]{1,4}) days?,? (.*)")
_MINUTES = re.compile(r"(.*?) ?min(?:ute)?s?\.?", re.IGNORECASE)
_DOTTED = re.compile(r"[0-2]?[0-9][.,][0-5][0-9]")
_WAYS = "write minutes, 8:30 or 2027-01-31 8:30"


def minutes_of_length(cell: Any, numerals: Numerals) -> float:
    if isinstance(cell, timedelta):
        return cell / MINUTE
    if isinstance(cell, time):
        return since_midnight(cell)
    if not isinstance(cell, str):
        return numerals.number(cell)
    if (days := _DAYS.fullmatch(cell)) and (rest := _clock_minutes(days[2])) is not None:
        return 1440 * int(days[1]) + rest
    if (minutes := _clock_minutes(cell)) is not None:
        return minutes
    return numerals.number(stated[1] if (stated := _MINUTES.fullmatch(cell)) else cell)


class Calendar:
    """Reads the times of all the tables, since they must agree on the clock and on the order within a date.

    Minute 0 is the midnight before the first date-time. `clock` says so in a problem's metadata.
    """

    def __init__(self, tables: Sequence[Table]) -> None:
        cells = [
            cell
            for table in tables
            for column in MOMENT_COLUMNS
            for cell in table.cells(column)
            if cell is not None
        ]
        dated = [found for cell in cells if isinstance(cell, str) and (found := _DATED.fullmatch(cell))]
        parts = [
            list(map(int, re.split(r"\D", own["date"]))) for own in dated if not own["date"][:4].isdigit()
        ]
        self._day_places = {place for own in parts for place in (0, 1) if own[place] > 12}
        moments: list[datetime] = []
        for cell in cells:
            with suppress(CellError):
                moments += filter(None, [self._moment(cell)])
        moments = [own for own in moments if (own.tzinfo is None) == (moments[0].tzinfo is None)]
        self._origin = self._has_one_day = None
        if moments:
            first = min(moments)
            zone = None if (offset := first.utcoffset()) is None else timezone(offset)
            self._origin = datetime(first.year, first.month, first.day, tzinfo=zone)
            self._has_one_day = max(moments) - self._origin <= timedelta(days=1)
        self._has_clock = any(
            isinstance(cell, (time, timedelta))
            or (isinstance(cell, str) and _clock_minutes(cell) is not None)
            for cell in cells
        )
        self._is_dotted = all(isinstance(cell, str) and _DOTTED.fullmatch(cell) for cell in cells)
        self.clock = self._origin.isoformat() if self._origin else TIME_OF_DAY * self._has_clock

    def column(self, table: Table, name: str) -> list[Any]:
        return table.column(name, partial(self._minutes, numerals=table.numerals))

    def _minutes(self, cell: Any, numerals: Numerals) -> float:
        if (moment := self._moment(cell)) is not None:
            if self._origin is None or (moment.tzinfo is None) != (self._origin.tzinfo is None):
                raise CellError("some date-times have a time zone, and some have none")
            return (moment - self._origin) / MINUTE
        try:
            number = numerals.number(cell)
        except CellError:
            return self._time_of_day(cell, numerals)
        if self._origin and number < math.inf:
            raise CellError(f"{shown(cell)} is ambiguous beside date-times; write one of those")
        if self._is_dotted or (self._has_clock and number % 1 > 0):
            raise CellError(
                f"{shown(cell)} is ambiguous, since it could be minutes or hours; write it like 8:30"
            )
        if number < 0:
            raise CellError(f"{shown(cell)} is negative")
        return number

    def _time_of_day(self, cell: Any, numerals: Numerals) -> float:
        try:
            minutes = minutes_of_length(cell, numerals)
        except CellError as error:
            raise (
                error if "ambiguous" in str(error) else CellError(f"{shown(cell)} is not a time; {_WAYS}")
            ) from None
        if self._origin and not self._has_one_day:
            raise CellError(
                f"{shown(cell)} is ambiguous, since other times are of several days; add its date"
            )
        if minutes < 0:
            raise CellError(f"{shown(cell)} is negative")
        return minutes

    def _moment(self, cell: Any) -> datetime | None:
        if isinstance(cell, datetime):
            offset = cell.utcoffset()
            return datetime.combine(cell.date(), cell.time(), None if offset is None else timezone(offset))
        if not (isinstance(cell, str) and (found := _DATED.fullmatch(cell))):
            return None
        if not found["clock"] or (minutes := _clock_minutes(found["clock"])) is None:
            raise CellError(f"{shown(cell)} has a date but no time of day; {_WAYS}")
        try:
            return datetime(*self._date(found), tzinfo=_zone(found["zone"])) + minutes * MINUTE
        except (ValueError, OverflowError):
            raise CellError(f"{shown(cell)} is no date of the calendar") from None

    def _date(self, found: re.Match[str]) -> tuple[int, int, int]:
        first, second, last = map(int, found["date"].split(found["mark"]))
        if found["date"][:4].isdigit():
            return first, second, last
        year = last + 2000 * (last < 100)
        if found["mark"] == "." or first == second or self._day_places == {0}:
            return year, second, first
        if self._day_places == {1}:
            return year, first, second
        raise CellError(
            f"{found['date']!r} is ambiguous, since either part may be the day; write it like 2027-01-31"
        )


def _clock_minutes(text: str) -> float | None:
    """None unless it is written like 8:30, 8h30 or 8 am."""
    if text.isdigit() or not (found := _CLOCK.fullmatch(text)):
        return None
    hours = int(found["hours"])
    if found["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (found["half"].lower() == "p")
    return 60 * hours + int(found["minutes"] or 0) + float((found["seconds"] or "0").replace(",", ".")) / 60


def _zone(text: str | None) -> timezone | None:
    if not text:
        return None
    digits = re.sub(r"\D", "", text)
    offset = timedelta(hours=int(digits[:2] or 0), minutes=int(digits[2:] or 0))
    return timezone(-offset if text[0] == "-" else offset)
