"""The search tree that branch-and-cut and partial paths share."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._support.validate import Bools, Floats
from .branching import FRACTIONAL, Brancher
from .cuts import Separator, Support
from .formulation import Formulation
from .incumbent import Incumbent
from .master import Master
from .rows import Rows

_TRAIL_WEIGHT = 0.75
_DIVE_SHARE = 0.5  # of the gap, by which a child may be worse than the best open node and still come next


@dataclass(frozen=True)
class _Effort:
    """How long a node is cut. It has stalled when `rounds` rounds close less than `progress` of its gap."""

    least_violation: float
    deep_violation: float
    rounds: int
    progress: float

    def has_stalled(self, bounds: list[float], cutoff: float) -> bool:
        if len(bounds) <= self.rounds:
            return False
        return bounds[-1] - bounds[-1 - self.rounds] <= self.progress * (cutoff - bounds[-1])


_ROOT_EFFORT = _Effort(1e-4, 0.05, 10, 0.003)
_NODE_EFFORT = _Effort(0.02, 0.5, 2, 0.03)


@dataclass
class Node:
    """The paths that use only allowed variables, and all required ones."""

    bound: float
    packed_allowed: NDArray[np.uint8]
    required: tuple[int, ...] = ()
    branch: tuple[int, float, bool] | None = (
        None  # the last variable, its value in the parent, and whether up
    )


class Tree:
    """Best-first search with dives. A node is dropped only on a bound that the master's duals prove."""

    def __init__(
        self, formulation: Formulation, separators: Sequence[Separator], incumbent: Incumbent
    ) -> None:
        self.formulation = formulation
        self._graph = graph = formulation.graph
        self._separators = separators
        self._incumbent = incumbent
        self._search = search = incumbent.search
        self._brancher = Brancher(graph)
        self._open: list[tuple[float, int, Node]] = []
        self._serial = itertools.count()
        self._root_bound_with = np.full(graph.width, -math.inf)
        self._synced: tuple[Bools, float] | None = None
        self.alive = np.ones(graph.width, bool)
        self._sync()
        self.master = Master(graph, search.should_stop)
        formulation.start(self.master, self.alive)
        self.root = Node(-math.inf, np.packbits(self.alive))

    def reformulate(self, formulation: Formulation) -> None:
        """Before `run`, go on with other columns, keeping the cuts, the bounds and what was fixed."""
        cuts = self.master.cuts
        self.formulation, self.master = formulation, Master(self._graph, self._search.should_stop)
        formulation.start(self.master, self.alive)
        self.master.add_rows(cuts.restricted(self.alive))

    def run(self) -> bool:
        """Search until no path can beat the incumbent (True) or the search is stopped (False)."""
        node: Node | None = self.root
        while node is not None:
            self._search.stats.nodes += 1
            relaxed = self.relax(node)
            if self._search.should_stop():
                return False
            if relaxed is None:
                self._raise_bound(node, math.inf)
            node = self._next([] if relaxed is None else self._children(node, *relaxed))
        return True

    def relax(self, node: Node, exhaustive: bool = False) -> tuple[Floats, Bools] | None:
        """Price and cut. Returns the last point and what is still allowed, or None if the node is done.

        Unless `exhaustive`, only deep cuts are added once the bound stalls.
        """
        master, incumbent = self.master, self._incumbent
        self._sync()
        allowed = np.unpackbits(node.packed_allowed, count=len(self.alive)).view(bool) & self.alive
        self._graph.propagate(allowed, node.required)
        if incumbent.closes(node.bound) or self._is_settled(node, allowed):
            return None
        master.restrict(allowed, node.required)
        effort = _ROOT_EFFORT if node is self.root else _NODE_EFFORT
        bounds: list[float] = []
        trail = None
        while (values := self._generate_columns(node, allowed)) is not None:
            point = master.columns.combine(values)
            failed_path = incumbent.follow(point, eager=node is self.root)
            if incumbent.closes(node.bound):
                break
            bounds.append(node.bound)
            stalled = not exhaustive and effort.has_stalled(bounds, incumbent.cutoff)
            least = effort.deep_violation if stalled else effort.least_violation
            trail = point if trail is None else _TRAIL_WEIGHT * trail + (1 - _TRAIL_WEIGHT) * point
            cuts = Rows.stack([master.violated_in_pool(point, least), self._separate(point, trail, least)])
            if not len(cuts):
                cuts = Rows.stack([failed_path, self.formulation.separate(master, values)])
                self._search.stats.cuts += len(cuts)
            # A row that is violated although the LP has it means that CLP has failed; branching still works.
            if not len(cuts) or master.rows.violation(point).max() > least + values[0]:
                return point, allowed
            master.clean_up(self.alive, self.formulation.permanent_columns)
            master.add_rows(cuts)
        return None

    def _generate_columns(self, node: Node, allowed: Bools) -> Floats | None:
        """Solve the node's LP, raising its bound and shrinking `allowed`. None if the node is done."""
        master, incumbent = self.master, self._incumbent
        for attempt in itertools.count():
            values, prices = master.solve()
            stuck = attempt > 0 and not master.has_moved
            priced = self.formulation.price(master, prices, allowed)
            self._raise_bound(node, priced.bound)
            if incumbent.closes(node.bound) or self._search.should_stop():
                return None
            if node is self.root:
                np.maximum(self._root_bound_with, priced.bound_with, out=self._root_bound_with)
                self._sync(force=True)
            keep = self.alive & ~incumbent.closes(priced.bound_with)
            if (allowed > keep).any():
                allowed &= keep
                self._graph.propagate(allowed)
                if self._is_settled(node, allowed):
                    return None
                master.forbid(allowed)
            if (stuck or not priced.added) and not (values[0] > FRACTIONAL and master.raise_penalty()):
                break
        return np.concatenate([values, np.zeros(master.columns.height - len(values))])

    def _separate(self, point: Floats, trail: Floats, least_violation: float) -> Rows:
        """New cuts. The LP dodges a cut by small changes, so some are sought at the average of its last
        points, whose cuts close several ways out at once."""
        found = []
        for probe in (point,) if trail is point else (point, trail * (trail > 0.01)):
            support = Support(self._graph, probe, self.alive, least_violation)
            cuts = Rows.stack([separator(support) for separator in self._separators])
            found.append(cuts.take(np.flatnonzero(cuts.violation(point) > least_violation)))
            if not len(found[0]):
                break
        self._search.stats.cuts += sum(map(len, found))
        return Rows.stack(found)

    def _is_settled(self, node: Node, allowed: Bools) -> bool:
        """Whether the node has no path but one that its required links spell out, which is then offered."""
        graph, required = self._graph, list(node.required)
        if not allowed[[graph.depot, *required]].all():
            return True
        fixed = np.zeros(graph.width)
        fixed[required] = 1
        if fixed[graph.links].any() and graph.reaches_target(arcs := graph.walk(fixed)):
            self._incumbent.offer(arcs)
            return True
        return not (allowed[graph.links] > fixed[graph.links]).any()

    def _children(self, node: Node, point: Floats, allowed: Bools) -> list[Node]:
        """The two halves of a node, the more promising first."""
        if node.branch is not None:
            self._brancher.observe(*node.branch, node.bound - self._parent_bound)
        free = allowed[: self._graph.links.stop].copy()
        free[list(node.required)] = False
        gap = self._incumbent.cutoff - node.bound
        variable = self._brancher.choose(self.master, point, np.flatnonzero(free), node.required, gap)
        value = float(point[variable])
        up = Node(node.bound, np.packbits(allowed), (*node.required, variable), (variable, value, True))
        allowed[variable] = False
        down = Node(node.bound, np.packbits(allowed), node.required, (variable, value, False))
        return [up, down] if value > 0.3 else [down, up]

    def _next(self, children: list[Node]) -> Node | None:
        dive = None
        if children:
            least = min(self._least_open(), children[0].bound)
            if children[0].bound - least <= _DIVE_SHARE * (self._incumbent.cutoff - least):
                dive = children.pop(0)
        for child in children:
            heapq.heappush(self._open, (child.bound, -next(self._serial), child))
        if dive is None and self._open and not self._incumbent.closes(self._least_open()):
            dive = heapq.heappop(self._open)[2]
        if dive is not None:
            self._parent_bound = dive.bound
        return dive

    def _least_open(self) -> float:
        return self._open[0][0] if self._open else math.inf

    def _raise_bound(self, node: Node, bound: float) -> None:
        node.bound = max(node.bound, bound)
        if node is self.root and math.isfinite(root_bound := min(node.bound, self._search.cost)):
            self._search.stats.root_bound = float(root_bound)
        self._incumbent.publish_bound(min(node.bound, self._least_open()))

    def _sync(self, force: bool = False) -> None:
        """Drop the variables that the root's bounds or another method rule out, and tell the others."""
        search, graph = self._search, self._graph
        if not force and self._synced and self._synced[0] is search.alive and self._synced[1] == search.cost:
            return
        cost = search.cost
        alive = (
            self.alive & graph.alive_variables(search.alive) & ~self._incumbent.closes(self._root_bound_with)
        )
        if (self.alive > alive).any():
            graph.propagate(alive)
            self.alive = alive
            search.keep_arcs(graph.alive_arcs(alive))
        self._synced = search.alive, cost
