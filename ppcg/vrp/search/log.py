"""What a tree tells of its progress."""

from __future__ import annotations

import logging
from collections import Counter
from contextlib import AbstractContextManager, nullcontext

from .active import ActiveNode
from .context import Context
from .open_nodes import OpenNodes

logger = logging.getLogger("ppcg")


class Log:
    """It says nothing, which suits a heuristic's tree: that proves nothing of the whole problem."""

    def timing(self, step: str) -> AbstractContextManager[None]:
        return nullcontext()

    def round(self, node: ActiveNode, bound: float) -> None:
        """`bound` holds for all open nodes."""

    def node(self, node: ActiveNode, reason: str, open_nodes: OpenNodes) -> None:
        """It has left the tree."""


class ProofLog(Log):
    """Passes on the bound and the counts, and writes a line for each round and node."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._rounds: Counter[int] = Counter()

    def timing(self, step: str) -> AbstractContextManager[None]:
        return self._context.budget.stopwatch.timing(step)

    def round(self, node: ActiveNode, bound: float) -> None:
        context, number = self._context, node.data.number
        self._note(node, bound)
        if logger.isEnabledFor(logging.INFO):
            self._rounds[number] += 1
            seconds = context.budget.stopwatch.take()
            logger.info(
                "node %d round %d: LP %.8g, bound %.8g, %s, work %.3f; seconds: %s",
                *(
                    number,
                    self._rounds[number],
                    node.objective,
                    node.bound,
                    _sizes(node),
                    context.budget.work,
                ),
                ", ".join(f"{name} {taken:.3f}" for name, taken in seconds.items() if taken >= 5e-4)
                or "none",
            )

    def node(self, node: ActiveNode, reason: str, open_nodes: OpenNodes) -> None:
        self._note(node, open_nodes.bound)
        if node.data.number:
            now = self._context.incumbent.progress()
            logger.info(
                "node %d %s: %d open, cost %s, bound %.8g, gap %.2f%%, %.2f s",
                *(
                    node.data.number,
                    reason,
                    len(open_nodes),
                    "none" if now.cost is None else f"{now.cost:.8g}",
                ),
                *(now.bound, 100 * now.gap, now.seconds),
            )

    def _note(self, node: ActiveNode, bound: float) -> None:
        stats = self._context.stats
        stats.nodes = max(stats.nodes, node.data.number)
        self._context.incumbent.raise_bound(bound)
        if stats.nodes <= 1:
            self._context.note_root_bound()


def _sizes(node: ActiveNode) -> str:
    if node.duals is None:
        return "no columns yet"
    left = f"{node.source.usable(node).sum()} {'arcs' if node.data.listed is None else 'listed routes'} left"
    return f"{len(node.lp.routes)} columns, {len(node.cuts)} cuts, {left}"
