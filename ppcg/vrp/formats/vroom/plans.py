"""VROOM's output, read and written."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...._support.printing import excerpt
from ....errors import InputError
from ...given.routes import Given
from ...instance import Instance
from ...result import RootResult, RoutingResult
from ...visits import Driven, Visit, driven_routes
from .merit import VROOM, is_of_vroom, merit_of
from .reading import Entry

Json = dict[str, Any]

_TASK_KINDS = ("job", "pickup", "delivery")
_TOTALS = ("cost", "setup", "service", "duration", "waiting_time", "priority", "distance")


def parse_output(instance: Instance, document: Any) -> tuple[list[Given], float | None]:
    """The routes and their stated cost. Only the order of the tasks counts, not the times or breaks."""
    if not is_of_vroom(instance):
        raise InputError("this is VROOM's output, but the instance was not read from VROOM's input")
    top, (tasks, types) = Entry(document, None, "the file"), _records(instance)
    if top.whole("code"):
        raise InputError(f"VROOM gave no plan, but the error {excerpt(top.text('error'), 200)}")
    top.needed("routes")
    node_of = {(task["type"], task["id"]): node for node, task in sorted(tasks.items(), reverse=True)}
    type_of = {vehicle["id"]: number for number, own in enumerate(types) for vehicle in own["vehicles"]}
    routes: dict[int, Given] = {}
    for route in top.entries("routes", None):
        if (vehicle := route.id("vehicle")) not in type_of or vehicle in routes:
            fault = "has an earlier route" if vehicle in routes else "the input lacks"
            raise InputError(f"{route.path} is of vehicle {vehicle}, which {fault}")
        route.needed("steps")
        nodes = []
        for step in route.entries("steps", None):
            if (kind := step.text("type").strip().lower()) in ("start", "end", "break"):
                continue
            if kind not in _TASK_KINDS:
                raise InputError(f"{step.path} has the unknown type {excerpt(kind)}")
            if (
                task := (kind, step.id("job" if "job" in step and "id" not in step else "id"))
            ) not in node_of:
                raise InputError("{} is {} {}, which the input lacks".format(step.path, *task))
            nodes.append(node_of[task])
        routes[vehicle] = Given(f"the route of vehicle {vehicle}", nodes, type_of[vehicle])
    stated = Entry(top.by_name("summary"), None, "summary").fields.get("cost")
    ordered = [routes[vehicle] for vehicle in type_of if vehicle in routes and routes[vehicle].nodes]
    return ordered, stated if type(stated) in (int, float) else None


def output_text(instance: Instance, result: RoutingResult | RootResult) -> str:
    """As VROOM's own, in whole seconds. What only ppcg knows is under "ppcg"."""
    (tasks, types), labels = _records(instance), instance.vehicle_types[0].problem.node_labels or ()
    routes, used = [], Counter[int]()
    for driven in driven_routes(instance, result, keeps_all_breaks=True):
        own = types[driven.vehicle_type]
        if used[driven.vehicle_type] == len(own["vehicles"]):
            raise InputError("the plan has more routes than VROOM's input has vehicles")
        routes.append(_route(driven, tasks, own, own["vehicles"][used[driven.vehicle_type]]))
        used[driven.vehicle_type] += 1
    left = set(result.unserved or ())
    unassigned = [_named(task) for node, task in tasks.items() if labels[node] in left]
    summary: Json = {"routes": len(routes), "unassigned": len(unassigned), "violations": []}
    summary |= {key: sum(own[key] for own in routes) for key in _TOTALS if all(key in own for own in routes)}
    for key in ("delivery", "pickup", "amount"):
        if routes and key in routes[0]:
            summary[key] = np.sum([own[key] for own in routes], axis=0).tolist()
    merit = merit_of(instance, result)
    document = {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}
    return json.dumps(document | {"ppcg": {"status": str(result.status), **merit._asdict()}}, indent=1) + "\n"


def _records(instance: Instance) -> tuple[dict[int, Json], list[Json]]:
    try:
        tasks = json.loads(instance.vehicle_types[0].problem.metadata[VROOM])
        types = [json.loads(own.problem.metadata[f"{VROOM}_type"]) for own in instance.vehicle_types]
        return {int(node): task for node, task in tasks.items()}, types
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(f"metadata[{VROOM!r}] is damaged") from None


def _named(task: Json) -> Json:
    keys = "id", "type", "description", "location", "location_index"
    return {key: task[key] for key in keys if task.get(key, "") != ""}


def _seconds(time: float | None) -> int:
    return math.floor((time or 0) + 1e-4)


def _route(driven: Driven, tasks: dict[int, Json], of_type: Json, vehicle: Json) -> Json:
    served = [tasks[visit.node] for visit in driven.visits if visit.node in tasks]
    steps: list[Json] = []
    driving, distance, free = 0, 0.0, _seconds(driven.visits[0].arrival)
    for visit in driven.visits:
        arrival, start, departure = map(_seconds, (visit.arrival, visit.start, visit.departure))
        driving, distance, free = driving + arrival - free, distance + (visit.distance or 0), departure
        setup = round(of_type["setup"][visit.node]) if visit.node in tasks else 0
        step = _identity(visit, tasks, of_type, vehicle, served)
        step |= {"setup": setup, "service": departure - start - setup, "waiting_time": start - arrival}
        step |= {"load": list(map(round, visit.loads.values()))} if visit.loads else {}
        step |= {"arrival": arrival, "duration": driving, "violations": []}
        steps.append(step if visit.distance is None else step | {"distance": round(distance)})
    owners = [
        vehicle["breaks"][own.number] if own.kind == "break" else tasks.get(own.node) for own in driven.visits
    ]
    _leave_late(steps, [[math.inf] if own is None else own["closings"] for own in owners])
    route = {"vehicle": vehicle["id"], "cost": round(driven.cost)}
    route |= {"description": vehicle["description"]} if vehicle["description"] else {}
    route |= _amounts(served, len(driven.visits[0].loads))
    route |= {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
    route |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
    return route | {"priority": sum(task["priority"] for task in served), "steps": steps, "violations": []}


def _leave_late(steps: list[Json], closings: list[list[float]]) -> None:
    """A route that stretches to hold a break would otherwise begin early, only to wait for that."""
    waited, delay = 0, math.inf
    for step, own in zip(steps, closings, strict=True):
        waited, start = waited + step["waiting_time"], step["arrival"] + step["waiting_time"]
        delay = min(delay, waited + min(end for end in own if end >= start) - start)
    left = int(min(delay, waited))
    for step in steps:
        spared = min(left, step["waiting_time"])
        step["arrival"], step["waiting_time"], left = (
            step["arrival"] + left,
            step["waiting_time"] - spared,
            left - spared,
        )


def _identity(
    visit: Visit, tasks: dict[int, Json], of_type: Json, vehicle: Json, served: Sequence[Json]
) -> Json:
    """An open end is at the nearest task."""
    if visit.node in tasks:
        task = tasks[visit.node]
        return _named(task) | ({"job": task["id"]} if task["type"] == "job" else {})
    if visit.kind == "break":
        return {"type": "break"} | _named(vehicle["breaks"][visit.number])
    task = served[0 if visit.kind == "start" else -1]
    is_open = of_type[visit.kind] is None
    point, place = (
        (task.get("location"), task["location_index"])
        if is_open
        else (vehicle[visit.kind], of_type[visit.kind])
    )
    return {"type": visit.kind, **({"location": point} if point else {}), "location_index": place}


def _amounts(served: Sequence[Json], size: int) -> Json:
    delivery, pickup, carried = (
        np.sum([task.get(key, [0] * size) for task in served], axis=0)
        for key in ("delivery", "pickup", "carried")
    )
    delivered = (delivery + carried).tolist()
    return {"delivery": delivered, "amount": delivered, "pickup": (pickup + carried).tolist()} if size else {}
