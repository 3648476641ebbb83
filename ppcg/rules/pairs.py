"""Pickups and their deliveries."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._support.course import Course, Fault
from .._support.printing import shown
from ..errors import BrokenPathError, InputError
from .base import Rename, Report, Rule, listed, name_of, refuse_ends, refuse_repeats, renamed

if TYPE_CHECKING:
    from ..problem import Problem


@dataclass(frozen=True, eq=False)
class Pairs(Rule):
    """A path visits both nodes of a pair or neither, the first one first.

    The load is an ordinary resource, with +q at the first node and -q at the second.

    Parameters
    ----------
    pairs
        `(pickup, delivery)` for each request, or a dict from pickups to deliveries. With a graph also the
        name of a node attribute, which gives each pickup its delivery.
    """

    pairs: Any

    _reads_arcs = _has_cost = False

    def _requests(self) -> Sequence[tuple[int, int]]:
        return tuple(self.pairs)

    def _renamed(self, rename: Rename) -> Pairs:
        pairs = listed(self.pairs.items() if isinstance(self.pairs, Mapping) else self.pairs, "pairs")
        for pair in pairs:
            if isinstance(pair, Set) or len(listed(pair, "each pair")) != 2:
                raise InputError(f"each pair must be (pickup, delivery), not {shown(pair)}")
        return Pairs(tuple(renamed(pair, "each pair", rename) for pair in pairs))

    def _from_attributes(self, values_of: Callable[[str], dict[Hashable, Any]]) -> Pairs:
        return Pairs(values_of(self.pairs)) if isinstance(self.pairs, str) else self

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> Pairs:
        same = [rule for rule in (*earlier, self) if isinstance(rule, Pairs)]
        refuse_repeats(problem, (node for rule in same for pair in rule.pairs for node in pair), "pairs")
        refuse_ends(problem, self._pickup_of, "be in a pair")
        for node in self._pickup_of.keys() & {node for rule in earlier for node in rule._repeatable()}:
            raise InputError(f"node {name_of(problem, node)!r} cannot be both repeatable and in a pair")
        return self

    @cached_property
    def _pickup_of(self) -> dict[int, int]:
        return {node: pair[0] for pair in self.pairs for node in pair}

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        waiting: dict[int, Hashable] = {}
        on_board = []
        for stop, node in enumerate(nodes):
            pickup = self._pickup_of.get(node)
            if pickup == node and pickup not in waiting:
                waiting[node] = name_of(problem, node)
            elif pickup != node and pickup in waiting:
                del waiting[pickup]
            elif pickup is not None:
                fault = "is still on board" if pickup == node else "has not come before this delivery"
                raise BrokenPathError(nodes, stop, f"{self._named(problem, pickup)} {fault}")
            on_board.append(list(waiting.values()))
        for pickup in waiting:
            fault = f"{self._named(problem, pickup)} is not followed by its delivery"
            raise BrokenPathError(nodes, nodes.index(pickup), fault)
        return {"kind": self.kind, "on_board": on_board}

    def _faults(self, problem: Problem, nodes: list[int], arcs: list[int | None]) -> Iterator[Fault]:
        stop_of = {node: stop for stop, node in reversed(list(enumerate(nodes)))}
        for pickup, delivery in self.pairs:
            if pickup in stop_of and delivery not in stop_of:
                yield Fault("pair", stop_of[pickup], f"{name_of(problem, delivery)!r} does not follow")
            elif delivery in stop_of and stop_of.get(pickup, len(nodes)) > stop_of[delivery]:
                yield Fault("pair", stop_of[delivery], f"{name_of(problem, pickup)!r} must come before")

    def _named(self, problem: Problem, pickup: int) -> str:
        pair = name_of(problem, pickup), name_of(problem, dict(self.pairs)[pickup])
        return f"Pairs is broken: the pickup of the pair {pair!r}"
