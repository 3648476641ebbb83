"""Rank-1 cuts with limited memories: the Chvátal-Gomory rounding of a few customers' rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..._support.validate import Floats
from ...bcp._sparse import Sparse
from ...pricing import SubsetRow
from ..master.point import Point, is_fractional
from ..master.routes import Routes
from ..master.rows import Charges, Quantity, Row
from ..model.fleet import Fleet
from ..search.context import Context
from ._rank_one import Support, coefficients
from .separator import Request

# The weights and divisors that are best for four and five customers (Pecin, Pessoa, Poggi, Uchoa and Santos).
_PATTERNS = (
    ((2, 1, 1, 1), 3),
    ((1, 1, 1, 1, 1), 3),
    ((1, 1, 1, 1, 1), 2),
    ((2, 2, 1, 1, 1), 4),
    ((3, 1, 1, 1, 1), 4),
    ((3, 2, 2, 1, 1), 5),
    ((2, 2, 2, 1, 1), 3),
    ((3, 3, 2, 2, 1), 4),
)
_TRIES = 3
_MOST_PER_CUSTOMER = 6  # of the cuts of one round, since those on the same customers do the same job
_MOST_CUTS = 1024
_WORK_PER_CUT, _WORK_PER_FIND, _WORK_PER_PAIR, _WORK_PER_CLIMB = 4e-5, 3e-6, 2e-8, 1e-8


class _Key(NamedTuple):
    terms: tuple[tuple[int, int], ...]  # customers with their weights, sorted
    divisor: int


class _InNodes(NamedTuple):
    """As a `Pricer` takes it."""

    nodes: list[Hashable]
    memory: list[Hashable] | None
    weights: list[int]


@dataclass(frozen=True)
class RankOne(Quantity):
    """For each stretch of a route within the memory, its customers' weights over the divisor, floored."""

    is_robust: ClassVar[bool] = False

    key: _Key
    memory: bytes  # by customer
    weights: bytes = field(compare=False, repr=False)  # by customer
    in_nodes: _InNodes = field(compare=False, repr=False)

    @classmethod
    def count(cls, quantities: Sequence[RankOne], routes: Routes, fleet: Fleet) -> Sparse:
        visits, shape = routes.visits(fleet), (len(quantities), fleet.size)
        weights = np.frombuffer(b"".join([cut.weights for cut in quantities]), np.uint8).reshape(shape)
        memory = np.frombuffer(b"".join([cut.memory for cut in quantities]), np.uint8).reshape(shape)
        divisors = np.array([cut.key.divisor for cut in quantities], np.int32)
        starts, cuts = coefficients(visits.starts, visits.indices, weights, memory, divisors)
        return Sparse(starts, cuts, np.ones(len(cuts)), len(quantities))

    @classmethod
    def charge(cls, quantities: Sequence[RankOne], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        for cut, dual in zip(quantities, duals.tolist(), strict=True):
            nodes, memory, weights = cut.in_nodes
            charges.subset_rows.append(SubsetRow(nodes, dual, memory, weights, cut.key.divisor))

    def for_list(self) -> RankOne:
        return RankOne(self.key, b"\1" * len(self.memory), self.weights, self.in_nodes._replace(memory=None))


class RankOneCuts:
    """On three customers or, if it is to be thorough, on up to five."""

    def __init__(self, context: Context) -> None:
        self._context, self._fleet, self._budget = context, context.fleet, context.budget

    def separate(self, point: Point, request: Request) -> list[Row]:
        budget, size, least = self._budget, self._fleet.size, request.least_violation
        used = np.flatnonzero(is_fractional(point.values))
        visits = point.visits.take(used)
        support = Support(visits.starts, visits.indices, point.values[used], size, self._context.new_seed())
        found = {_key(members, (1, 1, 1), 2): gain for gain, members in support.triples(least)}
        for weights, divisor in _PATTERNS if request.is_thorough else ():
            if not budget.should_stop():
                budget.spend(_WORK_PER_CLIMB * _TRIES * size * (len(visits.indices) + 2 * size))
                for gain, members in support.climb(weights, divisor, least, _TRIES):
                    found[_key(members, weights, divisor)] = gain / (sum(weights) // divisor) ** 0.5
        # A cut that is violated again had too small a memory, and makes way for one with a larger.
        known = {q.key: q.memory for q, *_ in request.present if isinstance(q, RankOne)}
        most = min(request.most, _MOST_CUTS - len(known))
        chosen = _varied(sorted(found, key=found.__getitem__, reverse=True), most)
        budget.spend(_WORK_PER_PAIR * size**2 + _WORK_PER_FIND * len(found) + _WORK_PER_CUT * len(chosen))
        return [self._row(key, support, known.get(key, bytes(size))) for key in chosen]

    def _row(self, key: _Key, support: Support, known_memory: bytes) -> Row:
        customers, own = map(list, zip(*key.terms, strict=True))
        weights, memory = np.zeros(self._fleet.size, np.uint8), np.frombuffer(known_memory, np.uint8).copy()
        weights[customers], memory[customers] = own, True
        support.widen(weights, key.divisor, memory)
        cut = RankOne(key, memory.tobytes(), weights.tobytes(), self._in_nodes(weights, memory))
        return Row(cut, upper=sum(own) // key.divisor)

    def _in_nodes(self, weights: Any, memory: Any) -> _InNodes:
        """Nodes that are no customers forget nothing."""
        fleet = self._fleet
        weights, memory = np.append(weights, 0)[fleet.customer_of], np.append(memory, 1)[fleet.customer_of]
        memory[fleet.ends] = False
        nodes, remembered = (
            [fleet.names[v] for v in np.flatnonzero(own).tolist()] for own in (weights, memory)
        )
        return _InNodes(nodes, remembered, weights[weights > 0].tolist())


def _key(members: tuple[int, ...], weights: tuple[int, ...], divisor: int) -> _Key:
    return _Key(tuple(sorted(zip(members, weights, strict=True))), divisor)


def _varied(ranked: list[_Key], most: int) -> list[_Key]:
    chosen: list[_Key] = []
    uses: Counter[int] = Counter()
    for key in ranked:
        if len(chosen) < most and all(uses[customer] < _MOST_PER_CUSTOMER for customer, _ in key.terms):
            chosen.append(key)
            uses.update(customer for customer, _ in key.terms)
    return chosen
