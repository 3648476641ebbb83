"""Puts the master's questions to the `Pricer` of each type."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._support.validate import LARGEST_VALUE, Floats
from ...errors import InputError
from ...pricer import Pricer, Stop
from ...pricing import ArcFixing, PathArrays, Pricing
from ..master.duals import Duals
from ..master.routes import Routes
from ..master.rows import Restrictions
from ..model.fleet import Fleet
from ..search.budget import Budget
from ..search.memory import Memory
from ..search.node import NgSets
from .ng_sets import NgSetStore
from .side_by_side import Answer, SideBySide
from .source import Found

_FEWEST_PATHS = 15  # of one type, in a fleet of many
_WORK_PER_CALL, _WORK_PER_ARC, _WORK_PER_STEP, _WORK_PER_LISTED_STEP = 1.5e-4, 5e-9, 8e-8, 1e-8


class DualsTooLargeError(InputError):
    """Costs near the largest that a problem may have can need duals beyond that."""


class Pricers:
    """Each type has one for elementary routes and one for ng-routes, built when it is first asked.

    `given` ones, which may be a user's own, take the place of both wherever cycles are allowed.
    """

    def __init__(
        self, fleet: Fleet, budget: Budget, memory: Memory, ng_sets: NgSetStore, threads: int
    ) -> None:
        self._fleet, self._budget, self._memory, self._ng_sets = fleet, budget, memory, ng_sets
        types = len(fleet.problems)
        at_once = 1 if any(rule._runs_python for rule in fleet.rules) else min(threads, types)
        self._side_by_side, self._threads = SideBySide(budget, at_once), threads // at_once
        self._elementary: Sequence[Pricer] = ()
        self._relaxed: Sequence[Pricer] = ()
        self._sets_in_use: NgSets | None = None
        self.given: Sequence[Pricer] = ()
        self.seconds = 0.0  # of `price`

    @property
    def labels(self) -> int:
        return sum(pricer.labels for pricer in (*self._elementary, *self._relaxed))

    def build(self, ng_sets: Any = None) -> list[Pricer]:
        budget = self._budget
        make = partial(
            Pricer, threads=self._threads, memory_limit=self._memory.for_labels, stop=budget.should_stop
        )
        pricers = [
            make(own, ng_sets=ng_sets, time_limit=budget.seconds_left) for own in self._fleet.priced_problems
        ]
        budget.spend(sum(pricer.work for pricer in pricers))
        return pricers

    def use_ng_sets(self) -> None:
        """Raises InputError if a route could circle for ever, or there is no room for more pricers."""
        if self._sets_in_use is self._ng_sets.sets:
            return
        if not (self._relaxed or self._memory.claim_for_pricers()):
            raise InputError("the memory limit leaves no room for pricers of ng-routes")
        sets = self._ng_sets.for_pricer()
        for pricer in self._relaxed:
            work = pricer.work
            pricer.set_ng_sets(sets)
            self._budget.spend(pricer.work - work)
        self._relaxed, self._sets_in_use = self._relaxed or self.build(sets), self._ng_sets.sets

    def price(
        self,
        duals: Duals,
        allowed: Restrictions,
        effort: str,
        threshold: float,
        most: int,
        work: float = math.inf,
    ) -> Found:
        """About `most` routes in all. Each type may take so much `work`."""
        types, start = len(self._fleet.problems), time.perf_counter()
        options: dict[str, Any] = {"effort": effort, "threshold": threshold}
        options["max_paths"] = max(most // math.ceil(types / 2), _FEWEST_PATHS)
        options |= {"farkas": True} if duals.is_costless else {}

        def price(pricer: Pricer, arguments: dict[str, Any]) -> Pricing:
            return pricer.price(**options, **arguments)

        answers, least = (
            self._ask(effort, self._chosen(allowed), duals, allowed, work, price),
            np.zeros(types),
        )
        for number, answer in answers.items():
            least[number] = threshold if answer.none_exists else answer.bound
        self.seconds += time.perf_counter() - start
        parts = [Routes.of_type(self._fleet, number, answer.paths) for number, answer in answers.items()]
        reduced = np.array([path.reduced_cost for answer in answers.values() for path in answer.paths])
        self._budget.spend(_WORK_PER_STEP * sum(len(part.arcs) for part in parts))
        return _found(parts, reduced, answers.values(), least)

    def fixings(
        self, duals: Duals, allowed: Restrictions, gap: float, work: float
    ) -> tuple[ArcFixing | None, ...]:
        """For each type that may be driven, what its routes with a reduced cost below `gap` may use."""

        def fix(pricer: Pricer, arguments: dict[str, Any]) -> ArcFixing:
            return pricer.fix_arcs(gap=gap, **arguments)

        types = len(self._fleet.problems)
        answers = self._ask("fixing", self._chosen(allowed), duals, allowed, work / types, fix)
        return tuple(map(answers.get, range(types)))

    def routes_below(
        self,
        duals: Duals,
        allowed: Restrictions,
        gap: float,
        most: int,
        work: float,
        one_per_set: bool | str,
        tallies: Floats | None = None,
    ) -> Found:
        """Elementary routes with a reduced cost below `gap`; the last two are as for a `Pricer`."""
        so_far: list[PathArrays] = []

        def list_routes(pricer: Pricer, arguments: dict[str, Any]) -> PathArrays:
            if any(answer.status != "optimal" for answer in so_far):
                arguments = arguments | {"work_limit": 0}
            room = max(most - sum(map(len, so_far)), 1)
            answer = pricer.paths_below(
                gap=gap, max_paths=room, one_per_set=one_per_set, elementary=True, as_arrays=True, **arguments
            )
            so_far.append(answer)
            return answer

        types = len(self._fleet.problems)
        share = work * min(2 / types, 1)
        answers = self._ask("listing", self._chosen(allowed), duals, allowed, share, list_routes, tallies)
        return self._listed(answers)

    def best_routes(self, duals: Duals, allowed: Restrictions, threshold: float, most: int) -> Found:
        """For each type its `most` best elementary routes below the threshold, if it `is_proven`."""
        options: dict[str, Any] = {"elementary": True, "farkas": duals.is_costless}

        def list_routes(pricer: Pricer, arguments: dict[str, Any]) -> PathArrays:
            return pricer.paths_below(gap=threshold, max_paths=most, as_arrays=True, **options, **arguments)

        answers = self._ask("listing", self._chosen(allowed), duals, allowed, math.inf, list_routes)
        is_proven = all(answer.status in ("optimal", "path_limit") for answer in answers.values())
        return self._listed(answers)._replace(is_proven=is_proven)

    def _listed(self, answers: dict[int, PathArrays]) -> Found:
        parts = [
            Routes.of_arrays(self._fleet, k, own.starts, own.arcs, own.costs) for k, own in answers.items()
        ]
        reduced = np.concatenate([[], *(answer.reduced_costs for answer in answers.values())])
        self._budget.spend(_WORK_PER_LISTED_STEP * sum(len(part.arcs) for part in parts))
        return _found(parts, reduced, answers.values(), np.full(len(self._fleet.problems), -np.inf))

    def _chosen(self, allowed: Restrictions) -> Sequence[Pricer]:
        if allowed.is_elementary or not (self.given or self._ng_sets.sets):
            return self._elementary_ones()
        if not self.given:
            self.use_ng_sets()
        return self.given or self._relaxed

    def _elementary_ones(self) -> Sequence[Pricer]:
        self._elementary = self._elementary or self.build()
        return self._elementary

    def _ask(
        self,
        job: str,
        pricers: Sequence[Pricer],
        duals: Duals,
        allowed: Restrictions,
        work: float,
        ask: Callable[[Pricer, dict[str, Any]], Answer],
        tallies: Floats | None = None,
    ) -> dict[int, Answer]:
        """By each type that may be driven, what `ask` gives with the arguments for its pricer."""
        budget, arguments = self._budget, dict(self._arguments(duals, allowed, tallies))
        work = min(work, budget.work_left / max(len(arguments), 1) + 1e-3)

        def call(number: int, stop: Stop | None) -> tuple[Answer, float]:
            limits = {"time_limit": 0.0 if budget.status else budget.seconds_left, "stop": stop}
            own = arguments[number] | limits | {"work_limit": work if work < math.inf else None}
            # A user's own pricer need not count its work, nor know the arguments that it is never given.
            before = getattr(pricers[number], "work", 0.0)
            answer = ask(pricers[number], {name: value for name, value in own.items() if value is not None})
            return answer, getattr(pricers[number], "work", 0.0) - before

        answers = self._side_by_side.run(job, [partial(call, number) for number in arguments])
        budget.spend(_WORK_PER_CALL * len(arguments) + _WORK_PER_ARC * self._fleet.num_arcs)
        return dict(zip(arguments, answers, strict=True))

    def _arguments(
        self, duals: Duals, allowed: Restrictions, tallies: Floats | None
    ) -> Iterator[tuple[int, dict[str, Any]]]:
        fleet = self._fleet
        if np.abs(duals.values).max() > LARGEST_VALUE / 4:
            raise DualsTooLargeError("costs that no solution avoids are too large; scale them down")
        charges = duals.charges()
        pairs = {
            name: [[fleet.names[node] for node in pair] for pair in listed] or None
            for name, listed in (("together", allowed.together), ("apart", allowed.apart))
        }
        for number in np.flatnonzero(allowed.most > 0).tolist():
            is_open = allowed.arcs[fleet.arcs_of(number)]
            arguments = {
                "duals": charges.nodes[number],
                "fleet_dual": charges.routes[number],
                "arc_duals": None if charges.arcs is None else charges.arcs[fleet.arcs_of(number)],
                "forbidden_arcs": None if is_open.all() else np.flatnonzero(~is_open),
                "fixing": allowed.fixings and allowed.fixings[number],
                "subset_rows": charges.subset_rows or None,
                "tallies": None if tallies is None else tallies[fleet.arcs_of(number)],
            }
            yield number, pairs | arguments


def _found(
    parts: list[Routes], reduced: Floats, answers: Iterable[Pricing | PathArrays], least: Floats
) -> Found:
    statuses = {answer.status for answer in answers}
    return Found(Routes.join(parts), least, statuses <= {"optimal"}, 0.0, reduced, "memory_limit" in statuses)
