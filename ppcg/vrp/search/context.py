"""What all the steps of one solve share."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._support.validate import Floats
from ...result import Progress, Stats
from ..arguments import Steering
from ..branching.pseudo_costs import PseudoCosts
from ..links.hooks import Hooks
from ..master.linear import row_of
from ..master.pool import RoutePool
from ..model.clusters import Clusters
from ..model.fleet import Fleet, Route
from ..model.loads import fewest_routes
from ..pricing.labeling import Labeling
from ..pricing.ng_sets import NgSetStore
from ..pricing.pricers import Pricers
from .budget import Budget
from .incumbent import NO_CUTOFF, Incumbent
from .memory import Memory
from .node import Node
from .open_nodes import OpenNodes
from .settings import Settings

_WORK_PER_ARC = 2e-7  # of clustering


class Context:
    """`fewest` are the least numbers of routes by type. If it `is_costless`, every cost counts as zero, and
    the only question is whether there is a plan. If it `keeps_progress`, a node that is stopped stays open
    with its LP, for a checkpoint or another worker."""

    learns = ("generation_work", "pricing_rounds", "dual_scale")

    def __init__(
        self,
        fleet: Fleet,
        budget: Budget,
        steering: Steering,
        settings: Settings,
        threads: int = 1,
        memory_limit: float | None = None,
        callback: Callable[[Progress], bool | None] | None = None,
        is_costless: bool = False,
        hooks: Hooks = Hooks(),  # noqa: B008
    ) -> None:
        self.fleet, self.budget, self.steering, self.settings = fleet, budget, steering, settings
        self.threads, self.memory_limit, self.is_costless = threads, memory_limit, is_costless
        self.fewest: Floats = fleet.least
        self.incumbent = incumbent = Incumbent(fleet, budget, steering.cutoff, steering.gap, hooks)
        self.constraints = tuple(row_of(link, fleet) for link in fleet.links.constraints)  # of every node
        self.stats, self.memory, self.pool = Stats(), Memory(fleet, memory_limit), RoutePool()
        self.ng_sets, self.pseudo_costs = NgSetStore(fleet, budget), PseudoCosts()
        self.pricers = Pricers(fleet, budget, self.memory, self.ng_sets, threads)
        self.labeling = Labeling(self.pricers, self.ng_sets, budget, settings.pricing)
        self.pricing_rounds, self.generation_work = 0, 0.0
        self.dual_scale = 1.0  # how many typical costs of arcs a typical change of a dual is
        self.cause: str | None = None  # of infeasibility, if it is plain
        # Of the routes of plans that pay no more in prices than the best.
        self.cost_bound: float | None = None
        self.part_of_a_plan: list[Route] = []  # the user's, for local search to complete
        self.open_nodes, self.keeps_progress = OpenNodes(Node()), False
        self.experience: Mapping[str, float] = {}  # of an earlier search
        self.report_experience: Callable[[], Mapping[str, float]] = lambda: self.experience
        if callback is not None:
            budget.callback = lambda: callback(incumbent.progress())

    def take_up(self, nodes: Sequence[Node], experience: Mapping[str, float]) -> None:
        """Go on with another search's open nodes, in place of the root."""
        self.open_nodes, self.experience = OpenNodes(*nodes), experience

    def count_fewest_routes(self) -> None:
        self.fewest = fewest_routes(self.fleet)

    def all_stats(self) -> Stats:
        labels, budget = self.stats.labels + self.pricers.labels, self.budget
        return replace(self.stats, labels=labels, work=budget.work + budget.work_beside)

    def new_seed(self) -> int:
        return int(self._random.integers(1, 2**31))

    def note_root_bound(self) -> None:
        if -NO_CUTOFF < (bound := self.incumbent.progress().bound) < NO_CUTOFF:
            self.stats.root_bound = bound

    @cached_property
    def clusters(self) -> Clusters:
        self.budget.spend(_WORK_PER_ARC * self.fleet.num_arcs)
        return Clusters(self.fleet)

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(self.steering.seed)
