"""What travels between the coordinator and its workers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from ..._support.validate import Floats
from ...result import Stats, Status
from ..arguments import Steering
from ..branching.pseudo_costs import Rates
from ..instance import Instance
from ..links.hooks import Hooks
from ..master.routes import NO_ROUTES, Routes
from ..primal.improver import Plan as Hint
from ..search.context import Context
from ..search.node import Node
from ..search.searcher import Experience
from ..search.settings import Settings

STOP = -math.inf  # as a cutoff
SHARED_PSEUDO_COSTS = 150  # the latest, in each message with nodes
_WORTH_SHORTENING = 0.7  # of a list's routes, that are left


class Job(NamedTuple):
    """All that stays the same during a solve. It goes to each worker once."""

    instance: Instance
    fixed: Any
    hooks: Hooks
    steering: Steering
    settings: Settings
    threads: int
    memory_limit: float | None


class Plan(NamedTuple):
    cost: float
    routes: list[tuple[int, list[int]]]
    values: Floats

    @classmethod
    def of(cls, context: Context) -> Plan | None:
        routes, values, cost = context.incumbent.best()
        return None if routes is None else cls(cost, [(number, path.arcs) for number, path in routes], values)

    def offer_to(self, context: Context) -> None:
        if self.cost < context.incumbent.cost:
            context.incumbent.offer([context.fleet.route(*own) for own in self.routes], self.values)


class Standing(NamedTuple):
    """How far the search has come. Effort is shared out by that."""

    own_work: float  # of the coordinator
    all_work: float
    experience: Experience
    pseudo_costs: Sequence[Rates]


class Errand(Enum):
    NODES = "work on the nodes, and on what comes of them"
    TRIAL = "estimate one child's bound, for strong branching"
    LOCAL_SEARCH = "look for better plans"


@dataclass(frozen=True)
class Task:
    """After so much `work` it ends with the node at hand. The limits end it at once."""

    errand: Errand
    serial: int
    nodes: Sequence[Node]
    plan: Plan | None
    cutoff: float
    work: float
    time_limit: float
    work_limit: float
    node_limit: float
    standing: Standing
    hint: Hint | None = None  # for local search
    routes: Routes = NO_ROUTES  # good ones, for the worker's pool


@dataclass(frozen=True)
class Answer:
    """For each of the task's plans that is within `cutoff`, `nodes` have one that costs no more."""

    nodes: Sequence[Node] = ()
    is_plunging: bool = False  # into the first of them
    pseudo_costs: Sequence[Rates] = ()
    plan: Plan | None = None  # if it is better than the task's
    cutoff: float = math.inf
    stats: Stats = field(default_factory=Stats)
    status: Status | None = None
    objective: float = math.inf  # of a trial
    routes: Routes = NO_ROUTES  # good ones, of a local search
    error: Exception | None = None  # of the search itself, which another worker would meet too


def shortened(nodes: Sequence[Node]) -> list[Node]:
    """For the journey, their lists lose the routes that they can no longer use. Siblings still share one."""
    lists: dict[tuple[int, int], Routes | None] = {}
    found = []
    for node in nodes:
        if node.listed is not None and node.usable is not None:
            if (key := (id(node.listed), id(node.usable))) not in lists:
                left = np.flatnonzero(np.unpackbits(node.usable, count=len(node.listed)))
                lists[key] = (
                    node.listed.take(left) if len(left) < _WORTH_SHORTENING * len(node.listed) else None
                )
            node = node if lists[key] is None else replace(node, listed=lists[key], usable=None)
        found.append(node)
    return found
