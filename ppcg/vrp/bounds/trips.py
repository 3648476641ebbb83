"""A relaxation for fleets that reload or take breaks, whose whole routes are slow to price.

Each trip is a path of its own, which heeds every resource that only grows. There may be any number, and each
pays as large a share of the fixed cost as it takes of the longest that a route may be.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._support.validate import Bools, Floats
from ...problem import Problem, Resource, amended
from ...rules.base import resource_named
from ...rules.together import emptied_at, relaxed_resources, scheduled_clocks
from ..model.fleet import Fleet, only_grows
from .graphs import Graph
from .load_routes import Relaxation

_USUAL_SHARE = 0.1  # of a customer in a trip, where no load tells


def has_trips_or_breaks(fleet: Fleet) -> bool:
    has_breaks = any(own.breaks for problem in fleet.problems for own in scheduled_clocks(problem).values())
    return has_breaks or any(rule._trip_ends() for rule in fleet.rules)


def trips_of(fleet: Fleet, graph: Graph) -> Relaxation | None:
    """None if a route may pass a station at which it does not reload, or gain by a trip without customers."""
    problem, kept, is_customer = graph.problem, np.flatnonzero(graph.usable), fleet.customer_of >= 0
    source, target = problem.source, problem.target
    reloads = [node for rule in problem.rules for node in rule._trip_ends()]
    node_costs = 2 * graph.end_costs
    fixed_cost, node_costs[[source, target]] = node_costs[source], 0
    tails, heads = problem.arcs[kept].T
    costs = graph.costs[kept] + (node_costs * ~is_customer)[tails]
    is_trip = is_customer[tails] | is_customer[heads]
    if not np.isin(heads[~is_customer[heads]], [target, *reloads]).all():
        return None
    if reloads and min(fixed_cost, costs[~is_trip].min(initial=0)) < 0:
        return None
    kept, tails, heads, costs = kept[is_trip], tails[is_trip], heads[is_trip], costs[is_trip]
    resources = [_on_trips(own, problem, kept, is_customer) for own in _growing_resources(problem)]
    if reloads:
        # Without its fixed cost a first trip would be cheaper than any other, so it pays as much as a reload.
        first_cost = float(np.clip(node_costs[reloads].min(), 0, fixed_cost))
        shares = _shares_of_a_route(problem, resources, heads)
        costs, fixed_cost = costs + first_cost * (tails == source) + (fixed_cost - first_cost) * shares, 0
    node_costs *= is_customer
    node_costs[source] = fixed_cost
    ends = np.where(is_customer[problem.arcs[kept]], problem.arcs[kept], [source, target])
    rules = [own for rule in problem.rules if (own := rule._on_trips(is_customer)) is not None]
    trips = Problem(problem.num_nodes, ends, costs, source, target, resources, node_costs, rules=rules)
    return Relaxation(
        [trips] if reloads else _by_place_of_the_break(problem, trips),
        _shares_of_a_trip(trips),
        graph.least,
        fleet.size if reloads else graph.most,
        -costs.min(initial=0) - node_costs.min(initial=0),
    )


def _at_nodes(resource: Resource, problem: Problem) -> Floats:
    amounts: Floats = np.zeros(problem.num_nodes) if resource.node is None else resource.node
    return amounts


def _growing_resources(problem: Problem) -> list[Resource]:
    """With the totals that rules limit last. Of one that starts anew, only the limit holds on each trip."""
    emptied, found = emptied_at(problem), []
    for own, relaxed in zip(problem.resources, relaxed_resources(problem), strict=True):
        if only_grows(own) and own.name not in emptied:
            found.append(replace(own, windows=relaxed.windows, minimum=None))
        elif only_grows(own) and own.windows is None:
            at_nodes = _at_nodes(own, problem).copy()
            at_nodes[emptied[str(own.name)]] = 0  # that goes with the trip before
            found.append(Resource(own.name, own.arc, at_nodes, own.limit))
    for spanned, limit in (span for rule in problem.rules for span in rule._spans(problem)):
        name = f"span of {spanned.name}"
        while any(own.name == name for own in (*found, *problem.resources)):
            name += "'"
        found += [Resource(name, spanned.arc, spanned.node, limit)] * only_grows(spanned)
    return found


def _on_trips(resource: Resource, problem: Problem, arcs: np.ndarray, is_customer: Bools) -> Resource:
    """What a trip's first node consumes is on its first arc. It may start at any time, and ends no later than
    its route. A limit beside windows joins them."""
    at_nodes, windows, limit = _at_nodes(resource, problem), resource.windows, resource.limit
    on_arcs = (at_nodes * ~is_customer)[problem.arcs[arcs, 0]]
    on_arcs += 0 if resource.arc is None else resource.arc[arcs]
    at_nodes = at_nodes * is_customer
    if windows is not None:
        closes = np.minimum(windows[:, 1], math.inf if limit is None else limit - at_nodes)
        closes[problem.source] = closes[problem.target]
        windows, limit = np.column_stack([windows[:, 0], np.maximum(closes, windows[:, 0])]), None
    return Resource(resource.name, on_arcs, at_nodes, limit, windows=windows)


def _shares_of_a_route(problem: Problem, resources: list[Resource], heads: np.ndarray) -> Floats:
    """By arc. Those of a route come to at most one. They go by a rule's limit if there is one."""
    for own in (own for own in reversed(resources) if own.name not in emptied_at(problem)):
        length = own.limit or 0
        if own.windows is not None:
            length = own.windows[problem.target, 1] - own.windows[problem.source, 0]
        if 0 < length < math.inf:
            shares: Floats = (own.arc + own.node[heads]) / (length * (1 + 1e-6) + 1e-4)  # with the tolerance
            return shares
    return np.zeros(len(heads))


def _shares_of_a_trip(trips: Problem) -> Floats:
    """By node, of the load that the customers fill most often."""
    loads = [own.node / own.limit for own in trips.resources if own.limit and not own.arc.any()]
    shares: Floats = max(loads, key=np.sum, default=np.full(trips.num_nodes, _USUAL_SHARE))
    return shares


def _by_place_of_the_break(problem: Problem, routes: Problem) -> list[Problem]:
    """Where time is paid for, a route pays for the longest break, or starts after it, or ends before it."""
    source, target = problem.source, problem.target
    rates = [rate for rule in problem.rules for rate in rule._rates()]
    for name, demands in scheduled_clocks(problem).items():
        if not (demands.breaks and (rate := sum(own for resource, own in rates if resource == name))):
            continue
        pause, clock = max(demands.breaks, key=lambda own: own.length), resource_named(routes, name)
        at_source = np.arange(problem.num_nodes) == source
        found = [amended(routes, node_costs=routes.node_costs + rate * pause.length * at_source)]
        opens, closes = clock.windows[source, 0], clock.windows[target, 1]
        late_start, early_end = pause._span[0] + pause.length, pause._span[1]
        if late_start <= opens or early_end >= closes:
            continue
        for first, last in (min(late_start, closes), closes), (opens, max(early_end, opens)):
            windows = clock.windows.copy()
            windows[[source, target]] = first, last
            resources = tuple(
                replace(own, windows=windows) if own is clock else own for own in routes.resources
            )
            found.append(amended(routes, resources=resources))
        return found
    return [routes]
