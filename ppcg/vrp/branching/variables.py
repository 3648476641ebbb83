"""Branching on whole variables, and on the expressions that the user names."""

from __future__ import annotations

import math

import numpy as np

from ..links.forms import Form
from ..master.linear import Linear
from ..model.fleet import Fleet
from ..search.active import ActiveNode
from .split import Split, fractional

_NOISE = 1e-12


def own_splits(node: ActiveNode) -> list[Split]:
    """Of `branch_on`."""
    point, wholes = node.point, node.context.incumbent.referee.wholes
    return fractional(
        (Linear.of(node.fleet, form, name, constant), point.usage.value(form, point.variables) + constant)
        for form, constant, name in wholes
    )


def variable_splits(node: ActiveNode) -> list[Split]:
    """On each, and on the sum of the switches. Those with a cost are always worth a probe."""
    fleet, values = node.fleet, node.point.variables
    variables = fleet.links.variables
    sums: list[tuple[int, ...]] = [(number,) for number in np.flatnonzero(variables.is_integer).tolist()]
    sums += [tuple(sorted({switch.variable for switch in fleet.switches}))] * (len(fleet.switches) > 1)
    sums = list(dict.fromkeys(sums))
    return fractional(
        ((_sum(fleet, numbers), values[list(numbers)].sum()) for numbers in sums),
        (math.inf if variables.costs[list(numbers)].any() else 1.0 for numbers in sums),
    )


def leak_splits(node: ActiveNode) -> list[Split]:
    """On variables that are nearly whole: beside a large factor, a tiny fraction can hold a constraint."""
    fleet, values, decisions = node.fleet, node.point.variables, set(node.data.decisions)
    leaks = fleet.links.variables.is_integer & (np.abs(values - np.rint(values)) > _NOISE)
    splits = [
        Split(_sum(fleet, (number,)), math.floor(values[number]), values[number])
        for number in np.flatnonzero(leaks).tolist()
    ]
    return [split for split in splits if decisions.isdisjoint(map(split.side, (False, True)))]


def _sum(fleet: Fleet, numbers: tuple[int, ...]) -> Linear:
    form = Form.of([], [], [(number, 1.0) for number in numbers])
    return Linear(form, " + ".join(fleet.links.names[number] for number in numbers), on_arcs=False)
