"""The table of stops."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..day import Day, Stop
from .columns import Names, Table, nearest, words_of
from .sheets import folded
from .times import Calendar

if TYPE_CHECKING:
    from .fleet import Fleet

STOP_COLUMNS = (
    *("name", "x", "y", "lat", "lon", "service", "earliest", "latest", "release"),
    *("needs", "skip_cost", "deliver_to"),
)
_DEGREES = {"lon": 180, "lat": 90}


class Stops:
    """Each attribute has an entry for each row, which is also the stop's node and its place."""

    def __init__(self, table: Table, loads: Sequence[str], calendar: Calendar, needs_points: bool) -> None:
        self._table, self.loads = table, loads
        self.names = Names(table.names(must_differ=True))
        self.has_degrees = "lat" in table or "lon" in table
        self.points = self._points(needs_points)
        self._service = table.lengths("service")
        earliest, latest, self._releases = (
            calendar.column(table, name) for name in ("earliest", "latest", "release")
        )
        self.windows = table.windows(earliest, latest, "latest")
        self.needs = [{folded(word) for word in own or ()} for own in table.column("needs", words_of)]
        self._skip_costs = table.numbers("skip_cost", is_limit=True, is_signed=True)
        self._goals = table.column("deliver_to", self.names.row)
        amounts = [[own or 0.0 for own in table.numbers(load, is_signed=True)] for load in loads]
        self._amounts = np.reshape(amounts, (len(loads), len(table))).T
        self.asks_for_time = any(own is not None for own in (*earliest, *latest, *self._releases))

    def check_roles(self, fleet: Fleet) -> None:
        """What a row may have depends on whether it is a depot, or gets a request."""
        table, incoming = self._table, np.zeros_like(self._amounts)
        for row, goal in enumerate(self._goals):
            if goal == row:
                table.fault(row, "deliver_to", "a stop cannot deliver to itself")
            elif goal is not None:
                incoming[goal] += self._amounts[row]
        goals = set(self._goals)
        for row in range(len(table)):
            if row in fleet.depots:
                self._check_depot(row)
            elif row in goals and self._goals[row] is None:
                self._check_goal(row, incoming[row])
            else:
                for load in (
                    load for load, own in zip(self.loads, self._amounts[row], strict=True) if own < 0
                ):
                    table.fault(
                        row, load, "it is negative; for goods that go back, name the depot in deliver_to"
                    )
            if self._releases[row] == math.inf or (self._releases[row] or 0) > self.windows[row][1]:
                table.fault(row, "release", "it is after the latest time")
        self.needs = [fleet.as_equipment(own) for own in self.needs]
        for row, needs in enumerate(self.needs):
            if self._skip_cost(row) is None and (lacking := sorted(needs.difference(*fleet.equipment))):
                near = nearest(lacking[0], set().union(*fleet.equipment))
                table.fault(
                    row, "needs", f"no vehicle has {lacking[0]!r}" + (f"; is {near!r} meant?" if near else "")
                )

    def add_to(self, day: Day, fleet: Fleet) -> None:
        """A stop that gets several requests, or has a job of its own, gets a copy for each further one."""
        for row, label in enumerate(self.names.labels):
            point = None if np.isnan(self.points[row]).any() else self.points[row].tolist()
            stop = Stop(
                label, row, point, self._service[row] or 0.0, [self.windows[row]], self._releases[row] or 0.0
            )
            stop.delivery, stop.skip_cost = self._amounts[row].tolist(), self._skip_cost(row)
            day.add(stop)
        taken = {*fleet.depots, *(row for row, goal in enumerate(self._goals) if goal is not None)}
        for row, goal in enumerate(self._goals):
            if goal is None:
                continue
            stop, amounts = day.stops[row], self._amounts[row].tolist()
            if fleet.always_unloads_at(goal):
                stop.delivery, stop.pickup = (), amounts
                continue
            empty: dict[str, Any] = {"delivery": (), "pickup": (), "carried": (), "skip_cost": None}
            node = day.add_copy(goal, f"from {stop.label}", **empty) if goal in taken else goal
            taken.add(goal)
            stop.delivery, stop.carried, (end := day.stops[node]).delivery = (), amounts, ()
            self.needs += [self.needs[goal]] * (node != goal)
            if stop.skip_cost is not None or end.skip_cost is not None:
                stop.skip_cost, end.skip_cost = stop.skip_cost or 0.0, end.skip_cost or 0.0
            day.pairs.append((row, node))

    def _skip_cost(self, row: int) -> float | None:
        return None if self._skip_costs[row] in (None, math.inf) else float(self._skip_costs[row])

    def _points(self, are_needed: bool) -> Any:
        """With NaN where there is none."""
        table, axes = self._table, tuple(_DEGREES) if self.has_degrees else ("x", "y")
        if self.has_degrees and ("x" in table or "y" in table) and are_needed:
            table.fault(
                None, None, "it is ambiguous whether x and y or lat and lon give the distances; keep one pair"
            )
        absent = [axis for axis in axes if axis not in table]
        if len(absent) == 1 or (absent and are_needed):
            table.fault(
                None, None, "the stops need the columns x and y, or lat and lon, or a matrix of distances"
            )
        columns = [table.numbers(axis, is_signed=True, is_small=self.has_degrees) for axis in axes]
        for axis, values in zip(axes, columns, strict=True):
            for row, value in enumerate(values if axis in table else ()):
                if value is None and are_needed:
                    table.fault(row, axis, "the place is missing")
                elif value is not None and abs(value) > _DEGREES.get(axis, math.inf):
                    table.fault(
                        row, axis, f"{value:g} is not between -{_DEGREES[axis]} and {_DEGREES[axis]} degrees"
                    )
        return np.array(columns, float).T

    def _check_depot(self, row: int) -> None:
        stated = dict(zip(self.loads, self._amounts[row], strict=True))
        stated |= {
            "needs": self.needs[row],
            "skip_cost": self._skip_cost(row),
            "release": self._releases[row],
        }
        for column in (
            column for column, own in (stated | {"deliver_to": self._goals[row] is not None}).items() if own
        ):
            self._table.fault(
                row, column, "this stop is a depot, since the fleet names it, so the cell must be empty"
            )
        self._skip_costs[row] = None

    def _check_goal(self, row: int, incoming: Any) -> None:
        for load, own, amount in zip(self.loads, self._amounts[row], incoming, strict=True):
            if own and not math.isclose(abs(own), amount):
                text = f"{own:g} is ambiguous, since deliver_to brings {amount:g} here"
                self._table.fault(
                    row, load, f"{text}; leave it empty, and give goods from the depot a row of their own"
                )
