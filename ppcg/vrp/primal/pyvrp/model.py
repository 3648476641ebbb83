"""States a fleet's problem for PyVRP, which takes whole numbers and no negative costs."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvrp

from ...._support.validate import Floats
from ....bcp.numerics import Indices
from ....problem import Problem
from ...model.fleet import Fleet
from .resources import (
    HUGE,
    TYPICAL,
    Clock,
    Loads,
    UnsupportedError,
    most_reloads,
    reloads_of,
    shared_pairs,
    time_of,
)

_RULES = {"Groups", "Repeatable", "Pairs", "MixedLoad", "Duration", "Reload", "Release", "Windows"}
_TIE_BREAK = 0.02  # what a short trip costs where travel is free, as a share of a typical cost


class Model:
    """Stations are left out, but for reloads, which are depots. A node with several windows is a group of
    clients. `types` has the fleet's number for each of PyVRP's vehicle types.

    Raises UnsupportedError unless each type has loads, at most one time, and rules that PyVRP knows.
    """

    def __init__(self, fleet: Fleet) -> None:
        self.types: list[int] = np.flatnonzero(fleet.most).tolist()
        if fleet.size < 2 or not self.types:
            raise UnsupportedError("fewer than two customers, or no vehicles")
        if unknown := sorted({rule.kind for rule in fleet.rules} - _RULES):
            raise UnsupportedError(f"the rule {', '.join(unknown)}")
        self._fleet, self._scale = fleet, TYPICAL / fleet.costs.typical
        self._problems = [fleet.problems[number] for number in self.types]
        self._reloads = [reloads_of(problem) for problem in self._problems]
        self.depots = [*fleet.ends, *sorted({node for own in self._reloads for node in own} - {*fleet.ends})]
        self._arcs = [self._usable_arcs(*own) for own in zip(self.types, self._reloads, strict=True)]
        self._pairs = shared_pairs(fleet, self._problems)
        self._loads = Loads(self._problems, self._pairs)
        self._clock = Clock(self._problems, self._arcs)
        self._cheapest_visit = np.full(fleet.size + 1, np.inf)
        for problem in self._problems:
            np.minimum.at(self._cheapest_visit, fleet.customer_of, problem.node_costs)
        self._cheapest_visit[-1] = 0
        self.has_optional = bool(fleet.is_optional.any())
        self.data = self._data()

    def _data(self) -> Any:
        fleet, places = self._fleet, range(len(self.types))
        costs, fixed_costs, surcharge = self._costs()
        prizes = (fleet.skip_costs - self._cheapest_visit[:-1] + surcharge) * self._scale
        nodes = np.setdiff1d(np.flatnonzero(fleet.customer_of >= 0), self._pairs).tolist()
        is_needed = ~fleet.is_optional[fleet.customer_of]
        prize_at = np.where(is_needed, 0, prizes[fleet.customer_of]).clip(0, HUGE / 10).astype(np.int64)
        choices, releases = self._clock.windows, self._clock.releases
        if any(len(choices[node]) > 1 for node in (*self.depots, *np.ravel(self._pairs).tolist())):
            raise UnsupportedError("several windows at a depot, or at a node of a pair")
        if any(releases[node] for pair in self._pairs for node in pair):
            raise UnsupportedError("a Release beside Pairs")
        windows, visits = (
            [own[0] for own in choices],
            [(node, own) for node in nodes for own in choices[node]],
        )
        alone = set(nodes).difference(*fleet.groups)
        grouped = [*fleet.groups, *((node,) for node in sorted(alone) if len(choices[node]) > 1)]
        group_of = {node: number for number, group in enumerate(grouped) for node in group}
        clients = [
            pyvrp.Client(
                node,
                self._loads.deliveries[node],
                self._loads.pickups[node],
                tw_early=opens,
                tw_late=closes,
                release_time=min(releases[node], closes),
                prize=int(prize_at[node]),
                required=bool(is_needed[node]) and node not in group_of,
                group=group_of.get(node),
            )
            for node, (opens, closes) in visits
        ]
        shipments = [
            pyvrp.Shipment(
                pickup,
                delivery,
                pickup_tw_early=windows[pickup][0],
                pickup_tw_late=windows[pickup][1],
                delivery_tw_early=windows[delivery][0],
                delivery_tw_late=windows[delivery][1],
                amount=self._loads.pickups[pickup],
                prize=int(prize_at[[pickup, delivery]].sum()),
                required=bool(is_needed[[pickup, delivery]].any()),
            )
            for pickup, delivery in self._pairs
        ]
        clients_at: dict[int, list[int]] = {}
        for client, (node, _) in enumerate(visits):
            clients_at.setdefault(node, []).append(client)
        groups = [
            pyvrp.ClientGroup([k for node in group for k in clients_at[node]], bool(is_needed[group[0]]))
            for group in grouped
        ]
        depots = [pyvrp.Depot(end) for end in fleet.ends]
        depots += [pyvrp.Depot(node, *windows[node]) for node in self.depots[len(depots) :]]
        return pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in range(fleet.num_nodes)],
            clients,
            depots,
            [self._vehicle_type(place, fixed_costs[place]) for place in places],
            [self._matrix(place, costs[place], HUGE) for place in places],
            [self._matrix(place, self._clock.durations[place], 0) for place in places],
            groups,
            shipments,
        )

    def _vehicle_type(self, place: int, fixed_cost: float) -> Any:
        fleet, problem, shift = self._fleet, self._problems[place], self._clock.shifts[place]
        return pyvrp.VehicleType(
            int(fleet.most[self.types[place]]),
            self._loads.capacities[place],
            start_depot=fleet.ends.index(problem.source),
            end_depot=fleet.ends.index(problem.target),
            fixed_cost=round(fixed_cost),
            tw_early=shift.opens,
            start_late=shift.last_start,
            tw_late=shift.closes,
            shift_duration=shift.longest,
            unit_duration_cost=round(min(shift.cost * self._scale, HUGE / 1e6)),
            profile=place,
            reload_depots=[self.depots.index(node) for node in self._reloads[place]],
            max_reloads=most_reloads(problem),
        )

    def _usable_arcs(self, number: int, reloads: list[int]) -> Indices:
        """The dearest first, so that the cheapest of parallel arcs stays in a matrix."""
        problem = self._fleet.problems[number]
        at_station = np.isin(problem.arcs, np.setdiff1d(self._fleet.stations, reloads)).any(axis=1)
        arcs = np.flatnonzero(self._fleet.usable_arcs(number) & ~at_station)
        return arcs[np.argsort(-problem.costs[arcs], kind="stable")]

    def _costs(self) -> tuple[list[Floats], list[float], float]:
        """By type those of the arcs and of a route, scaled; and the surcharge on every visit that keeps them
        from being negative."""
        costs, fixed_costs, is_entry = [], [], []
        for place, problem in enumerate(self._problems):
            tails, heads = problem.arcs[self._arcs[place]].T
            is_first, is_last = tails == problem.source, heads == problem.target
            visits = problem.node_costs - self._cheapest_visit[self._fleet.customer_of]
            own = problem.costs[self._arcs[place]] + np.where(is_last, 0, visits[heads])
            fixed = self._fixed_cost(place, own[is_first]) + own[is_last].min(initial=0)
            own[is_last] -= own[is_last].min(initial=0)
            own[is_first] += min(fixed, 0)
            costs.append(own)
            fixed_costs.append(min(max(fixed, 0) * self._scale, HUGE / 10))
            is_entry.append(self._fleet.customer_of[heads] >= 0)
        surcharge = -min(own[entry].min(initial=0) for own, entry in zip(costs, is_entry, strict=True))
        scaled = [
            np.clip((own + surcharge * entry) * self._scale, 0, HUGE / 10)
            for own, entry in zip(costs, is_entry, strict=True)
        ]
        if not any(problem.costs.any() for problem in self._problems):  # short routes leave room for more
            scaled = [own + self._tie_break(place) for place, own in enumerate(scaled)]
        return scaled, fixed_costs, surcharge

    def _fixed_cost(self, place: int, first_costs: Floats) -> float:
        number = self.types[place]
        if self._fleet.least[number] == self._fleet.most[number] and len(first_costs):
            return -2 * float(np.median(np.abs(first_costs)))  # it knows no least number, so routes must pay
        return float(self._fleet.fixed_costs[number])

    def _tie_break(self, place: int) -> Any:
        problem: Problem = self._problems[place]
        if (time := time_of(problem)) is None or time.arc is None or not time.arc.any():
            return 0.0
        return time.arc[self._arcs[place]] * (4 * _TIE_BREAK * TYPICAL / np.median(time.arc[time.arc > 0]))

    def _matrix(self, place: int, values: Any, absent: int) -> Any:
        problem = self._problems[place]
        matrix = np.full((problem.num_nodes,) * 2, absent, np.int64)
        matrix[tuple(problem.arcs[self._arcs[place]].T)] = np.rint(np.minimum(values, HUGE))
        matrix[problem.source, problem.target] = 0
        np.fill_diagonal(matrix, 0)
        return matrix
