"""What a step of the node loop is, and what it may answer."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ..master.rows import Row
from .node import Node

if TYPE_CHECKING:
    from .active import ActiveNode


class Result(Enum):
    NOTHING = "it has changed nothing that an earlier step relies on, so the next one follows"
    CHANGED = "the LP, the bound or the cutoff has moved, so a new round begins"
    FINISHED = "all that was asked for is done, though the node stays open"


class Postponed(NamedTuple):
    """The node goes back among the open ones."""

    node: Node


class Listed(NamedTuple):
    """For each of the node's plans of interest, `node` has one on its list that costs no more."""

    node: Node


class Branched(NamedTuple):
    """Each child is the node with one of `rows` as its last decision. The more promising comes first."""

    rows: tuple[Row, Row]
    children: tuple[Node, Node]


Outcome = Result | Postponed | Listed | Branched


class Step(Protocol):
    @property
    def name(self) -> str: ...

    def __call__(self, node: ActiveNode) -> Outcome: ...


class Finish:
    """In place of a branch, where only a node's LP is asked for."""

    name = "finish"

    def __call__(self, node: ActiveNode) -> Outcome:
        return Result.FINISHED


class OnlyIf:
    def __init__(self, holds: Callable[[ActiveNode], bool], step: Step) -> None:
        self.name, self._holds, self._step = step.name, holds, step

    def __call__(self, node: ActiveNode) -> Outcome:
        return self._step(node) if self._holds(node) else Result.NOTHING


class AtOnce:
    """Steps that change the LP for the same point, so that one solve serves them all."""

    def __init__(self, name: str, *steps: Step) -> None:
        self.name, self._steps = name, steps

    def __call__(self, node: ActiveNode) -> Outcome:
        outcomes = [step(node) for step in self._steps]
        return Result.CHANGED if Result.CHANGED in outcomes else Result.NOTHING
