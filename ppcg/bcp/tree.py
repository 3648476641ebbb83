"""The node loop of the LP methods for paths: price, bound, fix, cut, branch."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._support.validate import Bools, Floats
from ..errors import SolverError
from .branching import Brancher
from .master import Master, Prices
from .model import Formulation, Model
from .nodes import Node, OpenNodes
from .numerics import FRACTIONAL
from .rows import Rows

Successor = Callable[[Prices], "Formulation | None"]

_TRAIL_WEIGHT = 0.75
_PRICING_SLACK = 0.2


@dataclass(frozen=True)
class _Effort:
    """How long a node is cut. It has stalled when `rounds` rounds close less than `progress` of its gap."""

    least_violation: float
    deep_violation: float
    rounds: int
    progress: float

    def has_stalled(self, objectives: list[float], cutoff: float) -> bool:
        if len(objectives) <= self.rounds:
            return False
        return objectives[-1] - objectives[-1 - self.rounds] <= self.progress * (cutoff - objectives[-1])


_ROOT_EFFORT = _Effort(1e-4, 0.05, 10, 0.003)
_NODE_EFFORT = _Effort(0.02, 0.5, 2, 0.03)


class Tree:
    """A node is dropped only on a bound that the master's duals prove, or when the model has settled it.

    After each round of cuts, `successor` gets the root's last prices, until it gives columns to go on with.
    """

    def __init__(self, model: Model, formulation: Formulation, successor: Successor | None = None) -> None:
        self.model, self._successor = model, successor
        self._root_prices = Prices(0, model.cost)
        self.alive = model.alive()
        self.root = Node(self.alive)
        self._open, self._brancher = OpenNodes(), Brancher()
        self._formulate(formulation)

    def reformulate(self, formulation: Formulation) -> None:
        """Go on with other columns, keeping the cuts, the bounds and what was fixed."""
        cuts = self.master.cuts
        self._formulate(formulation)
        self.master.add_rows(cuts.restricted(self.alive))

    def run(self) -> bool:
        """Search until no solution of interest is left (True) or the model says stop (False)."""
        model = self.model
        node: Node | None = self.root
        while node is not None:
            model.counts.nodes += 1
            relaxed = self.relax(node)
            if model.should_stop():
                return False
            if relaxed is None:
                self._raise_bound(node, math.inf)
            node = self._open.next([] if relaxed is None else self.branch(node, *relaxed), model.cutoff)
        return True

    def relax(self, node: Node, exhaustive: bool = False) -> tuple[Floats, Bools] | None:
        """Price and cut. Returns the last point and what is still allowed, or None if the node is done.

        Unless `exhaustive`, only deep cuts are added once the bound stalls.
        """
        model, master = self.model, self.master
        self.alive = model.alive()
        allowed = node.allowed(self.alive)
        if node.bound > model.cutoff or model.settle(allowed, node.decisions):
            return None
        master.restrict(allowed, node.decisions)
        effort = _ROOT_EFFORT if node is self.root else _NODE_EFFORT
        objectives: list[float] = []
        trail, slack = None, 0 if exhaustive else _PRICING_SLACK
        while (values := self.generate_columns(node, allowed, slack)) is not None:
            point = master.columns.combine(values)
            no_solution = model.follow(point, node is self.root)
            if node.bound > model.cutoff:
                break
            if self._successor and (formulation := self._successor(self._root_prices)):
                self._successor = None
                self.reformulate(formulation)
                master, objectives = self.master, []
                master.restrict(allowed, node.decisions)
                continue
            objectives.append(master.objective)
            stalled = not exhaustive and effort.has_stalled(objectives, model.cutoff)
            least = effort.deep_violation if stalled else effort.least_violation
            trail = point if trail is None else _TRAIL_WEIGHT * trail + (1 - _TRAIL_WEIGHT) * point
            cuts = Rows.stack([master.pool.take_violated(point, least), self._separate(point, trail, least)])
            if not len(cuts):
                cuts = Rows.stack([no_solution, self.formulation.separate(master, values)])
                model.counts.cuts += len(cuts)
            # A row that is violated although the LP has it means that CLP has failed; branching still works.
            if len(cuts) and master.rows.violation(point).max() <= least + values[0]:
                master.clean_up(self.alive, self.formulation.permanent_columns)
                master.add_rows(cuts)
            elif slack and master.has_new_columns:
                slack = 0
            else:
                return point, allowed
        return None

    def branch(self, node: Node, point: Floats, allowed: Bools) -> list[Node]:
        """The two halves of a node, the more promising first."""
        if node.branch is not None:
            self._brancher.observe(*node.branch, node.bound - node.parent_bound)
        splits = self.model.splits(point, allowed, node.decisions)
        if not splits:
            raise SolverError("a node is open, but nothing is left to branch on")
        split = self._brancher.choose(self.master, splits, point, self.model.cutoff - node.bound)
        fraction = split.fraction(point)
        return [node.child(allowed, split, fraction, up) for up in (fraction > 0.3, not fraction > 0.3)]

    def _formulate(self, formulation: Formulation) -> None:
        model = self.model
        self.formulation, self.master = formulation, Master(model.cost, model.most_terms, model.should_stop)
        self.master.add_permanent_rows(model.base_rows())
        formulation.start(self.master, self.alive)

    def generate_columns(self, node: Node, allowed: Bools, slack: float) -> Floats | None:
        """Solve the node's LP, raising its bound and shrinking `allowed`. None if the node is done.

        The last columns may wait for the next solve, if they can lower the objective by no more than `slack`
        times its distance from the cutoff.
        """
        model, master = self.model, self.master
        may_cut_off = True
        for attempt in itertools.count():
            values, prices = master.solve(model.cutoff if may_cut_off else math.inf)
            stuck = attempt > 0 and not master.has_moved
            priced = self.formulation.price(master, prices, allowed)
            self._raise_bound(node, priced.bound)
            if node.bound > model.cutoff or model.should_stop():
                return None
            if node is self.root:
                self.alive, self._root_prices = model.alive(priced.bound_with), prices
            keep = self.alive & ~(priced.bound_with > model.cutoff)
            if (allowed > keep).any():
                allowed &= keep
                if model.settle(allowed, node.decisions):
                    return None
                master.forbid(allowed)
            is_close = master.objective - node.bound < slack * (model.cutoff - master.objective)
            if master.was_cut_off:
                may_cut_off = bool(priced.added) and not stuck
            elif values[0] > FRACTIONAL:
                if (stuck or not priced.added) and not master.raise_penalty():
                    break
            elif stuck or is_close or not priced.added:
                break
        return np.concatenate([values, np.zeros(master.columns.height - len(values))])

    def _separate(self, point: Floats, trail: Floats, least_violation: float) -> Rows:
        """New cuts. The LP dodges a cut by small changes, so some are sought at the average of its last
        points, whose cuts close several ways out at once."""
        found = []
        for probe in (point,) if trail is point else (point, trail * (trail > 0.01)):
            cuts = self.model.separate(probe, self.alive, least_violation)
            found.append(cuts.where(cuts.violation(point) > least_violation))
            if not len(found[0]):
                break
        self.model.counts.cuts += sum(map(len, found))
        return Rows.stack(found)

    def _raise_bound(self, node: Node, bound: float) -> None:
        node.bound = max(node.bound, bound)
        self.model.report(min(node.bound, self._open.bound), node is self.root)
