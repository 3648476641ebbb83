"""Strong branching: the choice among the candidates."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from ..master.rows import Quantity, Row
from ..pricing.generation import estimate
from ..search.active import ActiveNode
from ..search.node import Node
from ..search.settings import StrongBranching
from ..search.step import Branched
from .split import Split

_UP_FIRST = 0.3  # the fraction from which the upper side is the more promising
_WORK_PER_CANDIDATE = 6e-6


class Choice(NamedTuple):
    branched: Branched
    score: float  # the product of the two sides' shares of the gap


class Chooser:
    """The candidates that did well before and those nearest to the middle are probed by a few pivots, and the
    best of them by heuristic pricing. One of these serves the whole tree."""

    def __init__(self) -> None:
        self._scores: defaultdict[Quantity, list[float]] = defaultdict(list)

    def choose(self, node: ActiveNode, splits: list[Split], settings: StrongBranching, gap: float) -> Choice:
        parent = node.saved()
        node.context.budget.spend(_WORK_PER_CANDIDATE * len(splits))
        if len(splits) > 1:
            splits = self._probed(
                node, parent, self._candidates(splits, settings.probed), settings.pivots, gap
            )
        if not settings.priced:
            return Choice(branched_on(parent, splits[0]), 0.0)
        choices = [self._priced(node, parent, split, gap) for split in splits[: settings.priced]]
        return max(choices, key=lambda choice: choice.score)

    def _candidates(self, splits: list[Split], most: int) -> list[Split]:
        known = [split for split in splits if split.quantity in self._scores]
        known.sort(key=lambda split: -fmean(self._scores[split.quantity]))
        central = sorted(splits, key=lambda split: (not split.is_weighty, abs(split.fraction - 0.5)))
        return list(dict.fromkeys([*known[: most // 2], *central]))[:most]

    def _probed(
        self, node: ActiveNode, parent: Node, splits: list[Split], pivots: int, gap: float
    ) -> list[Split]:
        """The best first."""
        rows = [split.side(up) for split in splits for up in (False, True)]
        objectives = ActiveNode(parent, node.context).lp.probe(rows, pivots)
        rises = [objective - node.point.objective for objective in objectives]
        scores = {split: _score(rises[2 * k : 2 * k + 2], gap) for k, split in enumerate(splits)}
        for split, score in scores.items():
            self._scores[split.quantity].append(score)
        return sorted(splits, key=scores.__getitem__, reverse=True)

    def _priced(self, node: ActiveNode, parent: Node, split: Split, gap: float) -> Choice:
        """The children keep the columns that were found for them."""
        (rows, children), rises, warmed = branched_on(parent, split), [], []
        for child in children:
            trial = ActiveNode(child, node.context)
            rises.append(estimate(trial, node.context.settings.branching.pricing_rounds) - node.bound)
            warmed.append(trial.saved() if rises[-1] < math.inf else child)
        return Choice(Branched(rows, (warmed[0], warmed[1])), _score(rises, gap))


def branched_on(parent: Node, split: Split) -> Branched:
    def child(row: Row) -> Node:
        return replace(parent, decisions=(*parent.decisions, row), is_top=False, number=0)

    first, second = split.side(split.fraction > _UP_FIRST), split.side(not split.fraction > _UP_FIRST)
    return Branched((first, second), (child(first), child(second)))


def _score(rises: list[float], gap: float) -> float:
    return math.prod(min(max(rise / gap, 1e-6), 1.0) for rise in rises) if gap > 0 else 0.0
