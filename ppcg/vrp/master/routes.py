"""Many routes in a few arrays: the master's columns, a list, or a node's warm start."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support.validate import Bools, Floats, Ints
from ...bcp._sparse import Sparse
from ...bcp.numerics import Indices
from ...pricing import Column
from ..model.fleet import Fleet, Route
from ._counting import have_repeats, route_keys


@dataclass(frozen=True, eq=False)
class Routes:
    """Route r takes the steps `starts[r]` to `starts[r + 1] - 1`, each by an arc in the fleet's numbering.

    `keys` are hashes of the arcs. They only keep a route from being added twice, so no proof rests on them.
    """

    types: Ints
    costs: Floats
    keys: NDArray[np.uint64]
    starts: Ints
    arcs: Ints
    heads: Ints

    @classmethod
    def of_type(cls, fleet: Fleet, vehicle_type: int, paths: Sequence[Column]) -> Routes:
        starts = np.cumsum([0, *(len(path.arcs) for path in paths)], dtype=np.int32)
        arcs = np.fromiter(chain.from_iterable(path.arcs for path in paths), np.int32, starts[-1])
        return cls.of_arrays(fleet, vehicle_type, starts, arcs, np.array([path.cost for path in paths]))

    @classmethod
    def of_arrays(cls, fleet: Fleet, vehicle_type: int, starts: Ints, arcs: Ints, costs: Floats) -> Routes:
        """The arcs are in the type's own numbering."""
        heads = fleet.problems[vehicle_type].arcs[arcs, 1]
        arcs = arcs + np.int32(fleet.first_arcs[vehicle_type])
        types = np.full(len(costs), vehicle_type, np.int32)
        return cls(types, costs, route_keys(starts, arcs), starts, arcs, heads)

    @classmethod
    def of_steps(cls, fleet: Fleet, types: Ints, costs: Floats, starts: Ints, arcs: Ints) -> Routes:
        """The arcs are in the fleet's numbering."""
        heads, of_step = np.zeros(len(arcs), np.int32), np.repeat(types, np.diff(starts))
        for number, problem in enumerate(fleet.problems):
            heads[of_step == number] = problem.arcs[arcs[of_step == number] - fleet.first_arcs[number], 1]
        return cls(types, costs, route_keys(starts, arcs), starts, arcs, heads)

    @classmethod
    def of(cls, fleet: Fleet, routes: Iterable[Route]) -> Routes:
        paths: dict[int, list[Column]] = {}
        for vehicle_type, path in routes:
            paths.setdefault(vehicle_type, []).append(path)
        return cls.join(cls.of_type(fleet, *entry) for entry in paths.items())

    @classmethod
    def join(cls, parts: Iterable[Routes]) -> Routes:
        filled = [part for part in parts if len(part)]
        if len(filled) < 2:
            return filled[0] if filled else NO_ROUTES
        starts = np.cumsum(np.concatenate([[0], *(part.lengths for part in filled)]), dtype=np.int32)
        fields = (name for name in cls.__dataclass_fields__ if name != "starts")
        return cls(starts=starts, **{f: np.concatenate([getattr(p, f) for p in filled]) for f in fields})

    def __len__(self) -> int:
        return len(self.types)

    @property
    def lengths(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in vars(self).values())

    def take(self, chosen: ArrayLike) -> Routes:
        """By their numbers, or by a mask."""
        numbers = np.arange(len(self))[np.asarray(chosen)]
        lengths = self.lengths[numbers]
        starts = np.zeros(len(numbers) + 1, np.int32)
        np.cumsum(lengths, out=starts[1:])
        steps = np.arange(starts[-1]) + np.repeat(self.starts[numbers] - starts[:-1], lengths)
        by_route = self.types[numbers], self.costs[numbers], self.keys[numbers]
        return Routes(*by_route, starts, self.arcs[steps], self.heads[steps])

    def apart_from(self, known: Routes) -> Routes:
        """Those that are not among the known ones, each once."""
        seen, new = set(known.keys.tolist()), []
        for number, key in enumerate(self.keys.tolist()):
            if key not in seen:
                seen.add(key)
                new.append(number)
        return self if len(new) == len(self) else self.take(np.array(new, int))

    def owners(self) -> Indices:
        """By step, its route."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def tails(self, fleet: Fleet) -> Ints:
        tails = np.roll(self.heads, 1)
        tails[self.starts[:-1]] = fleet.sources[self.types]
        return tails

    def with_any(self, is_marked_step: Bools) -> Bools:
        """By route, whether one of its steps is marked."""
        return np.logical_or.reduceat(is_marked_step, self.starts[:-1]) if len(self) else is_marked_step

    def visits(self, fleet: Fleet) -> Sparse:
        """For each route, its customers in their order."""
        by_node = Sparse(self.starts, self.heads, np.ones(len(self.heads)), fleet.num_nodes)
        served = by_node.restricted(fleet.customer_of >= 0)
        return Sparse(served.starts, fleet.customer_of[served.indices], served.values, fleet.size)

    def have_cycles(self, fleet: Fleet) -> Bools:
        visits = self.visits(fleet)
        return have_repeats(visits.starts, visits.indices, fleet.size)

    def nodes(self, route: int) -> list[int]:
        """Without its ends."""
        nodes: list[int] = self.heads[self.starts[route] : self.starts[route + 1] - 1].tolist()
        return nodes

    def own_arcs(self, fleet: Fleet, route: int) -> tuple[int, list[int]]:
        """Its type, and its arcs in that type's numbering."""
        vehicle_type, arcs = int(self.types[route]), self.arcs[self.starts[route] : self.starts[route + 1]]
        return vehicle_type, (arcs - fleet.first_arcs[vehicle_type]).tolist()


_NONE = np.zeros(0, np.int32)
NO_ROUTES = Routes(_NONE, np.zeros(0), np.zeros(0, np.uint64), np.zeros(1, np.int32), _NONE, _NONE)
