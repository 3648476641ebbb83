"""Tests the `compare` of a `Custom` rule on small random parts of a problem."""

from __future__ import annotations

import math
import random
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.printing import number_text, printable
from .._support.validate import Floats, whole_number
from ..errors import InputError
from .base import name_of
from .custom import Custom

if TYPE_CHECKING:
    from ..problem import Problem

_WALKS_PER_PART = 30
_RIVALS_PER_LABEL = 4
_MOST_DETOURS = 10


@dataclass(frozen=True)
class Counterexample:
    """Two ways to one node. By `compare`, `kept` is no worse than `dropped`; yet `rest` costs more after it.

    Attributes
    ----------
    rule
        Its index in `problem.rules`.
    kept, dropped, rest
        Nodes: two ways from the source, and one way on to the target.
    kept_state, dropped_state
        Where the two ways meet.
    kept_cost, dropped_cost
        What the rule charges for `rest` after each; `inf` if it forbids it.
    """

    rule: int
    kept: list[Hashable]
    dropped: list[Hashable]
    rest: list[Hashable]
    kept_state: list[float]
    dropped_state: list[float]
    kept_cost: float
    dropped_cost: float

    def __str__(self) -> str:
        def way(nodes: list[Hashable]) -> str:
            return " -> ".join(printable(str(node)) for node in nodes)

        after_kept = "is forbidden" if self.kept_cost == math.inf else f"costs {number_text(self.kept_cost)}"
        return (
            f"compare of rules[{self.rule}] is wrong. It says that\n"
            f"  {way(self.kept)} with the state {self.kept_state} is no worse than\n"
            f"  {way(self.dropped)} with the state {self.dropped_state}, but\n"
            f"  {way(self.rest)} {after_kept} after the first, "
            f"and costs {number_text(self.dropped_cost)} after the second."
        )


def find_counterexample(problem: Problem, *, parts: int = 100, seed: int = 0) -> Counterexample | None:
    """Look for proof that the `compare` of one of the problem's `Custom` rules is wrong.

    It tries `parts` small random parts of the graph, so None is good news but no proof. Each rule is tested
    without the resources and the other rules, as the solver may use it.

    Raises
    ------
    InputError
        If the problem has no `Custom` rule, or a step gives a negative cost or NaN.
    """
    customs = [(k, rule) for k, rule in enumerate(getattr(problem, "rules", ())) if isinstance(rule, Custom)]
    if not customs:
        raise InputError("find_counterexample needs a ppcg.Problem that has a Custom rule")
    rng = random.Random(whole_number(seed, "seed"))
    testers = [_Tester(problem, index, rule, rng) for index, rule in customs]
    for _ in range(whole_number(parts, "parts", least=1)):
        if found := [example for tester in testers for example in tester.test_a_part()]:
            return min(found, key=lambda example: len(example.kept + example.dropped + example.rest))
    return None


class _Label(NamedTuple):
    arcs: tuple[int, ...]
    state: Floats


class _Tester:
    def __init__(self, problem: Problem, index: int, rule: Custom, rng: random.Random) -> None:
        self._problem, self._index, self._rule, self._rng = problem, index, rule, rng
        self._stepper = rule._stepper(problem)
        self._less, self._more = (
            np.array([way == w for way in rule.compare], bool) for w in ("less", "more")
        )
        self._heads = problem.arcs[:, 1].tolist()
        self._leaving: list[list[int]] = [[] for _ in range(problem.num_nodes)]
        before: list[list[int]] = [[] for _ in range(problem.num_nodes)]
        for arc, (tail, head) in enumerate(problem.arcs.tolist()):
            if tail != head:
                self._leaving[tail].append(arc)
                before[head].append(tail)
        self._hops, queue = {problem.target: 0}, [problem.target]
        for node in queue:
            for tail in before[node]:
                if tail not in self._hops:
                    self._hops[tail] = self._hops[node] + 1
                    queue.append(tail)

    def test_a_part(self) -> Iterator[Counterexample]:
        """The part is the nodes of three random walks. Further walks stay in it, so that they often meet."""
        walks = [self._walk(self._hops) for _ in range(3)]
        part = {self._problem.target, *(self._node(label) for walk in walks for label in walk)}
        walks += [self._walk(part) for _ in range(_WALKS_PER_PART)]
        at_node: dict[int, dict[bytes, _Label]] = {}
        for label in sorted((label for walk in walks for label in walk), key=lambda label: len(label.arcs)):
            at_node.setdefault(self._node(label), {}).setdefault(label.state.tobytes(), label)
        for walk in walks:
            for dropped in walk[:-1] if walk and self._node(walk[-1]) == self._problem.target else ():
                labels = at_node[self._node(dropped)].values()
                rivals = [label for label in labels if self._beats(label.state, dropped.state)]
                rest = walk[-1].arcs[len(dropped.arcs) :]
                for kept in self._rng.sample(rivals, min(len(rivals), _RIVALS_PER_LABEL)):
                    yield from self._compare(kept, dropped, rest)

    def _walk(self, part: Collection[int]) -> list[_Label]:
        """The labels along a random path that the rule allows. It ends at the target, or gets stuck."""
        problem, detours = self._problem, self._rng.randint(1, _MOST_DETOURS)
        labels, node = [_Label((), self._rule.start)], problem.source
        seen = {problem.source} - {problem.target}
        repeatable = {v for rule in problem.rules for v in rule._repeatable()}
        while len(labels) == 1 or node != problem.target:
            arcs = [a for a in self._leaving[node] if self._heads[a] in part and self._heads[a] not in seen]
            self._rng.shuffle(arcs)
            if len(labels) > detours:
                arcs.sort(key=lambda arc: self._hops[self._heads[arc]])
            else:
                arcs.sort(key=lambda arc: self._heads[arc] == problem.target)
            for arc in arcs:
                state = labels[-1].state.copy()
                if self._stepper.step(state, arc) < math.inf:
                    break
            else:
                break
            labels.append(_Label((*labels[-1].arcs, arc), state))
            node = self._heads[arc]
            seen = (seen if node in repeatable else seen - repeatable) | {node}
        return labels[1:]

    def _node(self, label: _Label) -> int:
        return int(self._heads[label.arcs[-1]])

    def _beats(self, state: Floats, other: Floats) -> bool:
        equal = state == other
        return bool(
            (equal | self._less & (state < other) | self._more & (state > other)).all() and not equal.all()
        )

    def _compare(self, kept: _Label, dropped: _Label, rest: tuple[int, ...]) -> Iterator[Counterexample]:
        kept_cost, dropped_cost = self._cost_of(rest, kept), self._cost_of(rest, dropped)
        if kept_cost > dropped_cost * (1 + 1e-12) + 1e-9:
            ways = self._names(kept.arcs), self._names(dropped.arcs), self._names(rest)
            states = kept.state.tolist(), dropped.state.tolist()
            yield Counterexample(self._index, *ways, *states, kept_cost, dropped_cost)

    def _cost_of(self, arcs: tuple[int, ...], label: _Label) -> float:
        state, cost = label.state.copy(), 0.0
        for arc in arcs:
            cost += self._stepper.step(state, arc)
            if cost == math.inf:
                break
        return cost

    def _names(self, arcs: tuple[int, ...]) -> list[Hashable]:
        nodes = [int(self._problem.arcs[arcs[0], 0]), *(self._heads[arc] for arc in arcs)]
        return [name_of(self._problem, node) for node in nodes]
