"""Rank-1 cuts with limited memories: the Chvátal-Gomory rounding of a few customers' rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product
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


class _Memory(NamedTuple):
    customers: bytes  # a flag for each
    edges: bytes = b""  # their sorted 64-bit keys


@dataclass(frozen=True)
class RankOne(Quantity):
    """For each stretch of a route within the memory, its customers' weights over the divisor, floored."""

    is_robust: ClassVar[bool] = False

    key: _Key
    memory: _Memory
    weights: bytes = field(compare=False, repr=False)  # by customer
    for_pricers: SubsetRow = field(compare=False, repr=False)  # of tuples, which they read only once

    @classmethod
    def of(
        cls, fleet: Fleet, terms: tuple[tuple[int, int], ...], divisor: int, memory: Any, edges: Any
    ) -> RankOne:
        weights = np.zeros(fleet.size, np.uint8)
        weights[[customer for customer, _ in terms]] = [weight for _, weight in terms]
        row = _in_nodes(fleet, weights, divisor, memory, edges)
        return cls(_Key(terms, divisor), _Memory(memory.tobytes(), edges.tobytes()), weights.tobytes(), row)

    @classmethod
    def count(cls, quantities: Sequence[RankOne], routes: Routes, fleet: Fleet) -> Sparse:
        visits, shape = routes.visits(fleet), (len(quantities), fleet.size)
        customers, edges = zip(*(cut.memory for cut in quantities), strict=True)
        starts, cuts = coefficients(
            visits.starts,
            visits.indices,
            np.frombuffer(b"".join([cut.weights for cut in quantities]), np.uint8).reshape(shape),
            np.frombuffer(b"".join(customers), np.uint8).reshape(shape),
            np.array([cut.key.divisor for cut in quantities], np.int32),
            np.cumsum([0, *map(len, edges)], dtype=np.int32) // 8,
            np.frombuffer(b"".join(edges), np.int64),
        )
        return Sparse(starts, cuts, np.ones(len(cuts)), len(quantities))

    @classmethod
    def charge(cls, quantities: Sequence[RankOne], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        charges.subset_rows += [
            SubsetRow(row.nodes, dual, row.memory, row.weights, row.divisor, memory_arcs=row.memory_arcs)
            for row, dual in zip((cut.for_pricers for cut in quantities), duals.tolist(), strict=True)
        ]

    def for_list(self) -> RankOne:
        row = replace(self.for_pricers, memory=None, memory_arcs=None)
        return RankOne(self.key, _Memory(b"\1" * len(self.weights)), self.weights, row)


class RankOneCuts:
    """On three customers or, if it is to be thorough, on up to five."""

    def __init__(self, context: Context) -> None:
        self._context, self._fleet, self._budget = context, context.fleet, context.budget

    def separate(self, point: Point, request: Request) -> list[Row]:
        budget, size, least = self._budget, self._fleet.size, request.least_violation
        if not (is_single := self._fleet.most_visits <= 1).any():
            return []
        used = np.flatnonzero(is_fractional(point.values))
        visits = point.visits.take(used)
        support = Support(visits.starts, visits.indices, point.values[used], size, self._context.new_seed())
        found = {_key(members, (1, 1, 1), 2): gain for gain, members in support.triples(least)}
        for weights, divisor in _PATTERNS if request.is_thorough else ():
            if not budget.should_stop():
                budget.spend(_WORK_PER_CLIMB * _TRIES * size * (len(visits.indices) + 2 * size))
                for gain, members in support.climb(weights, divisor, least, _TRIES):
                    found[_key(members, weights, divisor)] = gain / (sum(weights) // divisor) ** 0.5
        if not is_single.all():
            found = {key: gain for key, gain in found.items() if all(is_single[own] for own, _ in key.terms)}
        # A cut that is violated again had too small a memory, and makes way for one with a larger.
        known = {q.key: q.memory for q, *_ in request.present if isinstance(q, RankOne)}
        most = min(request.most, _MOST_CUTS - len(known))
        chosen = _varied(sorted(found, key=found.__getitem__, reverse=True), most)
        budget.spend(_WORK_PER_PAIR * size**2 + _WORK_PER_FIND * len(found) + _WORK_PER_CUT * len(chosen))
        on_edges, blank = self._wants_edges(point, request.pricing_work), _Memory(bytes(size))
        return [self._row(key, support, known.get(key, blank), on_edges) for key in chosen]

    def _wants_edges(self, point: Point, pricing_work: float) -> bool:
        """A long route leaves most of its customers in a memory, but few of all the edges between them.

        A pricer sees no edge between two customers if a station lies between.
        """
        settings = self._context.settings.cuts
        is_slow = pricing_work >= settings.edge_memory_work
        return is_slow and not self._fleet.stations and point.route_length >= settings.edge_memory_length

    def _row(self, key: _Key, support: Support, known: _Memory, on_edges: bool) -> Row:
        customers, own = map(list, zip(*key.terms, strict=True))
        weights, memory = (
            np.zeros(self._fleet.size, np.uint8),
            np.frombuffer(known.customers, np.uint8).copy(),
        )
        weights[customers], memory[customers] = own, True
        edges = np.frombuffer(known.edges, np.int64)
        if on_edges:
            edges = support.wider_edges(weights, key.divisor, memory, edges)
        else:
            support.widen(weights, key.divisor, memory)
        return Row(RankOne.of(self._fleet, *key, memory, edges), upper=sum(own) // key.divisor)


def _in_nodes(fleet: Fleet, weights: Any, divisor: int, memory: Any, edges: Any) -> SubsetRow:
    """Nodes that are no customers forget nothing."""
    names = fleet.names
    weights, memory = np.append(weights, 0)[fleet.customer_of], np.append(memory, 1)[fleet.customer_of]
    memory[fleet.ends] = False
    nodes, remembered = (tuple(names[v] for v in np.flatnonzero(own).tolist()) for own in (weights, memory))
    arcs = [
        (names[tail], names[head])
        for edge in edges.tolist()
        for tail, head in product(*(fleet.nodes_of([end]) for end in divmod(edge, fleet.size)))
    ]
    both_ways = (*arcs, *(arc[::-1] for arc in arcs)) or None
    own_weights = tuple(weights[weights > 0].tolist())
    return SubsetRow(nodes, 0.0, remembered, own_weights, divisor, memory_arcs=both_ways)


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
