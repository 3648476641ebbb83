"""Strong branching: the choice among the candidates."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..master.rows import Row
from ..pricing.generation import estimate
from ..search.active import ActiveNode
from ..search.context import Context
from ..search.node import Node
from ..search.settings import StrongBranching
from ..search.step import Branched
from .pseudo_costs import PseudoCosts
from .split import Split

Trials = Callable[[Sequence[Node]], list[tuple[float, Node]]]

_UP_FIRST = 0.3  # the fraction from which the upper side is the more promising
_WORK_PER_CANDIDATE = 6e-6


class Choice(NamedTuple):
    branched: Branched
    score: float  # the product of the two sides' shares of the gap


class Chooser:
    """The candidates with the best pseudo-costs and the first of the others are probed by a few pivots, and
    the best of them by heuristic pricing. One of these serves the whole tree."""

    def __init__(self, pseudo_costs: PseudoCosts) -> None:
        self._pseudo_costs = pseudo_costs
        self.try_children: Trials | None = None  # in other processes, which may then try more candidates
        self.most_candidates = 0

    def choose(self, node: ActiveNode, splits: list[Split], settings: StrongBranching, gap: float) -> Choice:
        parent = node.saved()
        node.context.budget.spend(_WORK_PER_CANDIDATE * len(splits))
        if len(splits) > 1:
            most_known = int(node.context.settings.branching.known_share * settings.probed)
            splits = list(dict.fromkeys([*self._best_known(splits, gap)[:most_known], *splits]))
            splits = self._probed(node, parent, splits[: settings.probed], settings.pivots, gap)
        if not settings.priced:
            return Choice(branched_on(parent, splits[0]), 0.0)
        branches = [
            branched_on(parent, split) for split in splits[: max(settings.priced, self.most_candidates)]
        ]
        return max(self._priced(node, branches, gap), key=lambda choice: choice.score)

    def _best_known(self, splits: list[Split], gap: float) -> list[Split]:
        known = filter(self._pseudo_costs.knows, splits)
        return sorted(known, key=lambda split: _score(self._pseudo_costs.rises(split), gap), reverse=True)

    def _probed(
        self, node: ActiveNode, parent: Node, splits: list[Split], pivots: int, gap: float
    ) -> list[Split]:
        """The best first."""
        rows = [split.side(up) for split in splits for up in (False, True)]
        objectives = ActiveNode(parent, node.context).lp.probe(rows, pivots)
        rises = [objective - node.point.objective for objective in objectives]
        scores = {split: _score(rises[2 * k : 2 * k + 2], gap) for k, split in enumerate(splits)}
        for k, split in enumerate(splits):
            self._pseudo_costs.note(split, *(min(max(rise, 0.0), gap) for rise in rises[2 * k : 2 * k + 2]))
        return sorted(splits, key=scores.__getitem__, reverse=True)

    def _priced(self, node: ActiveNode, branches: list[Branched], gap: float) -> Iterator[Choice]:
        children = [child for own in branches for child in own.children]
        trials = (
            self.try_children(children)
            if self.try_children
            else [tried(own, node.context) for own in children]
        )
        for own, first, second in zip(branches, trials[::2], trials[1::2], strict=True):
            rises = [objective - node.bound for objective, _ in (first, second)]
            yield Choice(Branched(own.rows, (first[1], second[1])), _score(rises, gap))


def tried(child: Node, context: Context) -> tuple[float, Node]:
    """Its LP's objective after some heuristic pricing, and the child with the columns that were found."""
    trial = ActiveNode(child, context)
    objective = estimate(trial, context.settings.branching.pricing_rounds)
    return objective, trial.saved() if objective < math.inf else child


def branched_on(parent: Node, split: Split) -> Branched:
    def child(row: Row) -> Node:
        return replace(parent, decisions=(*parent.decisions, row), is_top=False, number=0)

    first, second = split.side(split.fraction > _UP_FIRST), split.side(not split.fraction > _UP_FIRST)
    return Branched((first, second), (child(first), child(second)))


def _score(rises: list[float], gap: float) -> float:
    return math.prod(min(max(rise / gap, 1e-6), 1.0) for rise in rises) if gap > 0 else 0.0
