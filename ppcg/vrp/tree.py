"""The tree over routes, with its ways to choose a branch."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import partial

import numpy as np

from .._support.validate import Bools, Floats
from ..bcp.decisions import Split
from ..bcp.nodes import Node
from ..bcp.tree import Tree
from .columns.generation import RouteColumns
from .model import RoutingModel

_PROBED, _PROBE_PIVOTS = 16, 60
_NEARLY = 0.7
_PRICED, _PRICING_ROUNDS = 3, 3


class RouteTree(Tree):
    model: RoutingModel

    def __init__(self, model: RoutingModel, columns: RouteColumns) -> None:
        super().__init__(model, columns)
        self.columns = columns
        model.split_pair = partial(columns.pairs.split, self.master)


class HastyTree(RouteTree):
    """For finding solutions: it first takes what the LP nearly takes, and probes nothing."""

    def _choose(self, node: Node, splits: list[Split], point: Floats, allowed: Bools) -> Split:
        return min(splits, key=lambda split: abs(split.fraction(point) - _NEARLY))


class CarefulTree(RouteTree):
    """For where nodes are dear. The splits that did well before and those nearest to the middle are probed
    by a few pivots, and the best of them by heuristic pricing."""

    def __init__(self, model: RoutingModel, columns: RouteColumns) -> None:
        super().__init__(model, columns)
        self._scores: defaultdict[tuple[int, ...], list[float]] = defaultdict(list)

    def _choose(self, node: Node, splits: list[Split], point: Floats, allowed: Bools) -> Split:
        if len(splits) == 1:
            return splits[0]
        gap = min(self.model.cutoff - node.bound, self.model.variables.fleet.ceiling)
        self.columns.box.restart(self.master)  # a narrow one would cap what probes see
        candidates = self._candidates(splits, point)
        scores = [_score(rises, gap) for rises in self.master.probe(candidates, _PROBE_PIVOTS)]
        for split, score in zip(candidates, scores, strict=True):
            self._scores[split.variables].append(score)
        finalists = [candidates[k] for k in np.argsort(np.negative(scores), kind="stable")[:_PRICED]]
        centre = self.columns.box.centre

        def rise(split: Split, up: bool) -> float:
            child = node.child(allowed, split, 0.0, up)
            self.columns.box.centre = centre
            objective = self.columns.estimate(
                self.master, child.allowed(allowed), child.decisions, _PRICING_ROUNDS
            )
            return objective - node.bound

        best = max(finalists, key=lambda split: _score((rise(split, False), rise(split, True)), gap))
        self.columns.box.centre = centre
        return best

    def _candidates(self, splits: list[Split], point: Floats) -> list[Split]:
        """Numbers of routes always take part, since they weigh far more than a link."""
        kinds = self.model.variables.kinds
        known = [split for split in splits if split.variables in self._scores]
        known.sort(key=lambda split: -np.mean(self._scores[split.variables]))
        central = sorted(splits, key=lambda s: (s.variables[0] not in kinds, abs(s.fraction(point) - 0.5)))
        return list(dict.fromkeys([*known[: _PROBED // 2], *central]))[:_PROBED]


def _score(rises: tuple[float, float], gap: float) -> float:
    return math.prod(min(max(rise / gap, 1e-6), 1.0) for rise in rises) if gap > 0 else 0.0
