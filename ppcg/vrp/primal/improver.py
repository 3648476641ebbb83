"""Runs the local searches beside the tree, or in turns with it."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Iterator

import numpy as np

from ..._support.threads import join_fully
from ...result import Status
from ..master.point import Point
from ..master.routes import Routes
from ..model.fleet import Route
from ..search.active import ActiveNode
from ..search.context import Context
from ..search.step import Outcome, Result
from .local_search import LocalSearch
from .more_visits import MoreVisits
from .pyvrp import PyVrpSearch

Plan = list[tuple[int, list[int]]]  # each route is a type's number, and arcs of that type's problem

_SLICE = 0.02  # of work, between two looks at what the others have found
_EARLY_END = 0.8  # a last annealing that the limit cuts short is wasted
_REST_SECONDS = 0.05
_ROUTES_PER_WORK = 2000  # that go to the pool; checking more would slow the search
_WORK_PER_STEP = 3e-7  # of the path check, and twenty times as much for each rule


class Improver:
    """As a step, it hands the LP's routes to the searches, and gives them a turn if they have no thread."""

    name = "local search"
    learns = ("work",)

    def __init__(self, context: Context) -> None:
        self._context, self._settings = context, context.settings.primal
        fleet, budget = context.fleet, context.budget
        is_large = fleet.num_arcs >= self._settings.planned_arcs
        self._pyvrp_share = self._settings.large_pyvrp_share if is_large else self._settings.pyvrp_share
        self._own: LocalSearch | None = None
        self._pyvrp: PyVrpSearch | None = None
        self._more_visits = MoreVisits(fleet, budget) if (fleet.least_visits > 1).any() else None
        if self._settings.local_search and context.memory.claim(LocalSearch.bytes_needed(fleet)):
            self._own = LocalSearch(fleet, context.new_seed(), budget.should_stop)
            if is_large:
                self._own.plan_for(self._expected_work())
        if self._settings.pyvrp and not budget.should_stop():
            self._pyvrp = PyVrpSearch(fleet, context.new_seed(), context.memory.claim)
        self.hint: Plan | None = [(number, path.arcs) for number, path in context.part_of_a_plan]
        self._checking = self._paid = self._next_hint = self._work_elsewhere = 0.0
        self.credit = 0.0  # the work of workers' searches, which may take the place of its turns
        self._offered = self._suggested = math.inf  # the costs of the last plans from our search, and to it
        self._is_beside = self._has_seen_a_proof = self._has_started = False
        self._heeded = 0  # of the lazy constraints
        self._turn = threading.Lock()
        self.has_found = context.incumbent.routes is not None and bool(context.experience) and self.is_working

    @property
    def work(self) -> float:
        """All that counts towards its share, also of an earlier search or of another process."""
        return self._work_here + self._work_elsewhere

    @work.setter
    def work(self, work: float) -> None:
        self._work_elsewhere = work - self._work_here

    @property
    def _work_here(self) -> float:
        return self._checking + sum(own.work for own in (self._own, self._pyvrp, self._more_visits) if own)

    @property
    def is_working(self) -> bool:
        return self._own is not None or bool(self._pyvrp and self._pyvrp.is_working)

    def __call__(self, node: ActiveNode) -> Outcome:
        budget = self._context.budget
        self._has_seen_a_proof |= node.has_proof
        if self.is_working and node.is_solved and budget.work > self._next_hint:
            self.hint, self._next_hint = _rounded(node.point), budget.work + 3 * _SLICE
        if not self._is_beside:
            share = self._settings.share
            due = share * (budget.work - self.work) / (1 - share)
            if (spared := min(self.credit, due - self.work)) > 0:
                self.credit, self.work = self.credit - spared, self.work + spared
            if not self.credit:
                self.work_until(due)
        return Result.NOTHING

    def take_hint(self) -> Plan | None:
        """Each is used once, here or by a worker."""
        hint, self.hint = self.hint, None
        return hint

    def work_until(self, work: float) -> None:
        """In this thread, while the other one rests."""
        budget = self._context.budget
        with self._turn:
            while self.is_working and self.work < work and not budget.should_stop():
                budget.spend(self._run(min(_SLICE, work - self.work + _SLICE / 10)))

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """It has a head start. After that it runs in a thread, if there is one to spare."""
        context = self._context
        runs_python = context.fleet.has_lazy_rows or any(rule._runs_python for rule in context.fleet.rules)
        has_thread = context.threads > 1 and not runs_python
        per_customer = self._settings.head_start_beside if has_thread else self._settings.head_start
        if not self._has_started:
            self.work_until(
                self.work + min(per_customer * context.fleet.size, self._settings.most_head_start)
            )
        self._has_started = True
        if not (has_thread and self.is_working):
            yield
            return
        ended, errors = threading.Event(), list[BaseException]()
        thread = threading.Thread(
            target=self._run_beside, args=(ended, errors), name="ppcg routes", daemon=True
        )
        self._is_beside = True
        try:
            thread.start()
            yield
        finally:
            ended.set()
            join_fully(thread)
            self._is_beside = False
        if errors:
            raise errors[0]

    def _expected_work(self) -> float:
        """Of our own search, if the solve runs to its limits."""
        context, settings = self._context, self._settings
        share = settings.share if context.threads < 2 else 1.0
        return _EARLY_END * share * (1 - self._pyvrp_share) * context.budget.horizon

    def _run_beside(self, ended: threading.Event, errors: list[BaseException]) -> None:
        budget = self._context.budget
        try:
            while self.is_working and not (ended.is_set() or budget.should_stop()):
                if self._is_ahead() or not self._turn.acquire(blocking=False):
                    ended.wait(_REST_SECONDS)
                    continue
                try:
                    budget.work_beside += self._run(_SLICE)
                finally:
                    self._turn.release()
        except BaseException as error:
            errors.append(error)
            budget.stop(Status.INTERRUPTED)

    def _is_ahead(self) -> bool:
        context, settings = self._context, self._settings
        is_close = context.incumbent.progress().gap <= settings.small_gap
        share = settings.small_gap_share if is_close else settings.share_beside
        return self._has_seen_a_proof and self.work > settings.eager_work + share * context.budget.work

    def _run(self, work: float) -> float:
        """One slice of the search that is behind its share. Returns the work that is not paid for yet."""
        context, own, pyvrp = self._context, self._own, self._pyvrp
        self._pass_on_hints()
        is_due = pyvrp and pyvrp.is_working and pyvrp.work <= self._pyvrp_share * self._work_here
        if own is not None and not is_due:
            own.run(work, context.budget.should_stop)
            if own.cost < min(self._offered, context.incumbent.cost):
                self._offered = own.cost
                self._offer(own.best())
                self._pass_on_lazy_constraints(own)
            routes = own.take_routes(1 + int(_ROUTES_PER_WORK * work))
        else:
            assert pyvrp is not None
            pyvrp.run(work, context.budget.should_stop)
            self._offer(pyvrp.take_best())
            routes = pyvrp.take_routes(1 + int(_ROUTES_PER_WORK * work))
        context.pool.add(Routes.of(context.fleet, self._checked(routes)))
        unpaid, self._paid = self._work_here - self._paid, self._work_here
        return unpaid

    def _pass_on_hints(self) -> None:
        hint, incumbent = self.take_hint(), self._context.incumbent
        for search in (self._own, self._pyvrp):
            if search and hint:
                search.suggest(hint)
        if (
            self._own
            and incumbent.routes
            and incumbent.cost < min(self._suggested, self._offered, self._own.cost)
        ):
            self._suggested = incumbent.cost
            self._own.suggest((number, path.arcs) for number, path in incumbent.routes)

    def _pass_on_lazy_constraints(self, own: LocalSearch) -> None:
        """Once its best plan has broken one."""
        incumbent = self._context.incumbent
        if own.cost < incumbent.cost - 1e-9 * abs(own.cost) and len(incumbent.referee.lazy) > self._heeded:
            self._heeded, self._offered, self._suggested = len(incumbent.referee.lazy), math.inf, math.inf
            own.heed(incumbent.referee.lazy)

    def _offer(self, plan: Plan | None) -> None:
        if plan is not None and self._more_visits:  # such a plan is a start, and no reason for dives to rest
            self._context.incumbent.offer(self._more_visits.completed(self._checked(plan)))
        elif plan is not None:
            self._context.incumbent.offer(self._checked(plan))
            self.has_found = self._context.incumbent.routes is not None

    def _checked(self, plan: Plan) -> list[Route]:
        fleet = self._context.fleet
        for number, arcs in plan:
            self._checking += _WORK_PER_STEP * (15 + len(arcs)) * (1 + 6 * len(fleet.problems[number].rules))
        return [fleet.route(number, arcs) for number, arcs in plan]


def _rounded(point: Point) -> Plan:
    """As many routes as the LP has: each time the one with the most weight on customers that are left."""
    fleet, visits, types = point.fleet, point.visits, point.routes.types
    is_open, vehicles, sizes = np.ones(fleet.size), fleet.most.copy(), np.diff(visits.starts).clip(min=1)
    plan = []
    for _ in range(math.ceil(point.values.sum() - 0.3)):
        weights = point.values * (visits.dot(is_open) / sizes) ** 4 * (vehicles[types] > 0)
        if weights[best := int(weights.argmax())] > 0:
            plan.append(point.routes.own_arcs(fleet, best))
            is_open[visits.indices[visits.starts[best] : visits.starts[best + 1]]] = 0
            vehicles[types[best]] -= 1
    return plan
