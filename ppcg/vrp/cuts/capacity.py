"""Rounded capacity cuts: a set S that needs k vehicles has a flow of at most |S| - k within it."""

from __future__ import annotations

import numpy as np

from ..._support.validate import Bools, Floats, tolerance
from ...problem import Problem
from ..fleet import Fleet, only_grows
from ..master.inside_flow import InsideFlow
from ..master.point import Point
from ..master.rows import Row
from ..search.context import Context
from ._capacity import violated_sets
from .separator import Request

_LEAST_VIOLATION = 0.01
_ROUNDING = 1e-9
_MOST_OVERLAP = 0.85  # of two sets of one round, as a share of their union


class CapacityCuts:
    """A customer that may be left out counts without its demand."""

    def __init__(self, context: Context) -> None:
        self._fleet, self._budget, self._shares = context.fleet, context.budget, _shares(context.fleet)

    def separate(self, point: Point, request: Request) -> list[Row]:
        fleet, size = self._fleet, self._fleet.size
        if not self._shares:
            return []
        tails, heads = fleet.customer_of[point.flows.tails], fleet.customer_of[point.flows.heads]
        inner = (tails >= 0) & (heads >= 0)
        flow = np.bincount((tails * size + heads)[inner], point.flows.values[inner], size * size)
        flow = flow.reshape(size, size) * 1.0
        least = max(request.least_violation, _LEAST_VIOLATION)
        found = [violated_sets(flow + flow.T, share, least) for share in self._shares]
        self._budget.spend(1e-8 * len(self._shares) * size * min(size, 200) ** 2)
        sets, needed, violations = map(np.concatenate, zip(*found, strict=True))
        return [
            Row(
                InsideFlow.of(fleet.nodes_of(np.flatnonzero(sets[k]))), upper=float(sets[k].sum() - needed[k])
            )
            for k in _varied(sets, violations, request.most)
        ]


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


def _varied(sets: Bools, violations: Floats, most: int) -> list[int]:
    """Small sets make sparse rows, so they go first among those that are violated about as much."""
    sizes = sets.sum(axis=1)
    scores = violations / sizes**0.25
    chosen: list[int] = []
    while len(chosen) < most and scores.max(initial=0) > 0:
        best = int(scores.argmax())
        chosen.append(best)
        common = sets[:, sets[best]].sum(axis=1)
        scores[common > _MOST_OVERLAP * (sizes + sizes[best] - common)] = 0
    return chosen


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
    for r in problem.resources:
        if r.limit is not None and r.node is not None and r.windows is None and only_grows(r):
            amounts[r.name] = r.node, r.limit
    for number, (name, node, limit) in enumerate(load for rule in problem.rules for load in rule._loads()):
        amounts[number, name] = node, limit
    return {
        name: node / (limit + 2 * tolerance(limit)) for name, (node, limit) in amounts.items() if limit > 0
    }
