"""What a worker does with a task. It keeps its pricers and what it has learned from one task to the next."""

from __future__ import annotations

import math
import pickle
import threading
from dataclasses import replace
from typing import Protocol

import numpy as np

from ...result import Stats, Status
from ..branching.strong import tried
from ..given.fixed import FixedRoutes
from ..model.fleet import Fleet
from ..pricing.pricers import DualsTooLargeError
from ..search.active import ActiveNode
from ..search.budget import Budget
from ..search.context import Context
from ..search.log import Log
from ..search.open_nodes import OpenNodes
from ..search.searcher import Searcher
from .messages import SHARED_PSEUDO_COSTS, STOP, Answer, Errand, Job, Plan, Task, shortened

_LONG_NODE = 30.0  # of work, after which a node goes back as it stands, so that its progress can be saved
_MOST_ROUTES = 2000  # of a local search's, for the coordinator's pool
_MOST_JOBS = 2  # that a process keeps for solves elsewhere, whose end it may never hear of

# By the token of their solve. A process that was forked from the coordinator's has its job from the start.
OWN_JOBS: dict[str, Job] = {}
_SENT_JOBS: dict[str, Job] = {}
_IDLE: dict[str, list[Worker]] = {}
_LOCK = threading.Lock()


class Board(Protocol):
    def read(self) -> float:
        """The coordinator's latest cutoff, which is `STOP` once it wants its nodes back."""


def run_task(token: str, job: bytes | None, board: Board, task: bytes) -> bytes | None:
    """The pickled answer, or None if this process needs the job first."""
    with _LOCK:
        if token not in OWN_JOBS and token not in _SENT_JOBS:
            if job is None:
                return None
            _SENT_JOBS[token] = pickle.loads(job)
            for old in list(_SENT_JOBS)[:-_MOST_JOBS]:
                forget(old)
        own, idle = OWN_JOBS.get(token) or _SENT_JOBS[token], _IDLE.setdefault(token, [])
        worker = idle.pop() if idle else None
    given: Task = pickle.loads(task)
    try:
        worker = worker or Worker(own, given)
        answer = worker.answer(given, board)
        idle.append(worker)
    except (MemoryError, DualsTooLargeError):  # which the coordinator may get past
        raise
    except Exception as error:
        answer = Answer(error=error)
    return pickle.dumps(answer, pickle.HIGHEST_PROTOCOL)


def forget(token: str) -> None:
    for kept in OWN_JOBS, _SENT_JOBS, _IDLE:
        kept.pop(token, None)


class _Count(Log):
    def __init__(self, stats: Stats) -> None:
        self._stats, self.closed = stats, 0

    def round(self, node: ActiveNode, bound: float) -> None:
        self._stats.nodes = max(self._stats.nodes, node.data.number)

    def node(self, node: ActiveNode, reason: str, open_nodes: OpenNodes) -> None:
        self.round(node, open_nodes.bound)
        self.closed += 1


class Worker:
    """Its incumbent never gets a bound, since it sees only a part of the tree."""

    def __init__(self, job: Job, first: Task) -> None:
        fixed = FixedRoutes(Fleet(job.instance, job.hooks.separate is not None), job.fixed)
        steering = replace(job.steering, seed=job.steering.seed + first.serial, gap=None)
        budget, limits = Budget(first.time_limit), (job.threads, job.memory_limit)
        self._context = context = Context(
            fixed.rest, budget, steering, job.settings, *limits, hooks=fixed.hooks(job.hooks)
        )
        context.take_up([], {})
        context.count_fewest_routes()
        context.keeps_progress, self._searcher = True, Searcher(context)
        self._has_had_nodes = False

    def answer(self, task: Task, board: Board) -> Answer:
        self._catch_up(task)
        context, incumbent, before = self._context, self._context.incumbent, self._context.all_stats()

        def listen() -> bool:
            if (cutoff := board.read()) != STOP:
                incumbent.hear_of(cutoff)
            return cutoff == STOP

        context.budget.begin_again(task.time_limit, task.work_limit, listen)
        if task.plan is not None:
            task.plan.offer_to(context)
        incumbent.hear_of(task.cutoff)
        errands = {
            Errand.NODES: self._nodes,
            Errand.TRIAL: self._trial,
            Errand.LOCAL_SEARCH: self._local_search,
        }
        answer, plan, after = errands[task.errand](task), Plan.of(context), context.all_stats()
        counts = {
            name: getattr(after, name) - own for name, own in vars(before).items() if name != "root_bound"
        }
        plan = plan if plan is not None and plan.cost < _cost(task) else None
        return replace(answer, plan=plan, cutoff=incumbent.cutoff, stats=Stats(**counts))

    def _catch_up(self, task: Task) -> None:
        """Until it has nodes of its own to learn from, it goes by what the coordinator has learned."""
        budget, standing = self._context.budget, task.standing
        if not self._has_had_nodes:
            budget.work = standing.own_work
            self._searcher.learn(standing.experience)
        self._has_had_nodes |= task.errand is Errand.NODES
        self._context.pseudo_costs.adopt(standing.pseudo_costs)
        if len(task.routes):
            self._context.pool.add(task.routes)
        budget.work_elsewhere = max(standing.all_work - budget.work, 0.0)

    def _nodes(self, task: Task) -> Answer:
        context, budget, open_nodes = self._context, self._context.budget, self._context.open_nodes
        if not context.memory.claim_for_master():
            return Answer(task.nodes, status=Status.MEMORY_LIMIT)
        log, start, first = _Count(context.stats), budget.work, context.stats.nodes

        def should_pause(is_within_a_node: bool) -> bool:
            if is_within_a_node:
                return budget.work - start > _LONG_NODE
            return bool(log.closed) and (
                budget.work - start >= task.work or context.incumbent.cost < _cost(task)
            )

        # Numbers are this worker's own, and one that a node has already must not look like a later one.
        given = [replace(own, number=-1) if own.number else own for own in task.nodes]
        open_nodes.add(given, math.inf, may_plunge=True)
        limit = self._searcher.run(log, first + task.node_limit, should_pause)
        is_plunging, left = open_nodes.is_plunging, [open_nodes.pop() for _ in range(len(open_nodes))]
        useful = [node for node in left if node.bound <= context.incumbent.cutoff]
        rates = context.pseudo_costs.latest(SHARED_PSEUDO_COSTS)
        return Answer(shortened(useful), is_plunging, rates, status=budget.status or limit)

    def _trial(self, task: Task) -> Answer:
        objective, child = tried(task.nodes[0], self._context)
        return Answer([child], objective=objective, status=self._context.budget.status)

    def _local_search(self, task: Task) -> Answer:
        improver, pool, added = self._searcher.improver, self._context.pool, self._context.pool.added
        improver.hint = task.hint or improver.hint
        improver.work_until(improver.work + task.work)
        newest = pool.routes()
        return Answer(routes=newest.take(np.arange(min(pool.added - added, _MOST_ROUTES, len(newest)))))


def _cost(task: Task) -> float:
    return math.inf if task.plan is None else task.plan.cost
