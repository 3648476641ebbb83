"""What a vehicle-routing instance means: the problem of finding one route from its depot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._support.validate import Floats
from .._support.warn import warn
from ..errors import InputError
from ..problem import Problem, Resource
from .distances import METRICS, Rounding, share_lost
from .limits import MAX_COMPLETE_NODES
from .text import LineError
from .unsupported import refuse_known_type

WINDOW_TYPES = ("VRPTW", "CVRPTW", "TSPTW")
TYPES = ("CVRP", "ACVRP", "DCVRP", "VRP", "SPPCC", "ESPPCC", "ESPPRC", "TSP", "ATSP", "OP", *WINDOW_TYPES)
SALESMAN_TYPES = ("TSP", "ATSP", "TSPTW")


def check_type(kind: str, known: Sequence[str] = TYPES) -> None:
    refuse_known_type(kind)
    if kind and kind not in known:
        raise InputError(f"TYPE {kind} is not supported; the types are {', '.join(known)}")


def fleet_size(kind: str, vehicles: int | None, salesmen: int | None) -> int | None:
    """From VEHICLES and SALESMEN, which are one keyword to LKH-3."""
    if vehicles and salesmen and vehicles != salesmen:
        raise InputError(f"VEHICLES is {vehicles}, but SALESMEN is {salesmen}; keep one")
    stated = vehicles or salesmen
    if kind == "TSPTW" and stated not in (None, 1):
        warn(f"TYPE TSPTW has one vehicle, as in LKH-3, and not {stated}; for a fleet, write TYPE VRPTW")
        return 1
    return stated or (1 if kind in SALESMAN_TYPES else None)


def check_metric(metric: str) -> None:
    if metric != "EXPLICIT" and metric not in METRICS:
        raise InputError(f"EDGE_WEIGHT_TYPE {metric} is not one of EXPLICIT, {', '.join(METRICS)}")


def check_dimension(num_nodes: int) -> None:
    if num_nodes > MAX_COMPLETE_NODES:
        raise InputError(
            f"{num_nodes:,} nodes are beyond the limit of {MAX_COMPLETE_NODES:,} for this format"
        )


@dataclass
class Routing:
    """The parts of an instance, whether from TSPLIB, from Solomon's format or from `vrplib`."""

    num_nodes: int
    metric: str
    name: str = ""
    comment: str = ""
    kind: str = ""
    first_node: int = 1  # what the file calls node 0
    points: Floats | None = None
    display_points: Floats | None = None
    matrix: Floats | None = None
    scale: int | None = None
    usual_rounding: Rounding | None = None  # where it is not the metric's
    depot: int | None = None
    vehicles: int | None = None
    capacity: float | None = None
    max_length: float | None = None
    demand: Floats | None = None
    service: Floats | float | None = None  # one number stands for every customer
    windows: Floats | None = None
    profit: Floats | None = None
    weight: Floats | None = None
    score: Floats | None = None  # of an orienteering problem, in which distance costs nothing
    cost_limit: float | None = None  # OPLib's word for the most that a tour may be long
    lines: dict[str, int] = field(default_factory=dict)  # where each keyword is in the file

    def problem(self, rounding: Rounding | None, origin: str) -> Problem:
        """`origin` names the instance in a warning."""
        self._check_complete()
        depot = self._depot()
        self.spare_depots([depot])
        distance = self.distances(rounding, origin)
        node_costs = np.zeros(self.num_nodes)
        node_costs += 0 if self.weight is None else self.weight
        node_costs -= 0 if self.profit is None else self.profit
        node_costs -= 0 if self.score is None else self.score
        return Problem.from_matrix(
            distance if self.score is None else np.where(distance == np.inf, np.inf, 0),
            depot,
            depot,
            self._resources(distance),
            node_costs,
            **self.details(rounding),
        )

    def distances(self, rounding: Rounding | None, origin: str) -> Floats:
        rounding = rounding or self._own_rounding()
        distance = rounding.apply(exact := self._exact_distances())
        if (share := share_lost(exact, distance)) > 0.5:
            warn(
                f'{origin}: rounding "{rounding.name}" leaves nothing of {share:.0%} of the distances, '
                "which are too small for it, as with coordinates in degrees; "
                'use rounding="none" (--rounding none)'
            )
        return distance

    def details(self, rounding: Rounding | None) -> dict[str, Any]:
        """The keyword arguments of `Problem` that do not bear on its paths."""
        metadata = {"rounding": (rounding or self._own_rounding()).name, "first_node": self.first_node}
        if self.vehicles is not None:
            metadata["vehicles"] = self.vehicles
        return dict(coordinates=self._map_points(), name=self.name, comment=self.comment, metadata=metadata)

    def fault(self, keyword: str, cause: str) -> InputError:
        return LineError(self.lines[keyword], cause) if keyword in self.lines else InputError(cause)

    def require(self, *needs: tuple[bool, str, str, object]) -> None:
        """A part that another calls for is missing when a file is cut short between two sections.

        Each need is whether it applies, what calls for the part, the part's name and the part.
        """
        for applies, caller, needed, part in needs:
            if applies and part is None:
                cause = f"{caller} needs {needed}, which is missing; is the file cut short?"
                raise self.fault(caller.split()[0], cause)

    def check_distances(self) -> None:
        explicit = self.metric == "EXPLICIT"
        self.require(
            (explicit, "EDGE_WEIGHT_TYPE EXPLICIT", "EDGE_WEIGHT_SECTION", self.matrix),
            (not explicit, f"EDGE_WEIGHT_TYPE {self.metric}", "NODE_COORD_SECTION", self.points),
        )
        if not explicit and self.matrix is not None:
            cause = f"EDGE_WEIGHT_SECTION contradicts EDGE_WEIGHT_TYPE {self.metric}; make that EXPLICIT"
            raise self.fault("EDGE_WEIGHT_SECTION", cause)

    def spare_depots(self, depots: Sequence[int]) -> None:
        """Only customers are served. LKH-3 and PyVRP pass over a depot's service time and demand too."""
        is_depot = np.isin(np.arange(self.num_nodes), depots)
        if self.service is not None:
            self.service = np.where(is_depot, 0.0, self.service)
        if self.demand is not None:
            self.demand = np.where(is_depot, 0.0, self.demand)

    def close_depots(self, depots: Sequence[int], latest: float, keyword: str) -> None:
        """Every route is back by the time `latest`, which `keyword` states."""
        assert self.windows is not None
        if latest < self.windows[depots, 0].max():
            raise self.fault(keyword, f"{keyword} ends every route before the depot opens")
        self.windows = self.windows.copy()
        self.windows[depots, 1] = np.minimum(self.windows[depots, 1], latest)

    def limits_time(self) -> bool:
        """Whether DISTANCE limits the time, service included, rather than the distance alone."""
        if self.windows is not None and self.service is not None and np.any(self.service):
            cause = "DISTANCE beside windows and service times is not supported: it may or may not count them"
            raise self.fault("DISTANCE", cause)
        return self.windows is None

    def _check_complete(self) -> None:
        self.check_distances()
        of_type = f"TYPE {self.kind}"
        self.require(
            (self.capacity is not None, "CAPACITY", "DEMAND_SECTION", self.demand),
            (self.demand is not None, "DEMAND_SECTION", "CAPACITY", self.capacity),
            ("CVRP" in self.kind or self.kind == "SPPCC", of_type, "CAPACITY", self.capacity),
            (self.kind == "DCVRP", of_type, "DISTANCE", self.max_length),
            (self.kind in WINDOW_TYPES, of_type, "TIME_WINDOW_SECTION", self.windows),
            (self.kind == "SPPCC" and self.profit is None, of_type, "NODE_WEIGHT_SECTION", self.weight),
            (self.kind == "OP", of_type, "COST_LIMIT", self.cost_limit),
            (self.cost_limit is not None, "COST_LIMIT", "NODE_SCORE_SECTION", self.score),
        )
        if self.score is not None and self.kind != "OP":
            cause = "NODE_SCORE_SECTION needs TYPE OP; for prizes beside travel costs, use PROFIT_SECTION"
            raise self.fault("NODE_SCORE_SECTION", cause)

    def _depot(self) -> int:
        if self.depot is None and self.demand is not None and self.demand[0]:
            cause = "no depot is named, and the first node has a demand, so it may not be the depot"
            raise self.fault("DEMAND_SECTION", cause)
        return self.depot or 0

    def _own_rounding(self) -> Rounding:
        direction = METRICS[self.metric].direction if self.metric in METRICS else "none"
        if self.scale is None:
            return self.usual_rounding or Rounding(direction)
        return Rounding("nearest" if direction == "none" else direction, self.scale)

    def _exact_distances(self) -> Floats:
        if self.matrix is not None:
            return self.matrix
        assert self.points is not None
        return METRICS[self.metric].measure(self.points)

    def _map_points(self) -> Floats | None:
        if self.display_points is not None or self.points is None:
            return self.display_points
        return self.points[:, ::-1] if self.metric == "GEO" else self.points[:, :2]

    def _resources(self, distance: Floats) -> list[Resource]:
        service = self.service
        resources = []
        if self.capacity is not None:
            resources.append(Resource("load", node=self.demand, limit=self.capacity))
        if self.windows is not None:
            resources.append(Resource("time", arc=distance, node=service, windows=self.windows))
        if self.max_length:  # files write DISTANCE 0 for no limit
            name = "time" if self.limits_time() else "distance"
            resources.append(Resource(name, arc=distance, node=service, limit=self.max_length))
        if self.cost_limit is not None:
            if service is not None and np.any(service):
                cause = "COST_LIMIT beside service times is not supported: it may or may not count them"
                raise self.fault("COST_LIMIT", cause)
            resources.append(Resource("length", arc=distance, limit=self.cost_limit))
        return resources
