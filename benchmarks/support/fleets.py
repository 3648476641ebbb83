"""The families of routing problems: their cases, and for each its Instance.

`vrp.read` reads the formats that the field shares. The others go through the models in examples/.
"""

import csv
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from examples import (
    arc_routing,
    assignment,
    bin_packing,
    crew_scheduling,
    electric_vans,
    mixed_fleet,
    team_orienteering,
)
from ppcg import Problem, vrp

from . import sets

Line = dict[str, str]  # of best.csv
VEHICLE_COST = 10_000  # where the fewest vehicles come first
VAN_COST = 1000  # more than the distance of any small case, so that fewer vans always win
WARM_UP = Problem.from_matrix([[0, 1, 2], [1, 0, 2], [2, 2, 0]], 0, 0)  # solving it loads the libraries


class Family(NamedTuple):
    is_chosen: Callable[[Line], object]
    instance: Callable[[Path, Line], vrp.Instance]
    slack: float  # to which the known values are good
    value: Callable[[Line], float] = lambda line: float(line["value"])
    every: int = 1


def _rows(path: Path) -> list[list[str]]:
    return [line.split() for line in path.read_text(encoding="utf-8").splitlines() if line.strip()]


def _read(path: Path, line: Line) -> vrp.Instance:
    return vrp.read(path)


def _pickup_and_delivery(path: Path, line: Line) -> vrp.Instance:
    """Li and Lim's values are for the fewest vehicles that are known to do; the others' count them."""
    (kind,) = vrp.read(path).vehicle_types
    if path.name.startswith("l"):
        return vrp.Instance([replace(kind, vehicles=int(line["vehicles"]))])
    return vrp.Instance([replace(kind, fixed_cost=VEHICLE_COST)])


def _mixed_fleet(path: Path, line: Line) -> vrp.Instance:
    rows = _rows(path)
    count = int(rows[0][0]) + 1
    places = np.array(rows[1 : 1 + count], float)
    trucks = [
        mixed_fleet.Truck(float(capacity), float(fixed), float(variable), int(least), int(most))
        for capacity, fixed, variable, least, most in rows[2 + count :][: int(rows[1 + count][0])]
    ]
    return mixed_fleet.model(places[:, 1:3], places[:, 3], trucks)


def _electric_vans(path: Path, line: Line) -> vrp.Instance:
    rows = [row for row in _rows(path)[1:] if row[1] in ("d", "f", "c")]
    battery, capacity, consumption, charging, speed = map(
        float, re.findall(r"/([\d.]+)/", path.read_text(encoding="utf-8"))
    )
    van = electric_vans.Van(battery, capacity, consumption, charging, speed, VAN_COST)
    stations = [node for node, row in enumerate(rows) if row[1] == "f"]
    return electric_vans.model(np.array([row[2:] for row in rows], float), stations, van)


def _team_orienteering(path: Path, line: Line) -> vrp.Instance:
    _, (_, team), (_, longest), *rows = _rows(path)
    places = np.array(rows, float)
    return team_orienteering.model(places[:, :2], places[:, 2], int(team), float(longest))


def _crew_scheduling(path: Path, line: Line) -> vrp.Instance:
    (count, longest), *rows = _rows(path)
    transitions = {(int(i), int(j)): float(cost) for i, j, cost in rows[int(count) :]}
    tasks = np.array(rows[: int(count)], float)
    return crew_scheduling.model(tasks, transitions, int(line["crews"]), float(longest))


def _bins(path: Path, line: Line) -> vrp.Instance:
    _, capacity, *weights = map(float, path.read_text(encoding="utf-8").split())
    return bin_packing.model(np.array(weights), capacity)


def assignment_tables(path: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The costs and the sizes by agent and job, and the capacities."""
    agents, jobs, *numbers = map(int, path.read_text(encoding="utf-8").split())
    costs, sizes = np.array(numbers[:-agents], float).reshape(2, agents, jobs)
    return costs, sizes, np.array(numbers[-agents:], float)


def _arc_routing(path: Path, line: Line) -> vrp.Instance:
    _, _, *streets, _, (capacity,), _, _ = _rows(path)
    return arc_routing.model(np.array(streets, np.int64), float(capacity))


def _named(pattern: str) -> Callable[[Line], object]:
    return lambda line: re.fullmatch(pattern, line["instance"])


FAMILIES = {
    "gvrp": Family(_named(".*"), _read, 1e-6, every=3),
    "mdvrp": Family(_named(r"p0[1-7]|p1[2-4]|pr0[127]"), _read, 0.011),
    "hfvrp": Family(_named(r"c50_.*"), _mixed_fleet, 0.011),
    "pdptw": Family(_named(r"(AA|BB)([34].|50)|l.*"), _pickup_and_delivery, 0.11),
    "evrptw": Family(
        _named(".*"),
        _electric_vans,
        0.02,
        lambda line: float(line["value"]) + VAN_COST * int(line["vehicles"]),
    ),
    "top": Family(_named(".*"), _team_orienteering, 1e-6, lambda line: -float(line["value"])),
    "crew": Family(_named(r"csp(50|100|150|200)"), _crew_scheduling, 1e-6),
    "vrpspd": Family(_named(".*"), _read, 1e-6),
    "darp": Family(_named(".*"), _read, 0.011),
    "lrp": Family(_named(".*"), _read, 0.06),
    "bins": Family(_named(".*"), _bins, 1e-6),
    "assignment": Family(_named(".*"), lambda path, _: assignment.model(*assignment_tables(path)), 1e-6),
    "carp": Family(_named(".*"), _arc_routing, 1e-6),
}


def best_lines(family: str, data: Path) -> list[Line]:
    table = sets.locate(f"routing/{family}", data) / "best.csv"
    return list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))


def known_case(family: str, name: str, data: Path) -> tuple[vrp.Instance, float]:
    """From any folder of routing/ that has a model, with its best known cost."""
    folder = sets.locate(f"routing/{family}", data)
    path = next(path for path in folder.iterdir() if path.stem == name and path.suffix != ".sol")
    line = next(line for line in best_lines(family, data) if line["instance"] == name)
    if family in FAMILIES:
        return FAMILIES[family].instance(path, line), FAMILIES[family].value(line)
    rounding = "floor_tenth" if family == "multitrip" else None
    (own,), value = vrp.read(path, rounding).vehicle_types, float(line["value"])
    if family == "pdptw_roads":
        own, value = replace(own, fixed_cost=VEHICLE_COST), value + VEHICLE_COST * int(line["vehicles"])
    elif family == "cvrp" and not name.startswith("X"):
        own = replace(own, vehicles=(int(line["routes"]),) * 2)
    return vrp.Instance([own]), value
