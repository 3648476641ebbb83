"""PyVRP's models and solutions."""

from __future__ import annotations

import math
from collections import Counter
from itertools import groupby
from typing import Any

import numpy as np

from ..._support.printing import shown
from ..._support.validate import Floats
from ...errors import InputError
from ..instance import Instance
from ..model.legend import Legend
from ..result import RootResult, RoutingResult, numbered_routes
from .day import Day, Stop, Vehicles

_KEY = "pyvrp"  # in the metadata: the numbers of depots and of clients
_NO_LIMIT = 2**62  # PyVRP's defaults are the largest integers
_NO_EDGE = 2**44  # the length that `pyvrp.Model` gives a missing edge


def from_pyvrp(model: Any) -> Instance:
    """The instance of a `pyvrp.Model` or `pyvrp.ProblemData`. A plan costs what it does in PyVRP.

    Vehicle types keep their numbers. Nodes are the depots, the clients, and each shipment's pickup and
    delivery, in this order. If all of those have names of their own, the names are their labels. A
    `pyvrp.Solution` or `pyvrp.Result` then serves wherever routes are given.

    Raises
    ------
    InputError
        If the model has something that ppcg cannot state, which it names.
    """
    data = _data_of(model)
    day = Day([f"load {k + 1}" for k in range(data.num_load_dimensions)])
    day.loads = ["load"] if len(day.loads) == 1 else day.loads
    day.has_empty_trips = day.reloads_are_empty = True
    day.metadata[_KEY] = f"{data.num_depots} {data.num_clients}"
    _add_stops(day, data)
    labels = [stop.label for stop in day.stops]
    day.has_labels = all(labels) and len(set(labels)) == len(labels)
    profiles = [
        [np.asarray(own, float) for own in (data.distance_matrix(k), data.duration_matrix(k))]
        for k in range(data.num_profiles)
    ]
    fleet, ends = [], dict[int, int]()
    for number, own in enumerate(data.vehicle_types()):
        if cause := _unsupported(own, day):
            name = f" ({own.name!r})" if own.name else ""
            raise InputError(f"vehicle type {number}{name}: ppcg cannot state {cause}")
        fleet.append(vehicles := _vehicles(own, *profiles[own.profile]))
        closes = min(day.stops[own.end_depot].windows[0][1], vehicles.shift[1])
        if own.start_depot == own.end_depot and vehicles.last_start < closes:  # a node has only one window
            if own.end_depot not in ends:
                ends[own.end_depot] = day.add_copy(own.end_depot, "end")
            vehicles.end = ends[own.end_depot]
    # A depot that no type uses would be a customer, so it gets a type without vehicles.
    used = {end for own in fleet for end in (own.start, own.end, *own.reload_at)}
    for depot in (depot for depot in range(data.num_depots) if depot not in used):
        fleet.append(_idle_type(depot, day, fleet[0]))
    return day.instance(fleet)


def to_pyvrp(model: Any, result: RoutingResult | RootResult) -> Any:
    """The plan as a `pyvrp.Solution` of the model from which `from_pyvrp` made its instance.

    Raises
    ------
    InputError
        If the result has no plan, or is not of this model.
    """
    data, instance = _data_of(model), from_pyvrp(model)
    import pyvrp

    routes, copies = numbered_routes(instance, result), Legend.of(instance.vehicle_types[0].problem).copies
    if result.routes is None:
        raise InputError(f"this result has no plan; its status is {result.status}")
    kinds = pyvrp.ActivityType
    activities = [pyvrp.Activity(kinds.DEPOT, k) for k in range(data.num_depots)]
    activities += [pyvrp.Activity(kinds.CLIENT, k) for k in range(data.num_clients)]
    for k in range(data.num_shipments):
        activities += [pyvrp.Activity(kinds.PICKUP, k), pyvrp.Activity(kinds.DELIVERY, k)]
    driven = [([activities[copies.get(v, v)] for v in nodes[1:-1]], number) for number, nodes in routes]
    return pyvrp.Solution(data, [pyvrp.Route(data, *own) for own in driven])


def is_of_pyvrp(value: Any) -> bool:
    return type(value).__module__.partition(".")[0] == "pyvrp"


def pyvrp_routes(instance: Instance, solution: Any, what: str) -> tuple[list[list[Any]], list[int]]:
    """Of a Solution or a Result: each route's nodes between its ends, and the types."""
    problem, solution = instance.vehicle_types[0].problem, getattr(solution, "best", solution)
    counts = str(problem.metadata.get(_KEY, "")).split()
    if not hasattr(solution, "routes") or len(counts) != 2 or not all(map(str.isdecimal, counts)):
        raise InputError(
            f"{what}: of PyVRP's objects, a Solution serves, for an instance from vrp.from_pyvrp"
        )
    (depots, clients), names = map(int, counts), problem.node_labels or range(problem.num_nodes)
    reload_of = {stop: copy for copy, stop in sorted(Legend.of(problem).copies.items())}

    def name(activity: Any) -> Any:
        if activity.is_shipment():
            node = depots + clients + 2 * activity.idx + activity.is_delivery()
        else:
            node = reload_of.get(activity.idx, activity.idx) if activity.is_depot() else depots + activity.idx
        if node >= len(names):
            raise InputError(f"{what} is the solution of another model")
        return names[node]

    # A second reload in a row at one depot does nothing.
    routes = [[own for own, _ in groupby(map(name, list(route)[1:-1]))] for route in solution.routes()]
    return routes, [route.vehicle_type() for route in solution.routes()]


def _data_of(model: Any) -> Any:
    kinds = {kind.__name__ for kind in type(model).__mro__ if kind.__module__.partition(".")[0] == "pyvrp"}
    if not kinds & {"Model", "ProblemData"}:
        raise InputError(f"a pyvrp.Model or pyvrp.ProblemData is needed, not {shown(model)}")
    try:
        data = model.data() if "Model" in kinds else model
    except (ValueError, IndexError) as error:
        raise InputError(f"PyVRP refuses the model: {error}") from None
    if not hasattr(data, "shipments"):
        raise InputError("this model is of a PyVRP before 0.14, whose models ppcg does not know")
    return data


def _limit(value: int) -> float:
    return math.inf if value >= _NO_LIMIT else float(value)


def _add_stops(day: Day, data: Any) -> None:
    places = data.locations()

    def add(own: Any, name: str, **more: Any) -> int:
        place, window = places[own.location], (float(own.tw_early), _limit(own.tw_late))
        stop = Stop(
            name or place.name, own.location, (place.x, place.y), own.service_duration, [window], **more
        )
        return day.add(stop)

    for depot in data.depots():
        add(depot, depot.name)
    for own in data.clients():
        price = None if own.required else own.prize
        add(
            own, own.name, release=own.release_time, delivery=own.delivery, pickup=own.pickup, skip_cost=price
        )
    for own in data.shipments():
        prices = (None, None) if own.required else (own.prize, 0)
        pickup = add(own.pickup, own.name and f"{own.name} pickup", carried=own.amount, skip_cost=prices[0])
        day.pairs.append(
            (pickup, add(own.delivery, own.name and f"{own.name} delivery", skip_cost=prices[1]))
        )
    for number, group in enumerate(data.groups()):
        if not group.mutually_exclusive:
            raise InputError(f"group {number}: ppcg cannot state a group that is not mutually_exclusive")
        nodes = [data.num_depots + client for client in group.clients]
        prizes = Counter({node: data.client(node - data.num_depots).prize for node in nodes})
        for node in nodes:  # PyVRP charges the prizes of the members that are passed over, too
            day.stops[node].cost = prizes.total() - prizes[node]
            day.stops[node].skip_cost = None if group.required else prizes.total()
        day.groups += [nodes] * (len(nodes) > 1)


def _unsupported(own: Any, day: Day) -> str | None:
    if own.unit_overtime_cost and own.max_overtime and _limit(own.shift_duration) < math.inf:
        return "a unit_overtime_cost"
    if own.start_late < day.stops[own.start_depot].windows[0][0]:
        return "a start_late before its depot opens"
    for k, initial in enumerate(own.initial_load if own.reload_depots and own.max_reloads else ()):
        ways = [[getattr(stop, way) for stop in day.stops] for way in ("delivery", "pickup", "carried")]
        if initial and sum(any(amounts and amounts[k] for amounts in way) for way in ways) > 1:
            return "an initial_load beside reload_depots, where that load both comes and goes"
    return None


def _vehicles(own: Any, distance: Floats, duration: Floats) -> Vehicles:
    is_missing = (distance >= _NO_EDGE) & (own.unit_distance_cost > 0)
    return Vehicles(
        own.name,
        own.num_available,
        own.start_depot,
        own.end_depot,
        np.where(is_missing, math.inf, own.unit_distance_cost * distance),
        duration,
        distance,
        capacity=list(map(_limit, own.capacity)),
        initial_load=own.initial_load,
        shift=(own.tw_early, _limit(own.tw_late)),
        last_start=_limit(own.start_late),
        max_duration=_limit(own.max_duration),
        max_distance=_limit(own.max_distance),
        fixed_cost=own.fixed_cost,
        duration_cost=own.unit_duration_cost,
        reload_at=set(own.reload_depots) if own.max_reloads else (),
        max_reloads=_limit(own.max_reloads),
    )


def _idle_type(depot: int, day: Day, model: Vehicles) -> Vehicles:
    barred = range(len(day.stops))
    return Vehicles("", 0, depot, depot, model.cost, None, None, model.capacity, barred=barred)
