"""Rounded capacity cuts: a set S that needs k vehicles has a flow of at most |S| - k within it."""

from __future__ import annotations

import numpy as np

from ..._support.validate import Bools, Floats, tolerance
from ...bcp._sparse import Sparse
from ...bcp.rows import Rows
from ...problem import Problem
from ...rules import MixedLoad
from ..fleet import Fleet, only_grows
from ..variables import Variables
from ._capacity import violated_sets

_MOST_PER_ROUND = 40
_LEAST_VIOLATION = 0.01
_ROUNDING = 1e-9
_MOST_OVERLAP = 0.85  # of two sets of one round, as a share of their union


class CapacityCuts:
    """A customer that may be left out counts without its demand."""

    def __init__(self, variables: Variables) -> None:
        self._variables, self._shares = variables, _shares(variables.fleet)
        ends = variables.fleet.customer_of[variables.ends]
        is_inner = (ends >= 0).all(axis=1) & (ends[:, 0] != ends[:, 1])
        self._flows, (self._tails, self._heads) = variables.flows[is_inner], ends[is_inner].T

    def separate(self, point: Floats, alive: Bools, least: float) -> Rows:
        size, width = self._variables.fleet.size, self._variables.width
        if not self._shares:
            return Rows.none(width)
        flow = np.bincount(self._tails * size + self._heads, point[self._flows], size * size).reshape(
            size, size
        )
        found = [
            violated_sets(1.0 * (flow + flow.T), share, max(least, _LEAST_VIOLATION))
            for share in self._shares
        ]
        sets, needed, violations = map(np.concatenate, zip(*found, strict=True))
        chosen = _varied(sets, violations)
        live = np.flatnonzero(alive[self._flows])
        sets = sets[chosen]
        rows, inside = np.nonzero(sets[:, self._tails[live]] & sets[:, self._heads[live]])
        matrix = Sparse.from_entries(rows, self._flows[live[inside]], np.ones(len(rows)), len(sets), width)
        return Rows.of(matrix, upper=sets.sum(axis=1) - needed[chosen])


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


def _varied(sets: Bools, violations: Floats) -> list[int]:
    """Small sets make sparse rows, so they go first among those that are violated about as much."""
    sizes = sets.sum(axis=1)
    scores = violations / sizes**0.25
    chosen: list[int] = []
    while len(chosen) < _MOST_PER_ROUND and scores.max(initial=0) > 0:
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
    for number, rule in enumerate(rule for rule in problem.rules if isinstance(rule, MixedLoad)):
        amounts[number, "delivery"] = rule.delivery, rule.limit
        amounts[number, "pickup"] = rule.pickup, rule.limit
    return {
        name: node / (limit + 2 * tolerance(limit)) for name, (node, limit) in amounts.items() if limit > 0
    }
