"""One process's part in a proof."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from ...result import Status
from ..primal.improver import Improver
from .context import Context
from .log import Log
from .step import Step
from .steps import BranchCutAndPrice
from .tree import Pause, Tree, never_pause

Experience = Mapping[str, float]


class Searcher:
    """Its steps learn how to share out the work. Each names those attributes in `learns`, so that a search
    that goes on elsewhere or later need not learn them again. No proof rests on them."""

    def __init__(self, context: Context, settle_costs: Step | None = None) -> None:
        self._context, self.improver = context, Improver(context)
        self.steps = BranchCutAndPrice(context, context.open_nodes, self.improver, settle_costs)
        self.learn(context.experience)

    def learn(self, experience: Experience) -> None:
        for key, owner, name in self._learned():
            if key in experience:
                setattr(owner, name, experience[key])

    def experience(self) -> Experience:
        return {key: float(getattr(owner, name)) for key, owner, name in self._learned()}

    def run(self, log: Log, node_limit: float = math.inf, should_pause: Pause = never_pause) -> Status | None:
        """Works on the open nodes. `node_limit` counts all that the context's `stats` do."""
        context = self._context
        with self.improver.running():
            return Tree(
                context,
                context.open_nodes,
                self.steps.steps_for,
                log,
                node_limit,
                nodes_before=context.stats.nodes,
                should_pause=should_pause,
            ).run()

    def _learned(self) -> Iterator[tuple[str, Any, str]]:
        for owner in self._context, self._context.labeling, self.improver, *self.steps.learners:
            for name in getattr(owner, "learns", ()):
                yield f"{type(owner).__name__}.{name.lstrip('_')}", owner, name
