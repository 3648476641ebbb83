"""The steps that branch, and the kinds of candidate that they draw on."""

from __future__ import annotations

import math
from dataclasses import replace

from ..search.active import ActiveNode
from ..search.open_nodes import OpenNodes
from ..search.settings import StrongBranching
from ..search.step import Branched, Outcome, Postponed, Result
from .arcs import arc_splits
from .clusters import cluster_splits
from .cutsets import cutset_splits
from .edges import edge_splits
from .pairs import pair_splits
from .pins import pin_splits
from .routes import route_splits
from .split import Candidates, Split
from .strong import Chooser
from .variables import leak_splits, own_splits, variable_splits
from .vehicles import vehicle_splits
from .visits import visit_splits

# A tier is asked only if those above it have no candidate.
TIERS: tuple[tuple[Candidates, ...], ...] = (
    (own_splits,),
    (variable_splits, vehicle_splits, visit_splits, edge_splits, cluster_splits, cutset_splits),
    (arc_splits,),
    (pair_splits,),
    (route_splits,),
    (leak_splits,),
    (pin_splits,),
)

_WIDEST_GAP = 0.03  # as a share of the bound; beyond it the best plan is to blame


def candidates(node: ActiveNode) -> list[Split]:
    """The kinds take turns, each with its most promising first."""
    for tier in TIERS:
        ranked = [
            (split.weight < math.inf, rank, split)
            for find in tier
            for rank, split in enumerate(_ranked(find(node)))
        ]
        if ranked:
            return list(
                {split.quantity: split for *_, split in sorted(ranked, key=lambda own: own[:2])}.values()
            )
    return []


def _ranked(splits: list[Split]) -> list[Split]:
    return sorted(splits, key=lambda split: split.promise, reverse=True)


class Branch:
    name = "branching"

    def __init__(self, chooser: Chooser, settings: StrongBranching) -> None:
        self._chooser, self._settings = chooser, settings

    def __call__(self, node: ActiveNode) -> Outcome:
        if not (splits := candidates(node)):
            return Result.NOTHING
        gap = min(node.context.incumbent.cutoff - node.bound, node.fleet.costs.ceiling)
        settings = self._settings if len(splits) > 1 else replace(self._settings, priced=0)
        return self._chooser.choose(node, splits, settings, gap).branched


class BranchEarly:
    """With dear vehicles or variables, a branch on them closes more of the gap than cuts can. So it is tried
    on a node's first bound, and its children are worked on as roots, the one with the lower bound first."""

    name = "early branching"

    def __init__(self, chooser: Chooser, open_nodes: OpenNodes) -> None:
        self._chooser, self._open, self._was_tried = chooser, open_nodes, False

    def __call__(self, node: ActiveNode) -> Outcome:
        if self._was_tried:
            return Result.NOTHING
        self._was_tried, settings = True, node.context.settings.branching
        if self._open.bound < node.bound and not node.data.has_waited:
            return Postponed(replace(node.saved(), has_waited=True))
        dear = [split for split in variable_splits(node) if split.weight == math.inf]
        dear += vehicle_splits(node) if node.fleet.costs.has_dear_vehicles else []
        if not (splits := _ranked(own_splits(node) or dear)):
            return Result.NOTHING
        gap = min(node.context.incumbent.cutoff - node.bound, _WIDEST_GAP * abs(node.bound)) or math.inf
        (rows, children), score = self._chooser.choose(node, splits, settings.node, gap)
        if score <= settings.early_score:
            return Result.NOTHING
        first, second = (replace(child, is_top=True, has_waited=False) for child in children)
        return Branched(rows, (first, second))
