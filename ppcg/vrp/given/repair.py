"""What can be kept of a broken plan. Local search completes it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...rules.base import requests_of
from ..model.fleet import Fleet, Route
from .parallel_arcs import Effort
from .routes import Given
from .stops import Stopped
from .walks import Walk, walk_of, walks_of


def feasible_parts(
    fleet: Fleet, given: Sequence[Given], effort: Effort, fixed: Sequence[Route] = ()
) -> list[Route]:
    """Routes that can be driven together, beside the `fixed` ones. Earlier routes keep their customers."""
    visits = Counter(customer for route in fixed for customer in fleet.customers(route))
    counts, kept = Counter(route.vehicle_type for route in fixed), []
    for walk in walks_of(fleet, given, effort):
        if counts[walk.vehicle_type] == fleet.instance.vehicle_types[walk.vehicle_type].most:
            continue
        full = {customer for customer, count in visits.items() if count >= fleet.most_visits[customer]}
        if (route := _trimmed(fleet, walk, full, effort)) is not None:
            kept.append(route)
            visits.update(fleet.customers(route))
            counts[route.vehicle_type] += 1
    return kept


def _trimmed(fleet: Fleet, walk: Walk, full: set[int], effort: Effort) -> Route | None:
    """Without the `full` customers, and then without the stop of the first fault until there is none."""
    requests = requests_of(fleet.problems[walk.vehicle_type].rules)
    partner = {own: other for pair in requests for own, other in (pair, pair[::-1])}
    dropped = {stop for stop, node in enumerate(walk.nodes) if fleet.customer_of[node] in full}
    while dropped or walk.faults:
        if effort.must_stop():
            raise Stopped
        if not dropped and (fault := walk.faults[0]).kind != "depot":
            dropped = {fault.stop if 0 < fault.stop < len(walk.arcs) else len(walk.arcs) - 1}
        partners = {partner.get(walk.nodes[stop]) for stop in dropped}
        inner = [
            v
            for stop, v in enumerate(walk.nodes)
            if not (stop in dropped or v in partners or v in fleet.ends)
        ]
        if (fleet.customer_of[inner] < 0).all():
            return None
        walk, dropped = walk_of(fleet, walk.vehicle_type, Given(walk.name, inner), effort), set()
    return fleet.route(walk.vehicle_type, [arc for arc in walk.arcs if arc is not None])
