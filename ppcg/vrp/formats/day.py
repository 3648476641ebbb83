"""A planner's stops and vehicles, and the Instance that they mean. Tables, VROOM and PyVRP all come here."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._support.validate import Bools, Floats
from ...formats.limits import check_fleet_size, check_size
from ...problem import Problem, Resource, share_arrays
from ...rules import Break, Duration, Groups, MixedLoad, Pairs, Release, Reload, Rule, Windows
from ...rules.clocks import Window
from ..instance import Instance, VehicleType
from ..model.legend import DEPOT_COPIES, LEGEND, Legend

NOWHERE = -1  # the place of an open end, which is next to every other
ALWAYS = (0.0, math.inf)
TIME, DISTANCE = "time", "distance"


@dataclass
class Stop:
    """Amounts have an entry for each load, or are empty."""

    label: Hashable
    place: int  # its row in the matrices
    point: Sequence[float] | None = None
    service: float = 0.0
    windows: Sequence[Window] = (ALWAYS,)  # apart and in order
    release: float = 0.0
    delivery: Sequence[float] = ()  # from the depot
    pickup: Sequence[float] = ()  # for the depot
    carried: Sequence[float] = ()  # for the second stop of its pair
    cost: float = 0.0
    skip_cost: float | None = None
    description: str = ""
    original: int | None = None  # of a copy
    stays: bool | None = None  # whether the stop before must be at the same place, or at another


@dataclass
class Vehicles:
    """One type. Matrices go by place, and an infinite cost is no road. Stops go by their numbers."""

    name: str
    count: int | None
    start: int
    end: int
    cost: Floats
    time: Floats | None
    distance: Floats | None
    capacity: Sequence[float] = ()
    initial_load: Sequence[float] = ()  # which stays on board until the first reload
    shift: Window = ALWAYS
    last_start: float = math.inf
    max_duration: float = math.inf
    max_distance: float = math.inf
    max_driving: float = math.inf
    max_stops: float = math.inf
    fixed_cost: float = 0.0
    duration_cost: float = 0.0
    service_cost: float = 0.0
    service: Floats | None = None  # by stop, in place of the stops' own
    barred: Collection[int] = ()
    breaks: Sequence[tuple[Sequence[Window], float]] = ()
    reload_at: Collection[int] = ()
    max_reloads: float = math.inf
    names: Sequence[str] = ()  # of the single vehicles
    metadata: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Day:
    loads: list[str]
    stops: list[Stop] = field(default_factory=list)
    pairs: list[tuple[int, int]] = field(default_factory=list)
    groups: list[list[int]] = field(default_factory=list)
    name: str = ""
    has_labels: bool = True
    has_degrees: bool = False
    has_empty_trips: bool = False  # whether a vehicle may go from a depot straight to a reload there
    reloads_are_empty: bool = False  # whether a pair must lie within one trip
    metadata: dict[str, str] = field(default_factory=dict)

    def add(self, stop: Stop) -> int:
        self.stops.append(stop)
        return len(self.stops) - 1

    def add_copy(self, original: int, remark: str, **changes: Any) -> int:
        """A second node for the same stop, which results show as that stop."""
        stop = self.stops[original]
        return self.add(replace(stop, label=f"{stop.label} ({remark})", original=original, **changes))

    def instance(self, fleet: Sequence[Vehicles]) -> Instance:
        n = len(self.stops)
        check_fleet_size(len(fleet), len(fleet) * n * (n - 1))
        check_size(n * len(fleet), 0, len(self.loads))
        depots = sorted({depot for own in fleet for depot in own.reload_at})
        ends = {end for own in fleet for end in (own.start, own.end)}  # which no route can pass through
        network = _Network(
            self, fleet, {own: self.add_copy(own, "reload") if own in ends else own for own in depots}
        )
        arrays: dict[Hashable, Any] = {}
        types = []
        for own in fleet:
            share_arrays(problem := network.problem(own), arrays)
            types.append(VehicleType(problem, own.count, own.fixed_cost, own.name))
        names = network.labels or range(len(self.stops))
        prices = {names[v]: stop.skip_cost for v, stop in enumerate(self.stops) if stop.skip_cost is not None}
        return Instance(types, prices)


class _Network:
    """The stops as arrays. `reloads` has the node for each depot at which some type reloads."""

    def __init__(self, day: Day, fleet: Sequence[Vehicles], reloads: dict[int, int]) -> None:
        self._day, self._reloads, stops = day, reloads, day.stops
        self.labels = _apart([stop.label for stop in stops]) if day.has_labels else None
        self._places = np.array([stop.place for stop in stops])
        self._originals = np.array(
            [v if own.original is None else own.original for v, own in enumerate(stops)]
        )
        self._is_customer = np.ones(len(stops), bool)
        self._is_customer[[*reloads.values(), *(end for own in fleet for end in (own.start, own.end))]] = (
            False
        )
        self._delivery, self._pickup, self._carried = (
            np.array([getattr(stop, what) or [0] * len(day.loads) for stop in stops], float).T
            for what in ("delivery", "pickup", "carried")
        )
        self._points = _points(stops)
        # Results and rules find the time and the distance by name, so no load may have theirs.
        self._loads = [str(name) for name in _apart([TIME, DISTANCE, *day.loads])[2:]]

    def problem(self, vehicles: Vehicles) -> Problem:
        day, reloads = self._day, [self._reloads[depot] for depot in sorted(vehicles.reload_at)]
        arcs = np.argwhere(self._are_joined(vehicles, reloads))
        costs = self._along(vehicles.cost, arcs)
        arcs, costs = arcs[costs < math.inf], costs[costs < math.inf]
        service = self._service(vehicles)
        loads, load_rules = self._load_words(vehicles, reloads)
        times, time_rules = self._time_words(vehicles, arcs, service)
        others = self._limits(vehicles, arcs, reloads)
        names = _apart([own.name for own in (*times, *loads)] + [own.name for own in others])
        others = [
            replace(own, name=str(name)) for own, name in zip(others, names[-len(others) :], strict=False)
        ]
        visit_rules = [kind(own) for kind, own in [(Groups, day.groups), (Pairs, day.pairs)] if own]
        return Problem(
            len(day.stops),
            arcs,
            costs,
            vehicles.start,
            vehicles.end,
            [*loads, *times, *others],
            np.array([stop.cost for stop in day.stops]) + vehicles.service_cost * service,
            rules=[*visit_rules, *load_rules, *time_rules],
            node_labels=self.labels,
            coordinates=self._points,
            name=day.name,
            metadata={**day.metadata, **vehicles.metadata, **self._metadata(vehicles)},
        )

    def _are_joined(self, vehicles: Vehicles, reloads: list[int]) -> Bools:
        places, originals, is_inner = self._places, self._originals, self._is_customer.copy()
        is_inner[reloads], is_inner[list(vehicles.barred)] = True, False
        is_tail, is_head = is_inner.copy(), is_inner.copy()
        is_tail[vehicles.start] = is_head[vehicles.end] = True
        joined: Bools = is_tail[:, None] & is_head
        joined[vehicles.start, vehicles.end] = False
        np.fill_diagonal(joined, False)
        for group in self._day.groups:
            joined[np.ix_(group, group)] = False
        if not self._day.has_empty_trips:
            depots = np.flatnonzero(~self._is_customer)
            joined[np.ix_(depots, depots)] &= originals[depots, None] != originals[depots]
        for node, stop in enumerate(self._day.stops):
            if stop.stays is not None:
                joined[:, node] &= (places == stop.place) == stop.stays
        return joined

    def _along(self, matrix: Floats, arcs: Any) -> Floats:
        tails, heads = self._places[arcs].T
        return np.where((tails == NOWHERE) | (heads == NOWHERE), 0.0, matrix[tails, heads])

    def _service(self, vehicles: Vehicles) -> Floats:
        """A route's last stop has none."""
        service = np.array([stop.service for stop in self._day.stops], float)
        if vehicles.service is not None:
            service[: len(vehicles.service)] = vehicles.service
        service[vehicles.end] *= vehicles.start == vehicles.end
        return service

    def _load_words(self, vehicles: Vehicles, reloads: list[int]) -> tuple[list[Resource], list[Rule]]:
        """A load that goes only one way is a plain resource, which the solver is quicker with."""
        resources, rules, emptied = [], list[Rule](), []
        for k, (name, room) in enumerate(zip(self._loads, vehicles.capacity, strict=True)):
            delivery, pickup, carried = self._delivery[k], self._pickup[k], self._carried[k]
            initial = vehicles.initial_load[k] if vehicles.initial_load else 0
            if self._is_mixed(k):
                options = {"carried": carried, "reloads": bool(reloads), "name": name}
                rules.append(MixedLoad(delivery, pickup, room - initial, **options))
                continue
            amounts = delivery + pickup + self._signed(carried)
            amounts[vehicles.start] += initial
            resources.append(Resource(name, node=amounts, limit=room))
            emptied += [name] * (self._day.reloads_are_empty or not carried.any())
        return resources, rules + [Reload(reloads, emptied)] * bool(reloads)

    def _is_mixed(self, load: int) -> bool:
        return sum(bool(own[load].any()) for own in (self._delivery, self._pickup, self._carried)) > 1

    def _signed(self, at_pickups: Floats) -> Floats:
        amounts = at_pickups.copy()
        for pickup, delivery in self._day.pairs:
            amounts[delivery] = -amounts[pickup]
        return amounts

    def _time_words(
        self, vehicles: Vehicles, arcs: Any, service: Floats
    ) -> tuple[list[Resource], list[Rule]]:
        if vehicles.time is None:
            return [], []
        stops, (first, last) = self._day.stops, vehicles.shift
        windows = np.array([(stop.windows[0][0], stop.windows[-1][1]) for stop in stops], float)
        for end in vehicles.start, vehicles.end:
            windows[end] = max(windows[end, 0], first), min(windows[end, 1], last)
        windows[vehicles.start, 1] = min(windows[vehicles.start, 1], vehicles.last_start)
        rules: list[Rule] = [Break(TIME, own, length) for own, length in vehicles.breaks]
        if several := {node: stop.windows for node, stop in enumerate(stops) if len(stop.windows) > 1}:
            rules.append(Windows(TIME, several))
        if (releases := np.array([stop.release for stop in stops])).max() > windows[vehicles.start, 0]:
            rules.append(Release(TIME, releases))
        if (
            vehicles.duration_cost
            or windows[vehicles.start, 0] + vehicles.max_duration < windows[vehicles.end, 1]
        ):
            rules.append(Duration(TIME, vehicles.max_duration, vehicles.duration_cost))
        return [Resource(TIME, self._along(vehicles.time, arcs), service, windows=windows)], rules

    def _limits(self, vehicles: Vehicles, arcs: Any, reloads: list[int]) -> list[Resource]:
        is_reload, found = np.isin(np.arange(len(self._places)), reloads), []
        if vehicles.distance is not None:
            found.append(
                Resource(DISTANCE, self._along(vehicles.distance, arcs), limit=vehicles.max_distance)
            )
        if vehicles.time is not None and vehicles.max_driving < math.inf:
            found.append(
                Resource("travel time", self._along(vehicles.time, arcs), limit=vehicles.max_driving)
            )
        if vehicles.max_stops < math.inf:
            found.append(Resource("tasks", node=1.0 * self._is_customer, limit=vehicles.max_stops))
        if reloads and vehicles.max_reloads < math.inf:
            found.append(Resource("reloads", node=1.0 * is_reload, limit=vehicles.max_reloads))
        if reloads and self._day.pairs and self._day.reloads_are_empty:
            is_pickup = np.isin(np.arange(len(is_reload)), [pickup for pickup, _ in self._day.pairs])
            windows = np.column_stack([0 * is_reload, np.where(is_reload, 0, math.inf)])
            found.append(
                Resource("open shipments", node=self._signed(is_pickup.astype(float)), windows=windows)
            )
        return found

    def _metadata(self, vehicles: Vehicles) -> dict[str, str]:
        stops = self._day.stops
        legend = Legend(
            vehicles=list(vehicles.names),
            loads=self._loads,
            delivered=[name for k, name in enumerate(self._loads) if self._delivery[k].any()],
            copies={node: stop.original for node, stop in enumerate(stops) if stop.original is not None},
            open_ends=[node for node, stop in enumerate(stops) if stop.place == NOWHERE],
            descriptions={node: stop.description for node, stop in enumerate(stops) if stop.description},
            has_degrees=self._day.has_degrees,
        )
        copied = " ".join(str(depot) for depot, node in self._reloads.items() if node != depot)
        return {LEGEND: legend.text()} | ({DEPOT_COPIES: copied} if copied else {})


def _apart(names: Sequence[Hashable]) -> list[Hashable]:
    """A name that an earlier one has gets a prime."""
    taken: dict[Hashable, None] = {}
    for name in names:
        while name in taken:
            name = f"{name}'"
        taken[name] = None
    return list(taken)


def _points(stops: Sequence[Stop]) -> Floats | None:
    """If every real stop has one. An open end is never drawn, so any point will do for it."""
    known = [stop.point for stop in stops if stop.place != NOWHERE]
    if not known or any(point is None for point in known):
        return None
    return np.array([known[0] if stop.point is None else stop.point for stop in stops], float)
