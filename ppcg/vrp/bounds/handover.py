"""Starts the ascent over routes from what the flow model has learned."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator

import numpy as np

from ..model.fleet import Fleet
from .ascent import Ascent
from .cutting import CuttingPlanes
from .lagrangian import price
from .load_routes import LoadRoutes, label_bytes, tightest_load
from .tables import Columns

_MOST_NODES, _MOST_ARCS = 2000, 2_300_000  # beyond which pricers take too much time and memory
_LARGEST_DUAL = 1e20
_NEAREST_ARCS, _BEST_ARCS = 6, 12  # from each node in a core: by cost, and by reduced cost


def has_room_for_routes(fleet: Fleet) -> bool:
    arcs = sum(problem.num_arcs for problem in fleet.problems)
    return not fleet.stations and fleet.num_nodes <= _MOST_NODES and arcs <= _MOST_ARCS


def ascent_from(
    flows: CuttingPlanes, should_stop: Callable[[], bool]
) -> Generator[None, None, Ascent | None]:
    """None unless each type has a load that ends its routes."""
    model, best, duals = flows.model, flows.best, flows.customer_duals()
    loads = [load for graph in model.graphs if (load := tightest_load(graph, model.is_customer))]
    if len(loads) < len(model.graphs):
        return None
    near = yield from price(model, 0 * best.duals, model.no_cuts(), np.zeros(0), math.inf, _NEAREST_ARCS)
    good = yield from price(model, best.duals, best.cuts, best.tolls, math.inf, _BEST_ARCS)
    core, routes = Columns.stack([near.columns, good.columns]), []
    for graph_number, (graph, load) in enumerate(zip(model.graphs, loads, strict=True)):
        routes.append(LoadRoutes(graph, load, label_bytes(model.fleet.num_nodes) / len(loads), should_stop))
        routes[-1].widen_core(
            core.tails[core.graphs == graph_number], core.heads[core.graphs == graph_number]
        )
        yield

    costs = near.columns.costs[model.is_customer[near.columns.tails] & model.is_customer[near.columns.heads]]
    short_arc = max(0.7 * np.median(np.abs(costs)) if len(costs) else 0.0, 0.02 * np.abs(duals).mean())
    if not 0 < short_arc < _LARGEST_DUAL or np.abs(duals).max() > _LARGEST_DUAL:
        return None
    return Ascent(model.fleet, routes, flows.fewest_routes, duals, short_arc)
