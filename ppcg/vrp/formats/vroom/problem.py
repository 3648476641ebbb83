"""VROOM's problem as an Instance. Every task is optional, at a price that gives VROOM's order of merit."""

from __future__ import annotations

import json
import math
from collections import Counter
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ...._support.printing import first_names
from ....formats.limits import check_fleet_size
from ...instance import Instance
from ..day import NOWHERE, Day, Stop, Vehicles
from .merit import VROOM, prices_of
from .reading import PER_HOUR, Input, Task, Traits, read_input

_TICKS = 100  # VROOM counts hundredths of a second
_MOST_NAMED = 3


def parse_vroom(document: Any, name: str) -> Instance:
    given = read_input(document)
    types: dict[Traits, list[dict[str, Any]]] = {}
    for traits, vehicle in given.vehicles:
        types.setdefault(traits, []).append(vehicle)
    check_fleet_size(len(types), len(types) * len(given.tasks) ** 2)
    size = len(next(iter(types)).capacity)
    day = Day(["load"] if size == 1 else [f"load {k + 1}" for k in range(size)], name=name, has_degrees=True)
    ends = _add_ends(day, given)
    task_at = _add_tasks(day, given)
    day.metadata[VROOM] = json.dumps({node: _as_in_output(task) for node, task in task_at.items()})
    fleet = [_vehicles(traits, own, given, ends, task_at) for traits, own in types.items()]
    instance = day.instance(fleet)
    labels = instance.vehicle_types[0].problem.node_labels or ()
    priorities = {
        labels[node]: task.priority for node, task in task_at.items() if day.stops[node].original is None
    }
    return replace(instance, optional=prices_of(instance, priorities))


def _add_ends(day: Day, given: Input) -> dict[int | str, int]:
    """The node of each place at which vehicles start or end, and of "start" and "end" if those are open."""
    nodes: dict[int | str, int] = {}
    for traits, vehicle in given.vehicles:
        for side, place in ("start", traits.start), ("end", traits.end):
            if (key := side if place is None else place) not in nodes:
                stop = Stop(f"open {side}", NOWHERE) if place is None else Stop(f"location {place}", place)
                nodes[key] = day.add(stop)
            day.stops[nodes[key]].point = day.stops[nodes[key]].point or vehicle[side]
    return nodes


def _add_tasks(day: Day, given: Input) -> dict[int, Task]:
    """A set-up is spared after a stop at the same place. Where that can happen, the task is a group of two
    nodes, and a shipment has a pair of nodes for each case."""
    visits = Counter(task.place for task in given.tasks)
    visits.update({traits.start for traits, _ in given.vehicles if traits.start is not None})
    task_at = {}
    for task in given.tasks:
        stop = Stop(f"{task.kind} {task.id}", task.place, task.point, windows=task.windows)
        stop.delivery, stop.pickup, stop.carried = task.delivery, task.pickup, task.carried
        stop.description = task.description
        stop.stays = False if visits[task.place] > 1 and any(task.setup.values()) else None
        task_at[day.add(stop)] = task
    for first, task in [(node, task) for node, task in task_at.items() if task.kind != "delivery"]:
        originals = [first] if task.kind == "job" else [first, first + 1]
        cases = product(*([None] if day.stops[node].stays is None else [False, True] for node in originals))
        variants = [originals]
        for number, case in enumerate(list(cases)[1:], 2):
            pairs = zip(originals, case, strict=True)
            variants.append([day.add_copy(node, f"case {number}", stays=stays) for node, stays in pairs])
            task_at |= {copy: task_at[node] for copy, node in zip(variants[-1], originals, strict=True)}
        day.pairs += [(own[0], own[1]) for own in variants if len(own) == 2]
        day.groups += [list(group) for group in zip(*variants, strict=True) if len(group) > 1]
    return {
        node: replace(task, setup={None: 0}) if day.stops[node].stays else task
        for node, task in task_at.items()
    }


def _as_in_output(task: Task) -> dict[str, Any]:
    known = {
        "description": task.description,
        "location": task.point,
        "closings": [end for _, end in task.windows],
    }
    named = {"id": task.id, "type": task.kind, "location_index": task.place, "priority": task.priority}
    amounts = {"delivery": task.delivery, "pickup": task.pickup, "carried": task.carried}
    return named | {key: value for key, value in (known | amounts).items() if value}


def _vehicles(
    traits: Traits,
    vehicles: list[dict[str, Any]],
    given: Input,
    ends: dict[int | str, int],
    task_at: dict[int, Task],
) -> Vehicles:
    matrices = given.matrices[traits.profile]
    durations, distances = matrices["durations"], matrices.get("distances")
    if (cost := matrices.get("costs")) is None:
        cost = durations * _rounded(1 / traits.speed_factor * _TICKS * traits.per_hour) / (_TICKS * PER_HOUR)
        if traits.per_km and distances is not None:
            size = min(len(cost), len(distances))
            cost = cost[:size, :size] + distances[:size, :size] * traits.per_km / 1000
    setup, service = np.zeros((2, max(task_at) + 1))
    for node, task in task_at.items():
        setup[node], service[node] = (own.get(traits.type, own[None]) for own in (task.setup, task.service))
    ids = [str(own["id"]) for own in vehicles]
    for_breaks = (
        traits.per_task_hour * sum(length for _, length in traits.breaks) / PER_HOUR
    )  # as VROOM reports
    places = {"start": traits.start, "end": traits.end}
    return Vehicles(
        f"vehicle{'s' * (len(ids) > 1)} {first_names(ids, _MOST_NAMED)}",
        len(vehicles),
        ends["start" if traits.start is None else traits.start],
        ends["end" if traits.end is None else traits.end],
        cost,
        durations * _rounded(1 / traits.speed_factor * _TICKS) / _TICKS,
        distances,
        capacity=traits.capacity,
        shift=traits.shift,
        max_distance=traits.max_distance,
        max_driving=traits.max_travel_time,
        max_stops=traits.max_tasks,
        fixed_cost=traits.fixed + for_breaks,
        service_cost=traits.per_task_hour / PER_HOUR,
        service=setup + service,
        barred=[node for node, task in task_at.items() if not task.skills <= traits.skills],
        breaks=traits.breaks,
        names=[own["description"] or f"vehicle {own['id']}" for own in vehicles],
        metadata={f"{VROOM}_type": json.dumps({"vehicles": vehicles, "setup": setup.tolist(), **places})},
    )


def _rounded(value: float) -> int:
    """Halves go up, as in VROOM."""
    return math.floor(value + 0.5)
