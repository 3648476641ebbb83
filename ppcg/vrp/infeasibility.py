"""Finds out why a routing problem has no solution."""

from __future__ import annotations

import numpy as np

from ..pricer import Pricer
from ..problem import Problem
from ..result import Status
from .generation import ColumnGeneration
from .master import Master

_MOST_NAMES = 10


class Diagnosis:
    """Works on the problem without its costs, in the time that `generation` has left."""

    def __init__(self, generation: ColumnGeneration, problem: Problem) -> None:
        self._generation = generation
        self._problem = problem.replace(costs=np.zeros(problem.num_arcs), node_costs=None)
        self._pricer = Pricer(self._problem, threads=1)

    def cause(self, vehicles: int | None) -> str | None:
        """None if no plain cause is proven."""
        if unreached := self._unreached():
            names = ", ".join(map(self._name, unreached[:_MOST_NAMES]))
            more = f" and {len(unreached) - _MOST_NAMES} more" if len(unreached) > _MOST_NAMES else ""
            return f"no feasible route reaches customer{'s' * (len(unreached) > 1)} {names}{more}"
        if vehicles is not None and self.status_with(None) is Status.OPTIMAL:
            return f"a fleet of {vehicles} is too small to serve every customer"
        return None

    def status_with(self, vehicles: int | None) -> Status | None:
        """It is "optimal" if the LP has a solution with that fleet."""
        master = Master(self._problem, vehicles)
        return ColumnGeneration(master, self._pricer, self._generation.seconds_left, None).generate()

    def _unreached(self) -> list[int]:
        """Pays for the customers that no known route visits, until no route collects anything."""
        prizes = np.ones(self._problem.num_nodes)
        prizes[self._problem.source] = 0
        for rows in self._generation.master.rows_of:
            if len(set(rows)) == len(rows):
                prizes[rows] = 0
        while prizes.any():
            found = self._pricer.price(prizes, threshold=-0.5, time_limit=self._generation.seconds_left)
            if not found.paths:
                return np.flatnonzero(prizes).tolist() if found.none_exists else []
            for path in found.paths:
                prizes[self._problem.arcs[path.arcs, 1]] = 0
        return []

    def _name(self, node: int) -> str:
        """As routes list it, and as its file does where that differs."""
        if self._problem.node_labels is not None:
            return repr(self._problem.node_labels[node])
        first = self._problem.metadata.get("first_node", 0)
        return f"{node} (node {node + first} of the file)" if first else str(node)
