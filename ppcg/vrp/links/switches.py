"""Whole variables that switch routes off while they are zero, as a depot's does."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._support.validate import Bools, Floats
from .forms import Form

if TYPE_CHECKING:
    from ..model.fleet import Fleet


class Switch(NamedTuple):
    """From a constraint `total <= room * variable` in which no amount is negative."""

    variable: int
    room: float
    visits: Floats  # the total's amounts by type and node, in the units of the user's constraint
    closes_types: Bools
    closes_visits: Bools  # by type and node, those of the closed types too


def switches_of(fleet: Fleet) -> list[Switch]:
    links, found = fleet.links, []
    for link in links.constraints:
        for form, side in ((link.form, link.upper), (link.form.scaled(-1), -link.lower)):
            if len(form.factors) != 1 or side > 0 or not len(form.amounts):
                continue
            ((number, factor),) = form.factors
            is_count = links.variables.is_integer[number] and links.variables.lower[number] >= 0
            if is_count and factor < 0 < form.amounts.min():
                found.append(_switch(fleet, number, form.scaled(1 / link.scale)))
    return found


def _switch(fleet: Fleet, number: int, form: Form) -> Switch:
    visits, routes = fleet.links.counters.split(form.counters, form.amounts)
    closes_types = (routes > 0) | (visits[:, fleet.customer_of >= 0] > 0).all(axis=1)
    if form.counters[0] < fleet.num_arcs:
        for vehicle_type, problem in enumerate(fleet.problems):
            first = np.flatnonzero(fleet.usable_arcs(vehicle_type) & (problem.arcs[:, 0] == problem.source))
            closes_types[vehicle_type] |= np.isin(first + fleet.first_arcs[vehicle_type], form.counters).all()
    return Switch(number, -form.factors[0][1], visits, closes_types, (visits > 0) | closes_types[:, None])
