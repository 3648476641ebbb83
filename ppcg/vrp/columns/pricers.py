"""Puts the master's questions to the `Pricer` of each type."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp.decisions import Decision
from ...errors import InputError
from ...pricer import Pricer
from ...pricing import SubsetRow
from ...result import Status
from ..fleet import Route
from ..search import Search
from ..variables import Variables
from .pairs import NodePairs

_PATHS_PER_ROUND = 50
_LARGEST_DUAL = 1e30  # that a pricer takes


class DualsTooLargeError(InputError):
    """Costs near the largest that a problem may have can need duals beyond that."""


class Question(NamedTuple):
    """The reduced costs of the variables, and what a node of the tree allows."""

    reduced: Floats
    allowed: Bools
    decisions: Sequence[Decision] = ()
    subset_rows: Sequence[SubsetRow] = ()


class Answer(NamedTuple):
    routes: list[Route]
    least: Floats  # by type, a bound on the reduced costs of its routes
    is_proven: bool  # that the best routes are among these


class Pricers:
    """`pricers` are for elementary routes. `relaxed` ones take their place where cycles are allowed."""

    def __init__(self, variables: Variables, search: Search, pricers: Sequence[Pricer]) -> None:
        self._variables, self._search, self._pricers = variables, search, pricers
        self.relaxed: Sequence[Pricer] | None = None
        self.pairs = NodePairs(variables)
        self.seconds = 0.0

    def price(
        self,
        question: Question,
        effort: str,
        threshold: float,
        seconds: float = math.inf,
        farkas: bool = False,
    ) -> Answer:
        routes, least, is_proven = [], np.full(len(self._pricers), threshold), True
        start = time.perf_counter()
        for kind, pricer, arguments in self._calls(question, seconds):
            arguments |= {"farkas": True} if farkas else {}
            found = pricer.price(max_paths=_PATHS_PER_ROUND, effort=effort, threshold=threshold, **arguments)
            if found.status == "memory_limit" and seconds == math.inf:
                self._search.stop(Status.MEMORY_LIMIT)
            routes += [Route(kind, path) for path in found.paths]
            least[kind] = threshold if found.none_exists else found.bound
            is_proven &= found.status == "optimal"
        self.seconds += time.perf_counter() - start
        return Answer(routes, least, is_proven)

    def useful_flows(self, question: Question, gap: float, seconds: float) -> Bools:
        """The variables, less the flows that no route with a reduced cost below `gap` uses."""
        useful = ~self._variables.mask(self._variables.flows)
        for kind, pricer, arguments in self._calls(question, seconds):
            useful[np.delete(self._variables.of_arc[kind], pricer.useless_arcs(gap=gap, **arguments))] = True
        return useful

    def routes_below(self, question: Question, gap: float, most: int, seconds: float) -> Answer:
        """For each type and set of nodes, the cheapest route of those with a reduced cost below `gap`."""
        routes, is_proven = [], True
        for kind, _, arguments in self._calls(question, seconds):
            pricer = self._pricers[kind]
            found = pricer.paths_below(gap=gap, max_paths=most, one_per_set="cost", **arguments)
            routes += [Route(kind, path) for path in found.paths]
            if not (is_proven := found.status == "optimal"):
                break
        return Answer(routes, np.full(len(self._pricers), -np.inf), is_proven)

    def _calls(self, question: Question, seconds: float) -> Iterator[tuple[int, Pricer, dict[str, Any]]]:
        variables, (reduced, allowed, decisions, subset_rows) = self._variables, question
        if np.abs(reduced[np.append(variables.visits, variables.kinds)]).max() > _LARGEST_DUAL:
            raise DualsTooLargeError("costs that no solution avoids are too large; scale them down")
        duals = np.append(-reduced[variables.visits], 0.0)[variables.fleet.customer_of]
        pairs = self.pairs.for_pricer(duals, reduced, allowed, decisions)
        pricers = self.relaxed if self.relaxed and allowed[variables.cycle] else self._pricers
        for kind in np.flatnonzero(allowed[variables.kinds]).tolist():
            flows = variables.of_arc[kind]
            arc_duals, forbidden = -reduced[flows], np.flatnonzero(~allowed[flows])
            arguments = {
                "duals": duals,
                "fleet_dual": -reduced[variables.kinds[kind]],
                "arc_duals": arc_duals if arc_duals.any() else None,
                "forbidden_arcs": forbidden if len(forbidden) else None,
                "subset_rows": subset_rows or None,
                "time_limit": min(seconds, self._search.seconds_left),
                "stop": self._search.should_stop if self._search.callback else None,
            }
            # A user's own pricer need not know the arguments that it is never given.
            yield kind, pricers[kind], pairs | {k: v for k, v in arguments.items() if v is not None}
