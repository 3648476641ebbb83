"""A planner's own tables.

`sheets` finds the cells of a file or a DataFrame, and `columns` reads them with the help of `numerals` and
`times`. `stops`, `fleet` and `matrices` give each table its meaning.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...._support.dates import CLOCK
from ....formats.limits import check_fleet_size
from ...instance import Instance
from ..day import Day
from .columns import Table, load_names
from .fleet import FLEET_COLUMNS, Fleet
from .matrices import read_matrix, straight_distances
from .sheets import Faults, headed_sheet
from .stops import STOP_COLUMNS, Stops
from .times import Calendar


def from_tables(stops: Any, fleet: Any, distance: Any = None, time: Any = None) -> Instance:
    """The instance of a planner's day. Each argument is a DataFrame, or the path of a CSV file.

    Parameters
    ----------
    stops
        The columns are `name`; `x` and `y`, or `lat` and `lon`, unless `distance` is given; `service`,
        `earliest`, `latest`, `release`; `needs`; `skip_cost`; `deliver_to`; and one for each load.
    fleet
        The columns are `name`, `count`, `start`, `end`; `earliest`, `latest`, `max_duration`, `max_distance`,
        `speed`; `fixed_cost`, `cost_per_distance`, `cost_per_hour`; `has`; `reload_at`; `break_earliest`,
        `break_latest`, `break_length`; and each load's capacity. Rows that differ only in their name and
        count are one type of vehicle.
    distance, time
        Matrices with the names of the stops on both sides, from row to column. Times are minutes.

    Raises
    ------
    InputError
        It names every wrong cell by its table, row and column.
    """
    faults = Faults()
    sheets = headed_sheet(stops, "stops", STOP_COLUMNS), headed_sheet(fleet, "fleet", FLEET_COLUMNS)
    loads = load_names(sheets, (*STOP_COLUMNS, *FLEET_COLUMNS))
    stop_table, fleet_table = (
        Table(sheets[0], STOP_COLUMNS, loads, faults),
        Table(sheets[1], FLEET_COLUMNS, loads, faults),
    )
    if "name" not in stop_table or "name" not in fleet_table:
        faults.raise_any()
    check_fleet_size(1, len(stop_table) ** 2)
    calendar = Calendar([stop_table, fleet_table])
    places = Stops(stop_table, list(loads), calendar, needs_points=distance is None)
    vehicles = Fleet(fleet_table, places, calendar, has_time=time is not None)
    places.check_roles(vehicles)
    distances = None if distance is None else read_matrix(distance, "distance", places.names, faults)
    times = None if time is None else read_matrix(time, "time", places.names, faults)
    faults.raise_any()
    name = "" if sheets[0].is_frame else Path(sheets[0].name).stem
    day = Day(list(loads.values()), name=name, has_degrees=places.has_degrees)
    day.metadata = {CLOCK: calendar.clock} if calendar.clock else {}
    places.add_to(day, vehicles)
    if distances is None:
        distances = straight_distances(places.points, places.has_degrees)
    return day.instance(vehicles.types(distances, times))
