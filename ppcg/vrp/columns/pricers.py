"""Puts the master's questions to the `Pricer` of each type."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp.decisions import Decision
from ...errors import InputError
from ...pricer import Pricer, Stop
from ...pricing import Pricing, SubsetRow
from ...result import Status
from ..fleet import Route
from ..search import Search
from ..variables import Variables
from .pairs import NodePairs
from .side_by_side import Outcome, SideBySide

_PATHS_PER_ROUND, _FEWEST_PATHS = 50, 15  # of one type; the second in a fleet of many types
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

    def __init__(
        self, variables: Variables, search: Search, pricers: Sequence[Pricer], threads: int = 1
    ) -> None:
        self._variables, self._search, self._pricers = variables, search, pricers
        self._side_by_side = SideBySide(search, threads)
        self._turns = math.ceil(len(pricers) / threads)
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
        most = max(_PATHS_PER_ROUND // math.ceil(len(self._pricers) / 2), _FEWEST_PATHS)
        options: dict[str, Any] = {"max_paths": most, "effort": effort, "threshold": threshold}
        options |= {"farkas": True} if farkas else {}

        def price(kind: int, pricer: Pricer, arguments: dict[str, Any]) -> Pricing:
            return pricer.price(**options, **arguments)

        routes, least, is_proven = [], np.full(len(self._pricers), threshold), True
        start = time.perf_counter()
        for kind, found in self._ask(effort, question, seconds, price).items():
            if found.status == "memory_limit" and seconds == math.inf:
                self._search.stop(Status.MEMORY_LIMIT)
            routes += [Route(kind, path) for path in found.paths]
            least[kind] = threshold if found.none_exists else found.bound
            is_proven &= found.status == "optimal"
        self.seconds += time.perf_counter() - start
        return Answer(routes, least, is_proven)

    def useful_flows(self, question: Question, gap: float, seconds: float) -> Bools:
        """The variables, less the flows that no route with a reduced cost below `gap` uses."""

        def useless(kind: int, pricer: Pricer, arguments: dict[str, Any]) -> list[int]:
            return pricer.useless_arcs(gap=gap, **arguments)

        useful = ~self._variables.mask(self._variables.flows)
        for kind, arcs in self._ask("fixing", question, seconds / self._turns, useless).items():
            useful[np.delete(self._variables.of_arc[kind], arcs)] = True
        return useful

    def routes_below(
        self, question: Question, gap: float, most: int, seconds: float, one_per_set: bool | str = "cost"
    ) -> Answer:
        """For each type and set of nodes, the cheapest route of those with a reduced cost below `gap`;
        `one_per_set` is as for a `Pricer`."""
        routes: dict[int, list[Route]] = {}
        failures: list[int] = []

        def list_routes(kind: int, pricer: Pricer, arguments: dict[str, Any]) -> None:
            if not failures:
                room = max(most - sum(map(len, [*routes.values()])), 1)
                found = self._pricers[kind].paths_below(
                    gap=gap, max_paths=room, one_per_set=one_per_set, reports=False, **arguments
                )
                routes[kind] = [Route(kind, path) for path in found.paths]
                failures.extend([kind] * (found.status != "optimal"))

        self._ask("listing", question, seconds * min(2 / self._turns, 1), list_routes)
        listed = [route for kind in sorted(routes) for route in routes[kind]]
        return Answer(listed, np.full(len(self._pricers), -np.inf), not failures)

    def _ask(
        self,
        job: str,
        question: Question,
        seconds: float,
        ask: Callable[[int, Pricer, dict[str, Any]], Outcome],
    ) -> dict[int, Outcome]:
        """By each type that may be driven, the outcome of `ask` with the arguments for its pricer."""
        is_relaxed = question.allowed[self._variables.cycle]
        pricers = self.relaxed if self.relaxed and is_relaxed else self._pricers
        arguments = dict(self._arguments(question))

        def call(kind: int, stop: Stop | None) -> Outcome:
            own = arguments[kind] | {"time_limit": min(seconds, self._search.seconds_left), "stop": stop}
            # A user's own pricer need not know the arguments that it is never given.
            return ask(kind, pricers[kind], {name: value for name, value in own.items() if value is not None})

        outcomes = self._side_by_side.run(job, [partial(call, kind) for kind in arguments])
        return dict(zip(arguments, outcomes, strict=True))

    def _arguments(self, question: Question) -> Iterator[tuple[int, dict[str, Any]]]:
        variables, (reduced, allowed, decisions, subset_rows) = self._variables, question
        fleet = variables.fleet
        if np.abs(reduced[np.append(variables.visits, variables.kinds)]).max() > _LARGEST_DUAL:
            raise DualsTooLargeError("costs that no solution avoids are too large; scale them down")
        duals = np.append(-reduced[variables.visits], 0.0)[fleet.customer_of]
        pairs = self.pairs.for_pricer(duals, reduced, allowed, decisions)
        for kind in np.flatnonzero(allowed[variables.kinds] & (fleet.most > 0)).tolist():
            flows, own_duals = variables.of_arc[kind], duals
            arc_duals, is_open = -reduced[flows], allowed[flows]
            if len(assignments := variables.assignments[kind]):
                own_duals = duals - np.append(reduced[assignments], 0.0)[fleet.customer_of]
                may_visit = np.append(allowed[assignments], True)[fleet.customer_of]
                is_open &= may_visit[fleet.problems[kind].arcs[:, 1]]
            arguments = {
                "duals": own_duals,
                "fleet_dual": -reduced[variables.kinds[kind]],
                "arc_duals": arc_duals if arc_duals.any() else None,
                "forbidden_arcs": None if is_open.all() else np.flatnonzero(~is_open),
                "subset_rows": subset_rows or None,
            }
            yield kind, pairs | arguments
