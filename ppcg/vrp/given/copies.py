"""A user names a stop, where the problem may have several nodes for it: to reload, or for each request."""

from __future__ import annotations

from ...rules.base import requests_of
from ..model.fleet import Fleet


def with_copies(fleet: Fleet, type_number: int, nodes: list[int]) -> list[int]:
    """The nodes between a route's ends, each as the copy that fits there. One that fits, or none, stays."""
    if not (kin := fleet.copies).keys() & set(nodes):
        return nodes
    problem = fleet.problems[type_number]
    options, before = [], [problem.source]
    for node in nodes:
        inner = [own for own in kin.get(node, [node]) if own not in fleet.ends]
        joined = [own for own in inner if any(fleet.arcs_between(type_number, tail, own) for tail in before)]
        options.append(before := joined or inner or [node])
    delivery_of = dict(requests_of(problem.rules))
    deliveries, chosen, awaited = set(delivery_of.values()), [], set[int]()
    for stop, own in enumerate(options):
        later = {node for rest in options[stop + 1 :] for node in rest}
        due = [node for node in own if node in awaited]
        free = [v for v in own if v not in deliveries and (v not in delivery_of or delivery_of[v] in later)]
        chosen.append(node := (due or free or own)[0])
        awaited = awaited - {node} | ({delivery_of[node]} if node in delivery_of else set())
    return chosen
