"""Location routing, in the layouts of Prodhon and of Akca, Berger and Ralphs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._support.validate import Floats
from ...formats.distances import ROUNDINGS, Rounding
from ...formats.numeric import Numbers
from ...formats.routing import Routing, check_dimension
from ...formats.text import LineError
from ..expressions import Total, Variable
from ..instance import Instance
from .parts import Parts, Vehicle, Vehicles
from .tables import TableFile, refuse_negative

_WHOLE_COSTS_SCALE = 100


@dataclass
class Locations:
    """Each depot is a type of vehicle, whose routes it can supply up to its room once it is opened."""

    network: Routing
    depots: range
    demand: Floats  # by node
    capacity: float  # of a vehicle
    route_cost: float
    rooms: Floats
    opening_costs: Floats

    def instance(self, rounding: Rounding | None, origin: str) -> Instance:
        fleet = [
            Vehicles(Vehicle(depot, depot, (self.capacity,), fixed_cost=self.route_cost), None)
            for depot in self.depots
        ]
        constraints = []
        for number, (depot, room, cost) in enumerate(
            zip(self.depots, self.rooms, self.opening_costs, strict=True)
        ):
            is_open = Variable(upper=1, cost=cost, integer=True, name=f"open {depot}")
            load = Total(node=self.demand, types=[number], name=f"load of depot {depot}")
            constraints.append(load <= room * is_open)
            if (self.demand == 0).sum() > len(self.depots):  # a customer without load needs a depot too
                routes = Total(route=1, types=[number], name=f"routes of depot {depot}")
                constraints.append(routes <= len(self.demand) * is_open)
        plain = Parts(self.network, fleet, demand=self.demand[:, None]).instance(rounding, origin)
        return replace(plain, constraints=tuple(constraints))


def parse_prodhon(file: TableFile) -> Locations:
    """Two counts, a row for each point, and then one list of numbers. The depots come first."""
    customers = file.whole(0, "the number of customers")
    depots = file.parser.whole(file.rows[0], "the number of depots", least=1)
    check_dimension(n := customers + depots)
    if len(file.rows) <= 1 + n:
        raise LineError(file.end, f"the file ends within its {n} points; is it cut short?")
    points = file.parser.parse(file.rows[1 : 1 + n]).rows(2, "the points")
    rest, needed = file.parser.parse(file.rows[1 + n :]), customers + 2 * depots + 3
    if len(rest) != needed:
        cause = f"{customers} customers and {depots} depots need {needed} numbers after the points"
        raise LineError(
            file.end, f"{cause}, but there are {len(rest)}" + "; is it cut short?" * (len(rest) < needed)
        )
    refuse_negative(rest, "a capacity, demand or cost")
    rest[-1:].refuse(
        ~np.isin(rest.values[-1:], (0, 1)), "the last number is 0 for whole costs or 1 for real ones, not {}"
    )
    (capacity,), rooms, demand, opening_costs, (route_cost, is_real) = np.split(
        rest.values, np.cumsum([1, depots, customers, depots])
    )
    network = _network(file, points)
    if not is_real:
        scaled = _WHOLE_COSTS_SCALE * points.values
        network = replace(
            network, points=scaled, display_points=points.values, usual_rounding=ROUNDINGS["ceil"]
        )
    return Locations(
        network,
        range(depots),
        np.append(np.zeros(depots), demand),
        capacity,
        route_cost,
        rooms,
        opening_costs,
    )


def parse_akca(file: TableFile) -> Locations:
    """Two rows of settings, and a numbered row for each customer and then each depot."""
    customers, depots = file.whole(0, "the number of customers"), file.whole(1, "the number of depots")
    check_dimension(n := customers + depots)
    capacity, route_cost = file.amount(2, "a vehicle's capacity"), file.amount(3, "the cost of a route")
    if file.amount(4, "the cost of a unit of load"):
        raise LineError(
            file.start, "a cost for each unit of load is not supported; the last number must be 0"
        )
    kind = file.parser.parse(file.rows[:1])[2:]
    kind.refuse(
        kind.values != 0,
        "the kind of distance must be 0, for Euclidean ones that are not rounded, and not {}",
    )
    rows = file.parser.parse(file.rows[1:]).by_line() if len(file.rows) > 1 else []
    for row in rows:
        width, whose = (4, "customer") if row.values[0] <= customers else (6, "depot")
        row.rows(width, f"a {whose}")
    padded = [row[[0, 1, 2, 3, min(4, len(row) - 1)]] for row in rows]
    table = Numbers(
        np.array([row.values for row in padded]), np.array([row.lines for row in padded], np.int32)
    )
    table = table.reshape(-1, 5).by_node(n, 1, "the table of nodes", file.end)
    refuse_negative(table[:, 2:], "a capacity, demand or cost")
    demand, (opening_costs, rooms) = (
        table.values[:, 2] * (np.arange(n) < customers),
        table.values[customers:, 2:].T,
    )
    return Locations(
        _network(file, table[:, :2]), range(customers, n), demand, capacity, route_cost, rooms, opening_costs
    )


def _network(file: TableFile, points: Numbers) -> Routing:
    return Routing(len(points), "EXACT_2D", name=file.name, points=points.values)
