"""The rank-1 cuts of one master."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ...bcp.master import Master
from ...bcp.rows import Rows
from ...pricing import SubsetRow
from ..variables import Variables
from ._rank_one import Support, coefficients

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
_LEAST_VIOLATION = 0.02
_TRIES = 3
_MOST_PER_CUSTOMER = 6  # of the cuts of one round, since those on the same customers do the same job


class _Key(NamedTuple):
    terms: tuple[tuple[int, int], ...]  # customers with their weights, sorted
    divisor: int


class RankOneCuts:
    """Each cut has a place, and with it one of the tallies, which its row limits."""

    def __init__(self, variables: Variables, full_memory: bool) -> None:
        self._variables, self._full_memory = variables, full_memory
        shape = len(variables.tallies), variables.fleet.size
        self._weights, self._memory = np.zeros(shape, np.uint8), np.zeros(shape, np.uint8)
        self._divisors = np.ones(shape[0], np.int32)
        self._keys: dict[int, _Key] = {}  # by place
        self._for_pricer: dict[int, tuple[list[object], list[object], list[int], int]] = {}
        self.newest: list[int] = []  # the places of the last cuts that were added
        self._rounds = 0

    def __len__(self) -> int:
        return len(self._keys)

    def entries(self, columns: Sparse, places: list[int] | None = None) -> Sparse:
        """Of these columns on the tallies."""
        places = list(self._keys) if places is None else places
        routes = self._variables.sequences(columns)
        tables = self._weights[places], self._memory[places], self._divisors[places]
        starts, cuts = coefficients(routes.starts, routes.indices, *tables)
        return Sparse(starts, self._variables.tallies[places][cuts], np.ones(len(cuts)), columns.width)

    def refreshed(self, columns: Sparse) -> Sparse:
        """Columns that had their entries before the newest cuts came, with those that they have now."""
        stale = self._variables.mask(self._variables.tallies)
        stale[self._variables.tallies[list(self._keys.keys() - set(self.newest))]] = False
        return columns.restricted(~stale).plus(self.entries(columns, self.newest))

    def subset_rows(self, reduced: Floats, noise: float) -> list[SubsetRow]:
        """Leaving out a dual that is mere noise only lowers reduced costs, so bounds stay valid."""
        penalties = reduced[self._variables.tallies].tolist()
        return [
            SubsetRow(nodes, -penalties[place], memory, weights, divisor)
            for place, (nodes, memory, weights, divisor) in self._for_pricer.items()
            if penalties[place] > noise
        ]

    def separate(self, master: Master, values: Floats, most: int, with_larger: bool) -> int:
        """Add up to `most` violated cuts on three customers, or also on four and five; returns how many."""
        used = np.flatnonzero((values > 1e-6) & (values < 1 - 1e-6) & (master.tags >= 0))
        routes = self._variables.sequences(master.columns.take(used))
        self._rounds += 1
        support = Support(routes.starts, routes.indices, values[used], routes.width, self._rounds)
        found = {_key(members, (1, 1, 1), 2): gain for gain, members in support.triples(_LEAST_VIOLATION)}
        for weights, divisor in _PATTERNS if with_larger else ():
            for gain, members in support.climb(weights, divisor, _LEAST_VIOLATION, _TRIES):
                found[_key(members, weights, divisor)] = gain / (sum(weights) // divisor) ** 0.5
        chosen = _varied(sorted(found, key=found.__getitem__, reverse=True), most)
        if chosen:
            self._remove(master, master.idle_rows)
            self._add(master, chosen, support)
        return len(chosen) and len(self.newest)

    def inherit(self, master: Master, other: RankOneCuts) -> None:
        self._add(master, list(set(other._keys.values())), None)

    def take_back(self, master: Master) -> None:
        """Remove the newest cuts."""
        self._remove(master, np.isin(self._places(master), self.newest))
        self.newest = []

    def _add(self, master: Master, keys: list[_Key], support: Support | None) -> None:
        """A cut that is violated again had too small a memory, and makes way for one with a larger."""
        place_of = {key: place for place, key in self._keys.items()}
        memories = {key: self._memory[place_of[key]].copy() for key in keys if key in place_of}
        free = (place for place in range(len(self._divisors)) if place not in self._keys)
        self.newest = []
        for key, place in zip(keys, free, strict=False):
            customers, weights = map(list, zip(*key.terms, strict=True))
            self._weights[place], self._memory[place] = 0, memories.get(key, self._full_memory)
            self._weights[place, customers], self._memory[place, customers] = weights, True
            self._keys[place], self._divisors[place] = key, key.divisor
            if not self._full_memory and support is not None:
                support.widen(self._weights[place], key.divisor, self._memory[place])
                self._for_pricer[place] = self._in_nodes(place)
            self.newest.append(place)
        master.redefine_columns(self.refreshed(master.columns))
        limits = self._weights[self.newest].sum(axis=1) // self._divisors[self.newest]
        matrix = Sparse.units(self._variables.tallies[self.newest], self._variables.width)
        master.add_permanent_rows(Rows.of(matrix, upper=limits))

    def _remove(self, master: Master, rows: Bools) -> None:
        """The cuts among these rows. They do not go to the master's pool, as their tallies are lent again."""
        places = self._places(master)
        master.delete_rows(rows & (places >= 0))
        for place in places[rows & (places >= 0)].tolist():
            del self._keys[place]
            self._for_pricer.pop(place, None)

    def _places(self, master: Master) -> np.ndarray:
        """By row of the master; -1 for other rows."""
        numbers = np.zeros(self._variables.width)
        numbers[self._variables.tallies] = np.arange(len(self._divisors)) + 1
        return master.rows.matrix.dot(numbers).astype(int) - 1

    def _in_nodes(self, place: int) -> tuple[list[object], list[object], list[int], int]:
        """Nodes that are no customers forget nothing."""
        fleet = self._variables.fleet
        weights = np.append(self._weights[place], 0)[fleet.customer_of]
        remembers = np.append(self._memory[place], 1)[fleet.customer_of]
        remembers[fleet.ends] = False
        nodes, memory = (
            [fleet.names[v] for v in np.flatnonzero(row).tolist()] for row in (weights, remembers)
        )
        return nodes, memory, weights[weights > 0].tolist(), int(self._divisors[place])


def _key(members: tuple[int, ...], weights: tuple[int, ...], divisor: int) -> _Key:
    return _Key(tuple(sorted(zip(members, weights, strict=True))), divisor)


def _varied(ranked: list[_Key], most: int) -> list[_Key]:
    chosen: list[_Key] = []
    uses: Counter[int] = Counter()
    for key in ranked:
        if all(uses[customer] < _MOST_PER_CUSTOMER for customer, _ in key.terms):
            chosen.append(key)
            uses.update(customer for customer, _ in key.terms)
            if len(chosen) == most:
                break
    return chosen
