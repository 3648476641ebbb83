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
_EARLY_SCORE = 0.03  # the product of the two sides' shares of the gap
_WIDEST_GAP = 0.03  # as a share of the bound; beyond it the best solution is to blame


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
        self.tops = {self.root}  # the nodes that only early branches lead to, which are worked on as roots
        self._early: Split | None = None
        self._were_put_off: set[Node] = set()
        self._is_put_off = False

    def leaves_early(self, node: Node, point: Floats, allowed: Bools) -> bool | None:
        """Whether one of the `tops` is left after its first bound: for another with a lower one, or to branch
        on a number of routes, which with dear vehicles closes more of the gap than cuts can.

        After False the LP must be solved again; after None, not.
        """
        self._is_put_off = self._open.bound < node.bound and node not in self._were_put_off
        if self._is_put_off:
            return True
        if not (self.model.variables.fleet.has_dear_vehicles and (splits := self.model.count_splits(point))):
            return None
        gap = min(self.model.cutoff - node.bound, _WIDEST_GAP * abs(node.bound)) or math.inf
        centre = self.columns.box.centre
        split, score = self._best_priced(node, self._best_probed(splits, point, gap), allowed, gap)
        self.columns.resume(self.master, allowed, centre)
        self._early = split if score > _EARLY_SCORE else None
        return self._early is not None

    def relax(self, node: Node, exhaustive: bool = False) -> tuple[Floats, Bools] | None:
        self._early, self._is_put_off = None, False
        return super().relax(node, exhaustive)

    def branch(self, node: Node, point: Floats, allowed: Bools) -> list[Node]:
        if self._is_put_off:
            self._were_put_off.add(node)
            self._open.add(node)
            return []
        children = super().branch(node, point, allowed)
        self.tops.update(children if self._early else ())
        return children

    def _choose(self, node: Node, splits: list[Split], point: Floats, allowed: Bools) -> Split:
        if self._early or len(splits) == 1:
            return self._early or splits[0]
        gap = min(self.model.cutoff - node.bound, self.model.variables.fleet.ceiling)
        return self._best_priced(node, self._best_probed(splits, point, gap), allowed, gap)[0]

    def _best_probed(self, splits: list[Split], point: Floats, gap: float) -> list[Split]:
        if len(splits) == 1:
            return splits
        self.columns.box.restart(self.master)  # a narrow one would cap what probes see
        candidates = self._candidates(splits, point)
        scores = [_score(rises, gap) for rises in self.master.probe(candidates, _PROBE_PIVOTS)]
        for split, score in zip(candidates, scores, strict=True):
            self._scores[split.variables].append(score)
        return [candidates[k] for k in np.argsort(np.negative(scores), kind="stable")[:_PRICED]]

    def _best_priced(
        self, node: Node, splits: list[Split], allowed: Bools, gap: float
    ) -> tuple[Split, float]:
        centre = self.columns.box.centre

        def rise(split: Split, up: bool) -> float:
            child = node.child(allowed, split, 0.0, up)
            self.columns.box.centre = centre
            objective = self.columns.estimate(
                self.master, child.allowed(allowed), child.decisions, _PRICING_ROUNDS
            )
            return objective - node.bound

        scores = {split: _score((rise(split, False), rise(split, True)), gap) for split in splits}
        self.columns.box.centre = centre
        return max(scores.items(), key=lambda entry: entry[1])

    def _candidates(self, splits: list[Split], point: Floats) -> list[Split]:
        """Numbers of routes always take part, since they weigh far more than a link."""
        kinds = self.model.variables.kinds
        known = [split for split in splits if split.variables in self._scores]
        known.sort(key=lambda split: -np.mean(self._scores[split.variables]))
        central = sorted(splits, key=lambda s: (s.variables[0] not in kinds, abs(s.fraction(point) - 0.5)))
        return list(dict.fromkeys([*known[: _PROBED // 2], *central]))[:_PROBED]


def _score(rises: tuple[float, float], gap: float) -> float:
    return math.prod(min(max(rise / gap, 1e-6), 1.0) for rise in rises) if gap > 0 else 0.0
