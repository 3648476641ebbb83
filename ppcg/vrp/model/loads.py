"""What the loads say of the number of routes."""

from __future__ import annotations

import numpy as np

from ..._support.validate import Floats, tolerance
from ...problem import Problem
from ...rules.together import emptied_at
from .fleet import Fleet, only_grows

_ROUNDING = 1e-9


def fewest_routes(fleet: Fleet) -> Floats:
    """By type, at most its most. The loads say something only where one type must carry them all."""
    if len(fleet.problems) > 1 or fleet.is_optional.all():
        return fleet.least
    needed = max((np.ceil(share.sum() - _ROUNDING) for share in _shares(fleet)), default=1.0)
    fewest: Floats = np.maximum(fleet.least, np.minimum(needed, fleet.most))
    return fewest


def fullness(fleet: Fleet) -> float:
    """The share of the whole fleet's room that the loads take at least."""
    return float(max((share.sum() for share in _shares(fleet)), default=0.0) / max(fleet.most.sum(), 1))


def _shares(fleet: Fleet) -> list[Floats]:
    """For each load that limits all types, the least part of a vehicle that each customer fills."""
    by_type = [_loads(problem) for problem in fleet.problems]
    shares = []
    for name in (name for name in by_type[0] if all(name in loads for loads in by_type)):
        share = np.ones(fleet.size + 1)
        np.minimum.at(share, fleet.customer_of, np.min([loads[name] for loads in by_type], axis=0))
        share = share[:-1] * ~fleet.is_optional
        if share.sum() > 1:
            shares.append(share)
    return shares


def _loads(problem: Problem) -> dict[object, Floats]:
    """By name, the shares of the nodes in the amounts that only grow along a route."""
    amounts: dict[object, tuple[Floats, float]] = {}
    emptied = emptied_at(problem)
    for r in (r for r in problem.resources if r.name not in emptied):
        if r.limit is not None and r.node is not None and r.windows is None and only_grows(r):
            amounts[r.name] = r.node, r.limit
    for number, (name, node, limit) in enumerate(load for rule in problem.rules for load in rule._loads()):
        amounts[number, name] = node, limit
    return {
        name: node / (limit + 2 * tolerance(limit)) for name, (node, limit) in amounts.items() if limit > 0
    }
