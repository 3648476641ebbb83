"""What the parts of a routing file mean, whatever its format."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._support.validate import Bools, Floats
from ...formats.distances import Rounding
from ...formats.limits import check_fleet_size, check_size
from ...formats.routing import Routing
from ...problem import Problem, Resource, share_arrays
from ...rules import Duration, Groups, MixedLoad, Pairs, Release, RideTime, Rule
from ..instance import Instance, VehicleType
from .reloads import with_depot_copies


class Vehicle(NamedTuple):
    """Equal vehicles are of one type."""

    source: int
    target: int
    capacity: tuple[float, ...] = ()  # for each kind of load
    max_duration: float = math.inf
    max_distance: float = math.inf
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    allowed: frozenset[int] | None = None
    reload_depots: frozenset[int] = frozenset()
    max_reloads: float = math.inf


class Vehicles(NamedTuple):
    vehicle: Vehicle
    size: int | None
    numbers: tuple[int, ...] = ()  # from 1, where the file lists its vehicles one by one


@dataclass
class Parts:
    """`network` has the distances, windows and service times. Loads have a column for each kind."""

    network: Routing
    fleet: list[Vehicles]
    is_exact: bool = False  # whether every vehicle must be used
    demand: Floats | None = None
    pickup: Floats | None = None  # what goes back to the depot
    is_backhaul: Bools | None = None  # such nodes come after all others
    needs_linehaul: bool = True  # whether a route with backhauls must make a delivery first
    groups: list[list[int]] = field(default_factory=list)
    pairs: list[tuple[int, int]] = field(default_factory=list)
    prizes: dict[int, float] = field(default_factory=dict)
    releases: Floats | None = None
    longest_ride: float | None = None

    def instance(self, rounding: Rounding | None, origin: str) -> Instance:
        """`origin` names the file in a warning."""
        n = self.network.num_nodes
        check_fleet_size(len(self.fleet), len(self.fleet) * n * (n - 1))
        check_size(n * len(self.fleet), 0, len(self.fleet[0].vehicle.capacity))
        self.network.spare_depots(
            [end for own in self.fleet for end in (own.vehicle.source, own.vehicle.target)]
        )
        distance, details = self.network.distances(rounding, origin), self.network.details(rounding)
        types: list[VehicleType] = []
        arrays: dict[Hashable, Any] = {}
        copied = sorted({depot for own in self.fleet for depot in own.vehicle.reload_depots})
        for vehicle, count, numbers in self.fleet:
            metadata = dict(details["metadata"], vehicles=count)
            if not count:
                del metadata["vehicles"]
            if numbers:
                metadata["file_vehicles"] = " ".join(map(str, numbers))
            loads, load_rules = self._loads(vehicle)
            times, time_rules = self._times(vehicle, distance)
            problem = Problem.from_matrix(
                self._costs(vehicle, distance),
                vehicle.source,
                vehicle.target,
                [*loads, *times],
                node_costs=None,
                rules=[*self._visit_rules(), *load_rules, *time_rules],
                **(details | {"metadata": metadata}),
            )
            if copied:
                names = [str(load.name) for load in loads]
                problem = with_depot_copies(
                    problem, copied, vehicle.reload_depots, names, vehicle.max_reloads
                )
            share_arrays(problem, arrays)
            vehicles = (count, count) if self.is_exact and count else count
            types.append(VehicleType(problem, vehicles, vehicle.fixed_cost))
        return Instance(types, self.prizes)

    def _costs(self, vehicle: Vehicle, distance: Floats) -> Floats:
        is_arc = distance != np.inf
        if vehicle.allowed is not None:
            ends = vehicle.source, vehicle.target
            is_open = np.isin(np.arange(len(distance)), [*ends, *vehicle.reload_depots, *vehicle.allowed])
            is_arc &= is_open & is_open[:, None]
        if self.is_backhaul is not None:
            is_linehaul = ~self.is_backhaul
            is_linehaul[vehicle.target] = False
            is_arc[np.ix_(self.is_backhaul, is_linehaul)] = False
            if self.needs_linehaul:
                is_arc[vehicle.source, self.is_backhaul] = False
        costs = np.full(distance.shape, np.inf)
        return np.multiply(distance, vehicle.distance_cost, out=costs, where=is_arc)

    def _visit_rules(self) -> list[Rule]:
        groups = [group for group in self.groups if len(group) > 1]
        return [kind(nodes) for kind, nodes in [(Groups, groups), (Pairs, self.pairs)] if nodes]

    def _loads(self, vehicle: Vehicle) -> tuple[list[Resource], list[Rule]]:
        resources: list[Resource] = []
        rules: list[Rule] = []
        for kind, limit in enumerate(vehicle.capacity):
            assert self.demand is not None
            suffix = f" {kind + 1}" * (len(vehicle.capacity) > 1)
            if self.pickup is None or not self.pickup[:, kind].any():
                resources.append(Resource(f"load{suffix}", node=self.demand[:, kind], limit=limit))
            elif self.is_backhaul is not None:  # the vehicle is empty before it picks up
                resources.append(Resource(f"load{suffix}", node=self.demand[:, kind], limit=limit))
                resources.append(Resource(f"backhaul{suffix}", node=self.pickup[:, kind], limit=limit))
            elif limit < math.inf:
                rules.append(MixedLoad(self.demand[:, kind], self.pickup[:, kind], limit))
        return resources, rules

    def _times(self, vehicle: Vehicle, distance: Floats) -> tuple[list[Resource], list[Rule]]:
        windows, service, longest = self.network.windows, self.network.service, vehicle.max_duration
        resources: list[Resource] = []
        rules: list[Rule] = []
        if self.releases is not None and self.releases.any():
            rules.append(Release("time", self.releases))
        if self.longest_ride is not None:
            rules.append(RideTime("time", self.longest_ride))
        if windows is None and rules:
            windows = np.tile([0, math.inf], (len(distance), 1))
        if windows is not None:
            start, limit = windows[vehicle.source, 0], None
            if start + longest < windows[vehicle.target, 1]:
                if rules or windows[:, 0].max() > start:
                    rules.append(Duration("time", longest))
                else:  # no route waits, so none gains by a late start
                    limit = start + longest
            resources.append(Resource("time", arc=distance, node=service, windows=windows, limit=limit))
        elif longest < math.inf:
            resources.append(Resource("time", arc=distance, node=service, limit=longest))
        if vehicle.max_distance < math.inf:
            resources.append(Resource("distance", arc=distance, limit=vehicle.max_distance))
        return resources, rules
