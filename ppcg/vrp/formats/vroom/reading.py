"""VROOM's input, checked key by key. Times are seconds, and distances metres."""

from __future__ import annotations

import difflib
import json
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ...._support.printing import excerpt
from ...._support.validate import Floats
from ....errors import InputError
from ....formats.json_values import fields_of, list_of, whole_of
from ....rules.base import united
from ....rules.clocks import Window
from ..day import ALWAYS

PER_HOUR = 3600  # the default cost, which is one for each second
_LARGEST = 2**32 - 1  # of VROOM's numbers, but for the ids
_MOST_PRIORITY, _MOST_SPEED_FACTOR = 100, 5
_STEP_KEYS = (
    *("id", "description", "location", "location_index", "time_windows"),
    *("setup", "service", "setup_per_type", "service_per_type"),
)
_JOB_KEYS = (*_STEP_KEYS, "amount", "delivery", "pickup", "skills", "priority")
_SHIPMENT_KEYS = ("pickup", "delivery", "amount", "skills", "priority")
_VEHICLE_KEYS = (
    *(
        "id",
        "description",
        "profile",
        "type",
        "start",
        "start_index",
        "end",
        "end_index",
        "capacity",
        "costs",
    ),
    *(
        "skills",
        "time_window",
        "breaks",
        "speed_factor",
        "max_tasks",
        "max_travel_time",
        "max_distance",
        "steps",
    ),
)
_NO_SERVER = "ppcg calls no routing server"


class Entry:
    """One JSON object, which knows its place in the file."""

    def __init__(self, value: Any, keys: Collection[str] | None, path: str) -> None:
        self.path, self.fields = path, fields_of(value, None, path)
        for key in self.fields.keys() - set(keys or self.fields):
            near = difflib.get_close_matches(key, keys or (), 1)
            hint = f"is {near[0]!r} meant?" if near else f"the keys are {', '.join(keys or ())}"
            raise InputError(f"{path} has the unknown key {excerpt(key)}; {hint}")

    def __contains__(self, key: str) -> bool:
        return key in self.fields

    def at(self, key: str) -> str:
        return key if self.path == "the file" else f"{self.path}.{key}"

    def needed(self, key: str) -> Any:
        if key not in self:
            raise InputError(f'{self.path} has no "{key}"')
        return self.fields[key]

    def id(self, key: str = "id") -> int:
        return whole_of(self.needed(key), self.at(key))

    def whole(self, key: str, default: Any = 0, most: int = _LARGEST) -> Any:
        return _whole(self.fields[key], self.at(key), most) if key in self else default

    def wholes(self, key: str) -> tuple[int, ...]:
        return tuple(_whole(own, f"{self.at(key)}[{k}]") for k, own in enumerate(self.items(key)))

    def text(self, key: str) -> str:
        if not isinstance(text := self.fields.get(key, ""), str):
            raise InputError(f"{self.at(key)} must be text, not {excerpt(json.dumps(text))}")
        return text

    def items(self, key: str) -> list[Any]:
        return list_of(self.fields.get(key, []), self.at(key))

    def entries(self, key: str, keys: Collection[str] | None) -> list[Entry]:
        return [Entry(own, keys, f"{self.at(key)}[{k}]") for k, own in enumerate(self.items(key))]

    def by_name(self, key: str) -> dict[str, Any]:
        """An object whose keys are the user's own words, so that their case counts."""
        if not isinstance(values := self.fields.get(key, {}), dict):
            raise InputError(f"{self.at(key)} must be one JSON object, in braces")
        return values

    def amounts(self, key: str, size: int) -> tuple[int, ...]:
        amounts = self.wholes(key) if key in self else (0,) * size
        if len(amounts) != size:
            raise InputError(
                f"{self.at(key)} has {len(amounts)} amounts, but the first vehicle's capacity {size}"
            )
        return amounts

    def point(self, key: str) -> list[float] | None:
        point = self.items(key)
        if key in self and not (len(point) >= 2 and all(_is_number(own) for own in point)):
            raise InputError(f"{self.at(key)} must be [lon, lat], not {excerpt(json.dumps(point))}")
        return point[:2] or None

    def windows(self) -> tuple[Window, ...]:
        what, given = self.at("time_windows"), self.items("time_windows")
        if "time_windows" in self and not given:
            raise InputError(f"{what} is empty; leave it out if any time will do")
        return tuple(united(_window(own, f"{what}[{k}]") for k, own in enumerate(given))) or (ALWAYS,)


@dataclass
class Task:
    kind: str  # job, pickup or delivery
    id: int
    place: int
    point: list[float] | None
    description: str
    windows: tuple[Window, ...]
    setup: dict[str | None, int]  # by the vehicle's type, and for any other under None
    service: dict[str | None, int]
    skills: frozenset[int]
    priority: int
    delivery: tuple[int, ...] = ()
    pickup: tuple[int, ...] = ()
    carried: tuple[int, ...] = ()


class Traits(NamedTuple):
    """All of a vehicle that a plan depends on."""

    profile: str
    type: str | None
    start: int | None
    end: int | None
    capacity: tuple[int, ...]
    skills: frozenset[int]
    shift: Window
    breaks: tuple[tuple[tuple[Window, ...], int], ...]
    speed_factor: float
    max_tasks: float
    max_travel_time: float
    max_distance: float
    fixed: int
    per_hour: int
    per_task_hour: int
    per_km: int


@dataclass
class Input:
    """A shipment's delivery follows its pickup in `tasks`. `vehicles` has what the output repeats of each."""

    tasks: list[Task] = field(default_factory=list)
    vehicles: list[tuple[Traits, dict[str, Any]]] = field(default_factory=list)
    matrices: dict[str, dict[str, Floats]] = field(default_factory=dict)


def read_input(document: Any) -> Input:
    top = Entry(document, ("jobs", "shipments", "vehicles", "matrices", "matrix"), "the file")
    if not (vehicles := top.entries("vehicles", _VEHICLE_KEYS)):
        raise InputError('"vehicles" is empty')
    found, size = Input(matrices=_matrices(top)), len(vehicles[0].items("capacity"))
    used = {own.text("profile") or "car" for own in vehicles} & found.matrices.keys()
    places = min((len(matrix) for name in used for matrix in found.matrices[name].values()), default=_LARGEST)
    found.tasks = _tasks(top, size, places)
    found.vehicles = [_vehicle(own, found, size, places) for own in vehicles]
    _refuse_repeats([("vehicle", own["id"]) for _, own in found.vehicles])
    return found


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e30


def _whole(value: Any, what: str, most: int = _LARGEST) -> int:
    if (number := whole_of(value, what)) > most:
        raise InputError(f"{what} must be at most {most}")
    return number


def _window(given: Any, what: str) -> Window:
    if len(list_of(given, what)) != 2:
        raise InputError(f"{what} must be [start, end], not {excerpt(json.dumps(given))}")
    opens, closes = (_whole(end, what) for end in given)
    if opens > closes:
        raise InputError(f"{what} ends before it starts: {given}")
    return opens, math.inf if closes == _LARGEST else closes


def _refuse_repeats(ids: Sequence[tuple[str, int]]) -> None:
    seen = set()
    for own in ids:
        if own in seen:
            raise InputError("there is more than one {} with the id {}".format(*own))
        seen.add(own)


def _matrices(top: Entry) -> dict[str, dict[str, Floats]]:
    if "matrix" in top and "matrices" in top:
        raise InputError('the file has both "matrix" and "matrices"; keep one')
    if "matrix" in top:
        return {"car": {"durations": _matrix(top, "matrix")}}
    if "matrices" not in top:
        raise InputError(
            f'this is a problem in VROOM\'s JSON without "matrices", and {_NO_SERVER}; '
            "add them, with each location_index"
        )
    keys = "durations", "distances", "costs"
    profiles = {name: Entry(own, keys, f"matrices.{name}") for name, own in top.by_name("matrices").items()}
    return {name: {key: _matrix(own, key) for key in own.fields} for name, own in profiles.items()}


def _matrix(entry: Entry, key: str) -> Floats:
    rows, what = entry.items(key), entry.at(key)
    for k, row in enumerate(rows):
        if len(list_of(row, f"{what}[{k}]")) != len(rows):
            raise InputError(f"{what} has {len(rows)} rows, but {what}[{k}] has {len(row)} entries")
    cells = list(chain.from_iterable(rows))
    if not (set(map(type, cells)) == {int} and min(cells) >= 0 and max(cells) <= _LARGEST):
        for k, cell in enumerate(cells):
            _whole(cell, "{}[{}][{}]".format(what, *divmod(k, len(rows))))
    return np.array(cells, float).reshape(len(rows), len(rows))


def _place(entry: Entry, key: str, places: int) -> int:
    if key not in entry:
        raise InputError(f'{entry.path} has no "{key}", which the matrices need')
    if (place := entry.whole(key)) >= places:
        raise InputError(f"{entry.at(key)} is {place}, but the matrices have {places} rows, counted from 0")
    return int(place)


def _tasks(top: Entry, size: int, places: int) -> list[Task]:
    tasks = []
    for job in top.entries("jobs", _JOB_KEYS):
        if "amount" in job and ("delivery" in job or "pickup" in job):
            raise InputError(
                f'{job.path} has "amount" beside "delivery" or "pickup", and VROOM would ignore it'
            )
        tasks.append(task := _task("job", job, job, places))
        task.delivery = job.amounts("amount" if "amount" in job else "delivery", size)
        task.pickup = job.amounts("pickup", size)
    for shipment in top.entries("shipments", _SHIPMENT_KEYS):
        for kind in "pickup", "delivery":
            tasks.append(
                _task(kind, Entry(shipment.needed(kind), _STEP_KEYS, shipment.at(kind)), shipment, places)
            )
        tasks[-2].carried = shipment.amounts("amount", size)
    if not tasks:
        raise InputError("the file has neither jobs nor shipments")
    _refuse_repeats([(task.kind, task.id) for task in tasks])
    return tasks


def _task(kind: str, step: Entry, owner: Entry, places: int) -> Task:
    def by_type(key: str) -> dict[str | None, int]:
        given = step.by_name(f"{key}_per_type").items()
        return {
            None: step.whole(key),
            **{name: _whole(own, step.at(f"{key}_per_type")) for name, own in given},
        }

    return Task(
        kind,
        step.id(),
        _place(step, "location_index", places),
        step.point("location"),
        step.text("description"),
        step.windows(),
        by_type("setup"),
        by_type("service"),
        frozenset(owner.wholes("skills")),
        owner.whole("priority", most=_MOST_PRIORITY),
    )


def _vehicle(entry: Entry, found: Input, size: int, places: int) -> tuple[Traits, dict[str, Any]]:
    if entry.items("steps"):
        raise InputError(
            f"{entry.at('steps')} is not supported; give a plan as VROOM's output, to start from or to check"
        )
    start, end = (
        _place(entry, f"{key}_index", places) if key in entry or f"{key}_index" in entry else None
        for key in ("start", "end")
    )
    if start is None and end is None:
        raise InputError(f'{entry.path} needs "start_index" or "end_index"')
    if not (_is_number(factor := entry.fields.get("speed_factor", 1)) and 0 < factor <= _MOST_SPEED_FACTOR):
        raise InputError(f"{entry.at('speed_factor')} must be above 0 and at most {_MOST_SPEED_FACTOR}")
    if size and "capacity" not in entry:
        raise InputError(f'{entry.path} has no "capacity", but the first vehicle has one')
    costs = Entry(entry.by_name("costs"), ("fixed", "per_hour", "per_task_hour", "per_km"), entry.at("costs"))
    shift = (
        _window(entry.fields["time_window"], entry.at("time_window")) if "time_window" in entry else ALWAYS
    )
    capacity, kind = entry.amounts("capacity", size), entry.text("type")
    breaks = entry.entries("breaks", ("id", "time_windows", "service", "description", "max_load"))
    breaks.sort(key=lambda own: (own.windows(), own.whole("service")))
    _refuse_repeats([(f"break of {entry.path}", own.id()) for own in breaks])
    traits = Traits(
        entry.text("profile") or "car",
        kind if any(kind in task.setup or kind in task.service for task in found.tasks) else None,
        start,
        end,
        capacity,
        frozenset(entry.wholes("skills")).intersection(chain(*(task.skills for task in found.tasks))),
        shift,
        tuple(_break(own, shift, capacity) for own in breaks),
        factor,
        entry.whole("max_tasks", math.inf),
        entry.whole("max_travel_time", math.inf),
        entry.whole("max_distance", math.inf),
        costs.whole("fixed"),
        costs.whole("per_hour", PER_HOUR),
        costs.whole("per_task_hour"),
        costs.whole("per_km"),
    )
    _check_matrices(traits, found.matrices.get(traits.profile, {}), entry.path)
    ends = {key: entry.point(key) for key in ("start", "end")}
    named = [
        {
            "id": own.id(),
            "description": own.text("description"),
            "closings": [end for _, end in own.windows()],
        }
        for own in breaks
    ]
    return traits, {"id": entry.id(), "description": entry.text("description"), "breaks": named, **ends}


def _break(entry: Entry, shift: Window, capacity: tuple[int, ...]) -> tuple[tuple[Window, ...], int]:
    """VROOM keeps a break within the shift, where ppcg's may lie outside."""
    if "max_load" in entry and np.less(entry.amounts("max_load", len(capacity)), capacity).any():
        raise InputError(f"{entry.at('max_load')} is not supported")
    length = entry.whole("service")
    within = [(max(opens, shift[0]), min(closes, shift[1] - length)) for opens, closes in entry.windows()]
    if not (windows := tuple(own for own in within if own[0] <= own[1])):
        raise InputError(f"{entry.path} does not fit into the vehicle's time_window")
    return windows, length


def _check_matrices(traits: Traits, matrices: dict[str, Floats], path: str) -> None:
    profile = f"{path} has the profile {excerpt(traits.profile)}"
    if "durations" not in matrices:
        raise InputError(f'{profile}, which has no "durations" in "matrices", and {_NO_SERVER}')
    if "distances" not in matrices and (traits.per_km or traits.max_distance < math.inf):
        key = "per_km" if traits.per_km else "max_distance"
        raise InputError(f'{profile}, which has no "distances" for its "{key}", and {_NO_SERVER}')
    if "costs" in matrices and (traits.per_km or traits.per_hour != PER_HOUR):
        raise InputError(
            f'{profile}, whose "costs" do not go with its "{"per_km" if traits.per_km else "per_hour"}"'
        )
