"""Cuts on the variables that switch routes on, such as those of depots."""

from __future__ import annotations

import math

import numpy as np

from ..links.forms import Form
from ..links.switches import Switch
from ..master.linear import Linear
from ..master.point import Point
from ..master.rows import Row
from ..model.fleet import Fleet
from ..search.context import Context
from .separator import Request

_LEAST_VIOLATION = 0.01
_ROUNDING = 1e-7
_WORK_PER_SWITCH, _WORK_PER_CUT = 5e-5, 5e-5


class SwitchCuts:
    """`load <= capacity * open` lets the LP pay for a depot by the share that it fills. But one visit needs
    the whole of it, and all the loads need a whole number of depots."""

    def __init__(self, context: Context) -> None:
        self._fleet, self._budget = context.fleet, context.budget
        self._fewest = fewest_switched_on(context.fleet)

    def separate(self, point: Point, request: Request) -> list[Row]:
        fleet, least = self._fleet, max(request.least_violation, _LEAST_VIOLATION)
        if not fleet.switches:
            return []
        by_node = np.zeros((len(fleet.problems), fleet.num_nodes))
        np.add.at(by_node, (point.routes.types[point.routes.owners()], point.flows.heads), point.flows.values)
        found = []
        for place, switch in enumerate(fleet.switches):
            closed = (by_node * switch.closes_visits).sum(axis=0)
            visits = np.bincount(fleet.customer_of + 1, closed, fleet.size + 1)[1:]
            violations = visits / fleet.most_visits.clip(min=1) - point.variables[switch.variable]
            found += [(-violations[own], place, own) for own in np.flatnonzero(violations > least).tolist()]
        cuts = [self._tie(fleet.switches[place], own) for _, place, own in sorted(found)[: 2 * request.most]]
        self._budget.spend(_WORK_PER_SWITCH * len(fleet.switches) + _WORK_PER_CUT * len(cuts))
        return cuts + self._fewest

    def _tie(self, switch: Switch, customer: int) -> Row:
        fleet, nodes = self._fleet, np.array(self._fleet.nodes_of([customer]))
        types, places = np.nonzero(switch.closes_visits[:, nodes])
        counters = fleet.links.counters.visit(types, nodes[places])
        form = Form.of(counters, np.ones(len(counters)), [(switch.variable, -fleet.most_visits[customer])])
        return Row(Linear.of(fleet, form, "a visit needs its switch"), upper=0)


def fewest_switched_on(fleet: Fleet) -> list[Row]:
    """The sum of the switches' constraints says that their rooms hold what the customers need at least. With
    the largest rooms first, that takes some number of them."""
    if not fleet.switches:
        return []
    rooms, by_customer = np.zeros(fleet.links.size), np.full(fleet.size + 1, np.inf)
    for switch in fleet.switches:
        rooms[switch.variable] += switch.room
    np.minimum.at(by_customer, fleet.customer_of, np.sum([own.visits for own in fleet.switches], 0).min(0))
    left = (by_customer[:-1] * fleet.least_visits)[~fleet.is_optional].sum() * (1 - _ROUNDING)
    numbers, count = np.flatnonzero(rooms), 0
    for number in numbers[np.argsort(-rooms[numbers], kind="stable")].tolist():
        taken = min(math.ceil(max(left, 0) / rooms[number]), fleet.links.variables.upper[number])
        left, count = left - taken * rooms[number], count + taken
    form = Form.of([], [], [(number, 1.0) for number in numbers.tolist()])
    return [Row(Linear.of(fleet, form, "the loads need their switches"), lower=count)] if count else []
