"""Starts the ascent over routes from what the flow model has learned."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator

import numpy as np

from ...errors import InputError
from ..model.fleet import Fleet
from .ascent import Ascent
from .cutting import CuttingPlanes
from .lagrangian import price
from .load_routes import RelaxedRoutes, on_one_load
from .tables import Columns
from .trips import has_trips_or_breaks, trips_of

_MOST_NODES, _MOST_ARCS = 2000, 2_300_000  # beyond which pricers take too much time and memory
_LARGEST_DUAL = 1e20
_NEAREST_ARCS, _BEST_ARCS = 6, 12  # from each node in a core: by cost, and by reduced cost


def has_room_for_routes(fleet: Fleet) -> bool:
    arcs = sum(problem.num_arcs for problem in fleet.problems)
    has_relaxation = not fleet.stations or has_trips_or_breaks(fleet)
    return has_relaxation and fleet.num_nodes <= _MOST_NODES and arcs <= _MOST_ARCS


def label_bytes(fleet: Fleet) -> list[float]:
    """What all pricers together may take for their labels, the best first. Trips heed more, and need more."""
    usual = min(4e7 + 5e5 * fleet.num_nodes, 3.5e8)
    return [1.2e9, 3.5e8, usual] if has_trips_or_breaks(fleet) else [usual]


def ascent_from(
    flows: CuttingPlanes, memory: float, should_stop: Callable[[], bool]
) -> Generator[None, None, Ascent | None]:
    """None unless each type has a relaxation, with a resource that ends its routes."""
    model, best, duals = flows.model, flows.best, flows.customer_duals()
    fleet, relaxations = model.fleet, []
    by_trips = has_trips_or_breaks(fleet)
    for graph in model.graphs:
        if (own := trips_of(fleet, graph) if by_trips else on_one_load(graph, model.is_customer)) is None:
            return None
        relaxations.append(own)
        yield
    near = yield from price(model, 0 * best.duals, model.no_cuts(), np.zeros(0), math.inf, _NEAREST_ARCS)
    good = yield from price(model, best.duals, best.cuts, best.tolls, math.inf, _BEST_ARCS)
    core, routes = Columns.stack([near.columns, good.columns]), []
    for number, own in enumerate(relaxations):
        try:
            routes.append(RelaxedRoutes(model.graphs[number], own, memory / len(relaxations), should_stop))
        except InputError:
            return None
        routes[-1].widen_core(core.tails[core.graphs == number], core.heads[core.graphs == number])
        if by_trips:  # the core's arcs at reloads are now at the ends
            arcs = routes[-1].arcs
            routes[-1].widen_core(*arcs[~model.is_customer[arcs].all(axis=1)].T)
        yield

    costs = near.columns.costs[model.is_customer[near.columns.tails] & model.is_customer[near.columns.heads]]
    short_arc = max(0.7 * np.median(np.abs(costs)) if len(costs) else 0.0, 0.02 * np.abs(duals).mean())
    if not 0 < short_arc < _LARGEST_DUAL or np.abs(duals).max() > _LARGEST_DUAL:
        return None
    return Ascent(fleet, routes, flows.fewest_trips, duals, short_arc)
