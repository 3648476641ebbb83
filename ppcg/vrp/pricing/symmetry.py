"""Keeps a symmetric problem symmetric when arcs are closed, since its pricer then labels one way only.

This only ever opens more arcs, so no proof rests on it.
"""

from __future__ import annotations

import numpy as np

from ..._support.validate import Bools
from ...bcp.numerics import Indices
from ..model.fleet import Fleet, only_grows

_MOST_ARCS = 3_000_000  # beyond, finding the reverses would hold up a time limit


class Symmetry:
    def __init__(self) -> None:
        self._known: Indices | None = None

    def with_reverses(self, fleet: Fleet, arcs: Indices) -> Indices:
        """Each followed by its reverse, or by itself in a type that is not symmetric."""
        return np.column_stack([arcs, self._reverses(fleet)[arcs]]).ravel()

    def both_ways(self, fleet: Fleet, is_open: Bools) -> Bools:
        return is_open | is_open[self._reverses(fleet)]

    def _reverses(self, fleet: Fleet) -> Indices:
        if self._known is None:
            self._known = np.arange(fleet.num_arcs, dtype=np.int32)
            for number in range(len(fleet.problems) if fleet.num_arcs <= _MOST_ARCS else 0):
                if (reverses := _reverses_if_symmetric(fleet, number)) is not None:
                    self._known[fleet.arcs_of(number)] = reverses + fleet.first_arcs[number]
        return self._known


def _reverses_if_symmetric(fleet: Fleet, vehicle_type: int) -> Indices | None:
    problem = fleet.problems[vehicle_type]
    if not (
        problem.source == problem.target
        and all(rule._is_reversible for rule in problem.rules)
        and all(resource.windows is None and only_grows(resource) for resource in problem.resources)
        and problem.num_arcs
    ):
        return None
    reverses = fleet.arc_index(vehicle_type).reverses()
    values = [problem.costs, *(resource.arc for resource in problem.resources if resource.arc is not None)]
    return reverses if reverses is not None and all((own == own[reverses]).all() for own in values) else None
