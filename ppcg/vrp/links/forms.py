"""A user's expressions in numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._support.printing import shown
from ..._support.validate import LARGEST_VALUE, Floats, bad_value, float_array
from ...bcp.numerics import Indices
from ...errors import InputError
from ...problem import Problem
from ..expressions import Expression, Total, Variable
from ..model.arc_index import ArcIndex
from ..model.customers import Customers


@dataclass(frozen=True)
class Form:
    """An expression without its constant: an amount for each use of some counters, and variables' factors."""

    packed_counters: bytes = b""  # sorted; bytes hash and compare quickly
    packed_amounts: bytes = b""
    factors: tuple[tuple[int, float], ...] = ()  # by the variable's number

    @classmethod
    def of(cls, counters: Any, amounts: Any, factors: Iterable[tuple[int, float]] = ()) -> Form:
        counters, amounts = summed(counters, amounts)
        is_used = amounts != 0
        own = tuple(sorted((number, float(factor)) for number, factor in factors if factor))
        return cls(counters[is_used].tobytes(), amounts[is_used].tobytes(), own)

    @property
    def counters(self) -> Indices:
        return np.frombuffer(self.packed_counters, np.int64)

    @property
    def amounts(self) -> Floats:
        return np.frombuffer(self.packed_amounts, float)

    def scaled(self, factor: float) -> Form:
        factors = tuple((number, own * factor) for number, own in self.factors)
        return Form(self.packed_counters, (self.amounts * factor).tobytes(), factors)


class Usage(NamedTuple):
    """How often some routes use each counter."""

    counters: Indices  # sorted
    times: Floats

    def total(self, form: Form) -> float:
        """Without the variables."""
        if not len(counters := form.counters):
            return 0.0
        places = np.searchsorted(counters, self.counters).clip(max=len(counters) - 1)
        is_met = counters[places] == self.counters
        return math.fsum((form.amounts[places[is_met]] * self.times[is_met]).tolist())

    def value(self, form: Form, values: Floats) -> float:
        return math.fsum([self.total(form), *(factor * values[number] for number, factor in form.factors)])


class Counters:
    """All that a total can count, numbered in one row: the arcs of all types as the fleet numbers them, then
    each type's visits of each node, then each type's routes. The ends of a route count with the route."""

    def __init__(
        self, problems: Sequence[Problem], customers: Customers, variables: Sequence[Variable]
    ) -> None:
        self.problems, self.customers = problems, customers
        self.first_arcs = np.cumsum([0, *(problem.num_arcs for problem in problems)], dtype=np.int64)
        self.first_visit = int(self.first_arcs[-1])
        self.first_route = self.first_visit + len(problems) * customers.num_nodes
        self._numbers = {variable: number for number, variable in enumerate(variables)}

    def visit(self, vehicle_type: Any, node: Any) -> Any:
        return self.first_visit + np.int64(self.customers.num_nodes) * vehicle_type + node

    def split(self, counters: Indices, amounts: Floats) -> tuple[Floats, Floats]:
        """The amounts by type and node, and by type, without those on arcs."""
        types, is_later = len(self.problems), counters >= self.first_visit
        size = self.first_route - self.first_visit
        dense = np.bincount(counters[is_later] - self.first_visit, amounts[is_later], size + types)
        return dense[:size].reshape(types, -1).astype(float), dense[size:].astype(float)

    def depends_on_order(self, form: Form) -> bool:
        """Whether two routes of one type through the same customers' nodes may differ in it."""
        if len(form.counters) and form.counters[0] < self.first_visit:
            return True
        stations = self.customers.stations
        return bool(stations and self.split(form.counters, form.amounts)[0][:, stations].any())

    def usage(self, routes: Iterable[tuple[int, Sequence[int]]], weights: Any = 1.0) -> Usage:
        """Each route is a type's number, and arcs of that type's problem."""
        parts = [self.along(number, arcs) for number, arcs in routes]
        times = np.repeat(np.broadcast_to(weights, len(parts)), np.array(list(map(len, parts)), int))
        return Usage(*summed(np.concatenate([np.zeros(0, np.int64), *parts]), times))

    def along(self, vehicle_type: int, arcs: Sequence[int]) -> Indices:
        """The counters of one route, each as often as it is used."""
        own = np.asarray(arcs, np.int64)
        visits = self.visit(vehicle_type, self.problems[vehicle_type].arcs[own, 1])
        return np.concatenate(
            [own + self.first_arcs[vehicle_type], visits, [self.first_route + vehicle_type]]
        )

    def form(self, expression: Expression, what: str, known: dict[Total, Form] | None = None) -> Form:
        """`known` keeps the totals' own forms for the next call."""
        known, parts, factors = {} if known is None else known, [], []
        for term, factor in expression.terms.items():
            if isinstance(term, Total):
                if term not in known:
                    known[term] = self._total(term, f"{what}: in {term}")
                parts.append(known[term].scaled(factor))
            elif term in self._numbers:
                factors.append((self._numbers[term], factor))
            else:
                raise InputError(
                    f"{what} has {term.name or 'a variable'!r}, which is none of instance.variables; "
                    "an Instance takes one that its constraints lack as variables="
                )
        counters = np.concatenate([np.zeros(0, np.int64), *(part.counters for part in parts)])
        return Form.of(counters, np.concatenate([[], *(part.amounts for part in parts)]), factors)

    def _total(self, total: Total, what: str) -> Form:
        types = range(len(self.problems)) if total.types is None else total.types
        if max(types, default=0) >= len(self.problems):
            raise InputError(f"{what}, there is no type {max(types)}; they are 0 to {len(self.problems) - 1}")
        by_node, counters, amounts = self._by_node(total, what), [np.zeros(0, np.int64)], [np.zeros(0)]
        inner = np.flatnonzero(by_node)
        inner = inner[~np.isin(inner, self.customers.ends)]
        for number in types:
            problem = self.problems[number]
            arcs, on_arcs = self._by_arc(total, number, len(types), what)
            per_route = total.route + by_node[list({problem.source, problem.target})].sum()
            counters += [arcs + self.first_arcs[number], self.visit(number, inner)]
            counters += [np.array([self.first_route + number])]
            amounts += [on_arcs, by_node[inner], np.array([per_route])]
        return Form.of(np.concatenate(counters), np.concatenate(amounts))

    def _by_node(self, total: Total, what: str) -> Floats:
        by_node = np.zeros(self.customers.num_nodes)
        if isinstance(total.node, Mapping):
            by_node[[self.customers.node(name, what) for name in total.node]] = list(total.node.values())
        elif total.node is not None:
            return float_array(total.node, f"{what}, node", by_node.shape)
        return by_node

    def _by_arc(self, total: Total, number: int, num_types: int, what: str) -> tuple[Indices, Floats]:
        given, problem = total.arc, self.problems[number]
        if given is None or isinstance(given, Mapping):
            found = [
                (arc, amount)
                for ends, amount in (given or {}).items()
                for arc in self._indexes[number].between(*self._ends(ends, what))
            ]
            return np.array([arc for arc, _ in found], np.int64), np.array([own for _, own in found], float)
        if given.ndim == 1 and num_types > 1:
            raise InputError(
                f"{what}, an array over arcs is for one type; name it in types, or give a matrix"
            )
        shape = (problem.num_arcs,) if given.ndim == 1 else (problem.num_nodes,) * 2
        if given.shape != shape:
            raise InputError(f"{what}, arc must have shape {shape}, not {given.shape}")
        amounts = given if given.ndim == 1 else given[problem.arcs[:, 0], problem.arcs[:, 1]]
        arcs = np.flatnonzero((amounts != 0) & (problem.arcs[:, 0] != problem.arcs[:, 1]))
        for arc in arcs[~(np.abs(amounts[arcs]) <= LARGEST_VALUE)][:1]:
            tail, head = map(self.customers.name, problem.arcs[arc].tolist())
            raise bad_value(f"{what}, the amount on the arc from {tail} to {head}", amounts[arc])
        return arcs, amounts[arcs]

    def _ends(self, ends: Any, what: str) -> tuple[int, int]:
        if not (isinstance(ends, tuple) and len(ends) == 2):
            raise InputError(f"{what}, arc has the key {shown(ends)}, which is no pair (tail, head)")
        return self.customers.node(ends[0], what), self.customers.node(ends[1], what)

    @cached_property
    def _indexes(self) -> list[ArcIndex]:
        return list(map(ArcIndex, self.problems))


def summed(counters: Any, amounts: Any) -> tuple[Indices, Floats]:
    """Each counter once, in order."""
    counters, amounts = np.asarray(counters, np.int64), np.asarray(amounts, float)
    if (counters[1:] > counters[:-1]).all():
        return counters, amounts
    distinct, places = np.unique(counters, return_inverse=True)
    return distinct, np.bincount(places, amounts).astype(float)
