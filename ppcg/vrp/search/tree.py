"""The node loop."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...errors import SolverError
from ...result import Status
from .active import ActiveNode
from .context import Context
from .log import Log
from .node import Node
from .open_nodes import OpenNodes
from .step import Branched, Listed, Outcome, Postponed, Result, Step

Pause = Callable[[bool], bool]  # asked between nodes, and with True between the rounds of one

_WORK_BETWEEN_SNAPSHOTS = 0.5


def never_pause(is_within_a_node: bool) -> bool:
    return False


class Tree:
    """Works on the open nodes with the steps that `steps_for` gives each, until none is left."""

    def __init__(
        self,
        context: Context,
        open_nodes: OpenNodes,
        steps_for: Callable[[Node], Sequence[Step]],
        log: Log,
        node_limit: float = math.inf,
        nodes_before: int = 0,
        should_pause: Pause = never_pause,
    ) -> None:
        self._context, self._open, self._steps_for, self._log = context, open_nodes, steps_for, log
        self._node_limit, self._nodes, self._should_pause = node_limit, nodes_before, should_pause
        self._should_stop, self._next_snapshot = context.budget.should_stop, 0.0

    def run(self) -> Status | None:
        """Returns the limit that it met, if it is the tree's own."""
        while self._open and not (self._should_stop() or self._should_pause(False)):
            if self._open.nbytes > self._context.memory.for_nodes:
                return Status.MEMORY_LIMIT
            if (data := self._next_node()) is None:
                return Status.NODE_LIMIT
            node = ActiveNode(data, self._context)
            outcome = self._work_on(node)
            is_stopped = isinstance(outcome, Result) and node.bound <= self._context.incumbent.cutoff
            with self._open.changing():
                del self._open.held[self]
                if is_stopped:
                    self._open.put_back(self._unfinished(node))
                    break
                self._close(node, outcome)
        return None

    def _next_node(self) -> Node | None:
        """None if it would be one too many."""
        with self._open.changing():
            data = self._open.pop()
            if not data.number and data.bound <= self._context.incumbent.cutoff:
                if self._nodes >= self._node_limit:
                    self._open.put_back(data)
                    return None
                self._nodes += 1
                data = replace(data, number=self._nodes)
            self._open.held[self] = [data]
        self._next_snapshot = self._context.budget.work + _WORK_BETWEEN_SNAPSHOTS
        return data

    def _work_on(self, node: ActiveNode) -> Outcome:
        """Round after round, the steps run in order until one has news."""
        steps, incumbent = self._steps_for(node.data), self._context.incumbent
        outcome: Outcome = Result.CHANGED
        while outcome is Result.CHANGED and node.bound <= incumbent.cutoff and not self._should_stop():
            for step in steps:
                with self._log.timing(step.name):
                    outcome = step(node)
                if outcome is Result.NOTHING and self._should_stop():
                    outcome = Result.FINISHED
                if outcome is not Result.NOTHING or node.bound > incumbent.cutoff:
                    break
            else:
                raise SolverError(f"node {node.data.number} is open, but nothing is left to branch on")
            self._log.round(node, min(node.bound, self._open.bound))
            if outcome is Result.CHANGED and self._pauses_within(node):
                break
        return outcome

    def _pauses_within(self, node: ActiveNode) -> bool:
        """Between two rounds the LP is in order, so this is also where a checkpoint gets to see it."""
        if self._context.keeps_progress and self._context.budget.work > self._next_snapshot:
            self._open.held[self] = [node.as_it_stands()]
            self._next_snapshot = self._context.budget.work + _WORK_BETWEEN_SNAPSHOTS
        return self._should_pause(True)

    def _unfinished(self, node: ActiveNode) -> Node:
        return node.as_it_stands() if self._context.keeps_progress else replace(node.data, bound=node.bound)

    def _close(self, node: ActiveNode, outcome: Outcome) -> None:
        """The one place where a node leaves the tree: by its bound, which a proof of infeasibility makes
        infinite, or for nodes that cover it."""
        cutoff = self._context.incumbent.cutoff
        if node.bound > cutoff:
            reason = "has no plan" if node.bound == math.inf else "is closed by its bound"
        elif isinstance(outcome, Branched) and _cover(outcome):
            reason = f"branches on {outcome.rows[0].quantity}"
            self._open.add(outcome.children, cutoff, may_plunge=True)
        elif isinstance(outcome, Listed):
            reason = f"goes on with a list of {len(outcome.node.listed or ())} routes"
            self._open.add([outcome.node], cutoff, may_plunge=True)
        elif isinstance(outcome, Postponed):
            reason = "waits for a node with a lower bound"
            self._open.add([outcome.node], cutoff, may_plunge=False)
        else:
            raise SolverError(f"node {node.data.number} would be dropped without a reason")
        self._log.node(node, reason, self._open)


def _cover(branched: Branched) -> bool:
    """Whether each whole number meets one of the two rows, and each child has its row."""
    down, up = sorted(branched.rows, key=lambda row: row.lower)
    return (
        down.quantity == up.quantity
        and (down.lower, up.upper) == (-math.inf, math.inf)
        and up.lower <= math.floor(down.upper) + 1
        and all(row in child.decisions for row, child in zip(*branched, strict=True))
    )
