"""A user's routes as they stand, with all their faults."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._support.course import Fault
from ...errors import InputError
from ...rules.faults import faults_of_walk
from ..model.fleet import Fleet
from .assignment import cheapest_types
from .copies import with_copies
from .parallel_arcs import Effort
from .routes import Given, driven_route


class Walk(NamedTuple):
    name: str
    vehicle_type: int
    nodes: list[int]  # from the type's source to its target
    arcs: list[int | None]  # None where the type has none
    faults: list[Fault]


def walks_of(fleet: Fleet, given: Sequence[Given], effort: Effort) -> list[Walk]:
    """Routes without a type get the types that leave the fewest faults, as far as there are vehicles."""
    every = range(len(fleet.problems))
    options = [
        {
            k: walk_of(fleet, k, own, effort)
            for k in (every if own.vehicle_type is None else [own.vehicle_type])
        }
        for own in given
    ]
    faults = [{number: len(walk.faults) for number, walk in own.items()} for own in options]
    most = np.array(
        [len(given) if own.most is None else own.most for own in fleet.instance.vehicle_types], float
    )
    types = cheapest_types(faults, fleet.least, most)
    types += [min(own, key=own.__getitem__) for own in faults[len(types) :]]
    return [own[number] for own, number in zip(options, types, strict=True)]


def walk_of(fleet: Fleet, type_number: int, given: Given, effort: Effort) -> Walk:
    problem = fleet.problems[type_number]
    try:
        path = driven_route(fleet, type_number, given, effort).path
    except InputError as error:
        first_fault = Fault("rule", 0, str(error))
    else:
        nodes = [problem.source, *problem.arcs[path.arcs, 1].tolist()]
        return Walk(given.name, type_number, nodes, list(path.arcs), [])
    inner, faults = list(given.nodes), []
    start = inner.pop(0) if inner and inner[0] in fleet.ends else problem.source
    end = inner.pop() if inner and inner[-1] in fleet.ends else problem.target
    nodes = [problem.source, *with_copies(fleet, type_number, inner), problem.target]
    for stop, stated, verb in (0, start, "start"), (len(nodes) - 1, end, "end"):
        if nodes[stop] not in fleet.copies.get(stated, [stated]):
            faults.append(
                Fault("depot", stop, f"this vehicle must {verb} here, and not at {fleet.name(stated)}")
            )
    choices = _choices(fleet, type_number, nodes, given.arcs)
    arcs, broken = min(
        ((own, faults_of_walk(problem, nodes, own)) for own in choices), key=lambda own: len(own[1])
    )
    faults += [*_faults_of_stops(fleet, type_number, nodes, arcs), *broken]
    return Walk(
        given.name, type_number, nodes, arcs, sorted(faults, key=lambda own: own.stop) or [first_fault]
    )


def _choices(
    fleet: Fleet, type_number: int, nodes: list[int], stated: Sequence[int]
) -> list[list[int | None]]:
    """Among parallel arcs: the stated ones, or else the cheapest and those that spare each resource."""
    problem = fleet.problems[type_number]
    legs = [fleet.arcs_between(type_number, *step) if step[0] != step[1] else [] for step in pairwise(nodes)]
    if len(stated) == len(legs) and all(arc in own for arc, own in zip(stated, legs, strict=True)):
        return [list(stated)]
    values = [problem.costs, *(own.arc for own in problem.resources if own.arc is not None)]
    choices = (tuple(min(leg, key=own.__getitem__, default=None) for leg in legs) for own in values)
    return [list(own) for own in dict.fromkeys(choices)]


def _faults_of_stops(
    fleet: Fleet, type_number: int, nodes: list[int], arcs: list[int | None]
) -> Iterator[Fault]:
    if (fleet.customer_of[nodes] < 0).all():
        yield Fault("empty", 0, "the route visits no customer")
        return
    is_reached = np.ones(fleet.num_nodes, bool)
    if None in arcs:
        is_reached = np.bincount(fleet.problems[type_number].arcs[:, 1], minlength=fleet.num_nodes) > 0
    was_wrong = False
    for stop, node in enumerate(nodes[1:], 1):
        if stop < len(arcs) and node in fleet.ends:
            fault = Fault("depot", stop, "a route cannot pass through this depot")
        elif stop < len(arcs) and not is_reached[node]:
            fault = Fault("access", stop, "this vehicle cannot serve it")
        elif fleet.customer_of[node] >= 0 and node in nodes[:stop]:
            fault = Fault("visits", stop, f"the route has been here at stop {nodes.index(node)}")
        elif arcs[stop - 1] is None and not was_wrong:
            fault = Fault("arc", stop, f"there is no arc to it from {fleet.name(nodes[stop - 1])}")
        else:
            fault = None
        was_wrong = fault is not None and fault.kind in ("depot", "access")
        yield from filter(None, [fault])
