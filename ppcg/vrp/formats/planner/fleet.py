"""The table of vehicles."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...._support.printing import first_names, shown
from ...._support.validate import Floats
from ...._support.warn import warn
from ....formats.limits import check_fleet_size
from ....rules.clocks import Window
from ..day import ALWAYS, Vehicles
from .columns import Table, words_of
from .numerals import CellError
from .sheets import folded
from .stops import Stops
from .times import Calendar

FLEET_COLUMNS = (
    *("name", "count", "start", "end", "earliest", "latest", "max_duration", "max_distance", "speed"),
    *("fixed_cost", "cost_per_distance", "cost_per_hour", "has", "reload_at"),
    *("break_earliest", "break_latest", "break_length"),
)
_MOST_NAMED = 3


class _Traits(NamedTuple):
    """All of a row but its name and count."""

    start: int
    end: int
    shift: Window
    max_duration: float
    max_distance: float
    speed: float | None
    fixed_cost: float
    cost_per_distance: float
    cost_per_hour: float
    has: frozenset[str]
    reload_at: frozenset[int]
    break_window: Window
    break_length: float
    capacity: tuple[float, ...]


class Fleet:
    def __init__(self, table: Table, stops: Stops, calendar: Calendar, has_time: bool) -> None:
        self._table, self._stops = table, stops
        self._names, self._counts = table.names(must_differ=False), _or(table.column("count", self._count), 1)
        starts, ends = (table.column(side, stops.names.row) for side in ("start", "end"))
        has = [{folded(word) for word in own or ()} for own in table.column("has", words_of)]
        self._words = set().union(*has, *stops.needs)
        self.equipment = [frozenset(self.as_equipment(own)) for own in has]
        times = [
            calendar.column(table, name) for name in ("earliest", "latest", "break_earliest", "break_latest")
        ]
        capacities = [_or(table.numbers(load, is_limit=True), math.inf) for load in stops.loads]
        columns = (
            [end if start is None else start for start, end in zip(starts, ends, strict=True)],
            [start if end is None else end for start, end in zip(starts, ends, strict=True)],
            table.windows(times[0], times[1], "latest"),
            _or(table.lengths("max_duration", is_limit=True), math.inf),
            _or(table.numbers("max_distance", is_limit=True), math.inf),
            table.numbers("speed"),
            _or(table.numbers("fixed_cost"), 0.0),
            _or(table.numbers("cost_per_distance"), 1.0),
            _or(table.numbers("cost_per_hour"), 0.0),
            self.equipment,
            _or(table.column("reload_at", self._depots), frozenset()),
            table.windows(times[2], times[3], "break_latest"),
            _or(table.lengths("break_length"), 0.0),
            [tuple(own[row] for own in capacities) for row in range(len(table))],
        )
        self._rows = [_Traits(*row) for row in zip(*columns, strict=True)]
        self.depots = {depot for own in self._rows for depot in (own.start, own.end, *own.reload_at)} - {None}
        if "start" not in table and "end" not in table:
            table.fault(
                None, None, "there is no column 'start', which names the stop that is a vehicle's depot"
            )
        for row, own in enumerate(self._rows):
            self._check_places(row, own)
            self._check_times(row, own, has_time)

    def as_equipment(self, items: set[str]) -> set[str]:
        """Spaces separate the words of an item only if each stands alone somewhere, unlike in "tail lift"."""
        return {
            word for item in items for word in (item.split() if self._words >= set(item.split()) else [item])
        }

    def always_unloads_at(self, depot: int) -> bool:
        return all(own.end == depot and own.reload_at <= {depot} for own in self._rows)

    def types(self, distances: Floats, times: Floats | None) -> list[Vehicles]:
        rows_of: dict[_Traits, list[int]] = {}
        for row, own in enumerate(self._rows):
            rows_of.setdefault(own if times is None else own._replace(speed=None), []).append(row)
        check_fleet_size(len(rows_of), len(rows_of) * distances.size)
        if times is not None and any(own.speed for own in self._rows):
            warn("the matrix of times is used, and not the fleet's speed")
        has_road = np.isfinite(distances) & (times is None or np.isfinite(times))
        return [
            self._type(own, rows, np.where(has_road, distances, 0), has_road, times)
            for own, rows in rows_of.items()
        ]

    def _type(
        self, own: _Traits, rows: list[int], distances: Floats, has_road: Any, times: Floats | None
    ) -> Vehicles:
        names = list(dict.fromkeys(str(self._names[row]) for row in rows))
        counts = [self._counts[row] for row in rows]
        single = [
            str(self._names[row]) + f" {k}" * (count > 1)
            for row, count in zip(rows, counts, strict=True)
            for k in range(1, int(min(count, len(distances))) + 1)
        ]
        return Vehicles(
            first_names(names, _MOST_NAMED),
            None if math.inf in counts else int(sum(counts)),
            own.start,
            own.end,
            np.where(has_road, own.cost_per_distance * distances, math.inf),
            distances * 60 / own.speed if own.speed else times,
            distances,
            capacity=own.capacity,
            shift=own.shift,
            max_duration=own.max_duration,
            max_distance=own.max_distance,
            fixed_cost=own.fixed_cost,
            duration_cost=own.cost_per_hour / 60,
            barred=[node for node, needs in enumerate(self._stops.needs) if not needs <= own.has],
            breaks=[([own.break_window], own.break_length)] * bool(own.break_length),
            reload_at=own.reload_at,
            names=single if len(names) > 1 else (),
        )

    def _count(self, cell: Any) -> float:
        if (count := self._table.numerals.number(cell)) < 0 or count % 1 > 0:
            raise CellError(f"{shown(cell)} is not a whole number from 0")
        return count

    def _depots(self, cell: Any) -> frozenset[int]:
        """A name may have a comma in it."""
        names = self._stops.names
        return frozenset(map(names.row, words_of(cell)) if (row := names.get(cell)) is None else [row])

    def _check_places(self, row: int, own: _Traits) -> None:
        table = self._table
        if own.start is None or own.end is None:
            if ("start" in table or "end" in table) and not table.is_wrong(row, "end"):
                table.fault(row, "start", "the depot is missing")
            return
        for depot in dict.fromkeys([own.start, own.end]):
            opens, closes = self._stops.windows[depot]
            if opens <= closes and (own.shift[0] > closes or own.shift[1] < opens):
                text = f"{self._stops.names.labels[depot]!r} is closed during all of this shift"
                table.fault(row, "earliest" if own.shift[0] > closes else "latest", text)

    def _check_times(self, row: int, own: _Traits, has_time: bool) -> None:
        table = self._table
        has_break_window = any(
            table.cells(column)[row] is not None for column in ("break_earliest", "break_latest")
        )
        if has_break_window and table.cells("break_length")[row] is None:
            table.fault(row, "break_length", "the break has a window, but its length is missing")
        if own.break_length and table.cells("break_latest")[row] is None:
            table.fault(
                row, "break_latest", "the break needs a latest start, or it would always come after work"
            )
        asks = own.shift != ALWAYS or own.max_duration < math.inf or own.cost_per_hour or own.break_length
        if own.speed == 0:
            table.fault(row, "speed", "it must be above 0")
        elif own.speed is None and not has_time and (asks or self._stops.asks_for_time):
            table.fault(
                row, "speed", "the day has times, so the vehicle needs a speed, or the day a matrix of times"
            )


def _or(values: list[Any], default: Any) -> list[Any]:
    return [default if value is None else value for value in values]
