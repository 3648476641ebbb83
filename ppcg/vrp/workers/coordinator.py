"""Keeps the tree, and hands its nodes to the workers."""

from __future__ import annotations

import itertools
import logging
import math
import pickle
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from typing import Any

from ..._support.warn import warn
from ...errors import InputError
from ...result import Status
from ..branching.strong import tried
from ..master.routes import NO_ROUTES
from ..search.active import ActiveNode
from ..search.context import Context
from ..search.log import ProofLog
from ..search.node import Node
from ..search.open_nodes import OpenNodes
from ..search.searcher import Searcher
from ..search.step import Outcome, Result
from .crew import Crew, crew_for
from .messages import SHARED_PSEUDO_COSTS, STOP, Answer, Errand, Job, Plan, Standing, Task, shortened

logger = logging.getLogger("ppcg")

_POLL_SECONDS, _GRACE_SECONDS = 0.05, 1.0  # the second for the nodes to come back after a stop
_LEAST_SLICE, _SLICE_PER_WORKER = 0.4, 0.02  # of work in a task; many workers must not ask too often
_LOCAL_SEARCH_SLICE = 0.25
_LEAST_WORK_LIMIT = 0.05
_MOST_NODES = 4  # in one task
_TRIALS_PER_NODE = 6  # that strong branching has at the least
_MOST_LOSSES, _LOSSES_PER_WORKER = 20, 4  # in a row, after which the executor is given up


class Coordinator:
    """It works on the first nodes itself, while the workers search for plans and try its branches.

    A node stays among the `held` ones until its answer is back. So a task that is lost is only sent again.
    """

    name = "workers"

    def __init__(self, context: Context, job: Job, workers: int, executor: Any) -> None:
        self._context, self._job, self._workers, self._executor = context, job, workers, executor
        self._serial = itertools.count(1)
        self._running: dict[Future[bytes | None], tuple[Task, bytes]] = {}
        self._trials: dict[int, tuple[float, Node]] = {}
        self._announced, self._losses, self._last_loss = math.inf, 0, ""
        self._is_local_search_working, self._has_answered = True, False
        self._pools_to_send = 2 * workers  # with the first nodes, so that most workers get one
        self._crew: Crew

    def __call__(self, node: ActiveNode) -> Outcome:
        """As a step of its own nodes. Its own work takes the place of one worker's."""
        self._collect(0)
        self._keep_busy(self._workers - 1)
        return Result.NOTHING

    def explore(self, searcher: Searcher, node_limit: float) -> Status | None:
        """Returns the limit that it met, if it is the tree's own."""
        context, enough = self._context, max(2, self._workers // _TRIALS_PER_NODE)
        self._searcher, log = searcher, ProofLog(context)
        searcher.steps.share_with(self, self._try_children, self._workers // 2)
        with closing(crew_for(self._job, self._workers, self._executor)) as self._crew:
            try:
                limit = searcher.run(
                    log, node_limit, lambda is_within: not is_within and len(self._open) >= enough
                )
                limit = limit or self._share_nodes(node_limit)
            finally:
                self._recall()
        if self._is_given_up and not (limit or context.budget.should_stop()):
            warn(f"{self._losses} tasks in a row were lost, so the proof goes on here: {self._last_loss}")
            return searcher.run(log, node_limit)
        return limit

    @property
    def _open(self) -> OpenNodes:
        return self._context.open_nodes

    @property
    def _is_given_up(self) -> bool:
        return self._losses >= _MOST_LOSSES + _LOSSES_PER_WORKER * self._workers

    def _share_nodes(self, node_limit: float) -> Status | None:
        context, held = self._context, self._open.held
        while (self._open or held) and not (context.budget.should_stop() or self._is_given_up):
            if self._open.nbytes > context.memory.for_nodes:
                return Status.MEMORY_LIMIT
            while self._open and len(self._running) < self._workers and not self._is_given_up:
                granted = sum(
                    task.node_limit for task, _ in self._running.values() if task.errand is Errand.NODES
                )
                left = math.inf if node_limit == math.inf else node_limit - context.stats.nodes - granted
                if left < 1 and self._open.bound <= context.incumbent.cutoff:
                    if not held:
                        return Status.NODE_LIMIT
                    break
                self._send_nodes(left if left == math.inf else max(left // self._workers, 1))
            if not self._open:
                self._keep_busy(self._workers if held else 0)
            self._collect(_POLL_SECONDS)
            self._raise_bound()
        return None

    def _send_nodes(self, node_limit: float) -> None:
        """While others are idle or nearly so, a task ends with its first node and hands back the children."""
        serial, cutoff = next(self._serial), self._context.incumbent.cutoff
        count = min(max(len(self._open) // (2 * self._workers), 1), _MOST_NODES)
        with self._open.changing():
            if nodes := [node for node in (self._open.pop() for _ in range(count)) if node.bound <= cutoff]:
                self._open.held[serial] = nodes
        if nodes:
            is_scarce = len(self._open) + len(self._open.held) < 2 * self._workers
            work = 0.0 if is_scarce else max(_LEAST_SLICE, _SLICE_PER_WORKER * self._workers)
            self._send(Errand.NODES, serial, shortened(nodes), work, node_limit)

    def _keep_busy(self, count: int) -> None:
        for _ in range(count - len(self._running) if self._is_local_search_working else 0):
            self._send(Errand.LOCAL_SEARCH, next(self._serial), (), _LOCAL_SEARCH_SLICE)

    def _try_children(self, children: Sequence[Node]) -> list[tuple[float, Node]]:
        """A trial that does not come back is made here."""
        context, serials = self._context, [next(self._serial) for _ in children]
        waiting = list(zip(serials, children, strict=True))
        while not (context.budget.should_stop() or self._is_given_up):
            while waiting and len(self._running) < self._workers:
                serial, child = waiting.pop(0)
                self._send(Errand.TRIAL, serial, [child], math.inf)
            if not (waiting or any(task.errand is Errand.TRIAL for task, _ in self._running.values())):
                break
            if not self._has_answered and not self._collect(
                _GRACE_SECONDS
            ):  # a cluster may have no workers yet
                break
            self._collect(_POLL_SECONDS)
        pairs = zip(serials, children, strict=True)
        return [
            self._trials.pop(own) if own in self._trials else tried(child, context) for own, child in pairs
        ]

    def _send(
        self, errand: Errand, serial: int, nodes: Sequence[Node], work: float, node_limit: float = 0
    ) -> None:
        context, budget = self._context, self._context.budget
        limits = budget.seconds_left, max(budget.work_left / self._workers, _LEAST_WORK_LIMIT), node_limit
        rates = context.pseudo_costs.latest(SHARED_PSEUDO_COSTS if errand is Errand.NODES else 0)
        standing = Standing(budget.work, budget.work + budget.work_beside, self._searcher.experience(), rates)
        plan, cutoff, hint, routes = Plan.of(context), context.incumbent.cutoff, None, NO_ROUTES
        if errand is Errand.LOCAL_SEARCH:
            hint = self._searcher.improver.take_hint()
        elif errand is Errand.NODES and self._pools_to_send:
            routes = context.pool.routes()
            self._pools_to_send -= 1
        task = Task(errand, serial, nodes, plan, cutoff, work, *limits, standing, hint, routes)
        self._submit(task, pickle.dumps(task, pickle.HIGHEST_PROTOCOL), with_job=False)

    def _submit(self, task: Task, pickled: bytes, with_job: bool) -> None:
        if self._is_given_up:
            return self._put_back(task)
        try:
            self._running[self._crew.submit(pickled, with_job)] = task, pickled
        except InputError:
            raise
        except Exception as error:
            self._lose(task, error)

    def _collect(self, seconds: float) -> int:
        """Takes the answers that are there, or that come so soon. Returns their number."""
        if self._running and seconds:
            wait(self._running, seconds, FIRST_COMPLETED)
        done = [future for future in self._running if future.done()]
        for future in done:
            task, pickled = self._running.pop(future)
            if future.cancelled() or future.exception() is not None:
                self._lose(task, "it was cancelled" if future.cancelled() else future.exception())
            elif (answer := future.result()) is not None:
                self._take(task, pickle.loads(answer))
            elif self._announced == STOP:
                self._put_back(task)
            else:
                self._submit(task, pickled, with_job=True)
        if (cutoff := self._context.incumbent.cutoff) < self._announced:
            self._crew.announce(cutoff)
            self._announced = cutoff
        return len(done)

    def _lose(self, task: Task, cause: object) -> None:
        self._put_back(task)
        if self._announced != STOP:
            self._losses, self._last_loss = self._losses + 1, repr(cause)
            logger.info("a task is lost, and will be done again: %s", self._last_loss)
            self._crew.recover()

    def _put_back(self, task: Task, answer: Answer | None = None) -> None:
        """The task's own nodes, or those that have come of them. A plunge goes on in the next task."""
        with self._open.changing():
            held = self._open.held.pop(task.serial, ())
            nodes, may_plunge = (held, False) if answer is None else (answer.nodes, answer.is_plunging)
            self._open.add(nodes, self._context.incumbent.cutoff, may_plunge)

    def _take(self, task: Task, answer: Answer) -> None:
        context, incumbent, stats = self._context, self._context.incumbent, self._context.stats
        if answer.error is not None:
            raise answer.error
        self._losses, self._has_answered = 0, True
        for name in "nodes", "columns", "cuts", "labels":
            setattr(stats, name, getattr(stats, name) + getattr(answer.stats, name))
        context.budget.work_beside += answer.stats.work
        if answer.plan is not None:
            answer.plan.offer_to(context)
        if answer.cutoff < incumbent.cutoff - 1e-12 * abs(incumbent.cutoff):
            if context.budget.should_stop():
                return self._put_back(task)
            raise InputError(
                "a worker took a plan that is refused here; separate must say the same in each process"
            )
        if answer.status is Status.MEMORY_LIMIT:
            context.budget.stop(answer.status)
        if task.errand is Errand.NODES:
            self._put_back(task, answer)
            context.pseudo_costs.adopt(answer.pseudo_costs)
            self._raise_bound()
            self._log(answer)
        elif task.errand is Errand.TRIAL:
            self._trials[task.serial] = answer.objective, answer.nodes[0]
        else:
            context.pool.add(answer.routes)
            self._searcher.improver.credit += answer.stats.work
            self._is_local_search_working = answer.stats.work > 0

    def _raise_bound(self) -> None:
        held = (node.bound for nodes in self._open.held.values() for node in nodes)
        self._context.incumbent.raise_bound(min([self._open.bound, *held]))

    def _log(self, answer: Answer) -> None:
        now, held = self._context.incumbent.progress(), sum(map(len, self._open.held.values()))
        logger.info(
            "workers: %d nodes, %d in all, %d open, %d out, cost %s, bound %.8g, gap %.2f%%, %.2f s",
            *(answer.stats.nodes, self._context.stats.nodes, len(self._open), held),
            *("none" if now.cost is None else f"{now.cost:.8g}", now.bound, 100 * now.gap, now.seconds),
        )

    def _recall(self) -> None:
        """Running tasks hand back their nodes as they stand. A silent one loses only its work."""
        self._crew.announce(STOP)
        self._announced, deadline = STOP, time.monotonic() + _GRACE_SECONDS
        try:
            while self._is_waiting() and time.monotonic() < deadline:
                self._collect(_POLL_SECONDS)
        finally:
            for future, (task, _) in self._running.items():
                future.cancel()
                self._put_back(task)
            self._running.clear()

    def _is_waiting(self) -> bool:
        has_nodes = any(task.errand is Errand.NODES for task, _ in self._running.values())
        return has_nodes and not self._context.incumbent.is_proven
