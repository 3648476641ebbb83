"""What a `Pricer` takes and returns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._support.validate import Floats, Ints


@dataclass(frozen=True)
class SubsetRow:
    """A rank-1 cut: a path pays `-dual` times ⌊the weights of its visits to `nodes` / `divisor`⌋.

    By default that is every second visit. `weights` are whole numbers, in the order of `nodes` or by node.
    `dual` is at most zero, as LP solvers report it for a `<=` row when they minimise. With `memory`, the cut
    has limited memory: the remainder is forgotten at any node that is neither in `nodes` nor in `memory`.

    `memory_arcs` are `(tail, head)` pairs. With them the remainder is kept only along those arcs, and along
    arcs whose ends are both in `nodes` or `memory`.
    """

    nodes: Collection[Hashable]
    dual: float
    memory: Collection[Hashable] | None = None
    weights: Sequence[int] | Mapping[Hashable, int] | None = None
    divisor: int = 2
    memory_arcs: Collection[Sequence[Hashable]] | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False)
class ArcFixing:
    """What `Pricer.fix_arcs` leaves: some of the arcs, each at some levels of the main resource.

    It suits any pricer of the same problem, and can be pickled.

    Attributes
    ----------
    arcs
        The indices of the arcs that are left.
    num_arcs
        The problem's.
    """

    arcs: Ints
    num_arcs: int
    _levels: tuple[Any, ...] | None = field(default=None, repr=False)


@dataclass(slots=True)
class Column:
    """A path with its cost and its reduced cost. `arcs` are indices into the problem's arcs.

    `rules` is as in a `Result`.
    """

    nodes: list[Hashable]
    arcs: list[int]
    cost: float
    reduced_cost: float
    rules: tuple[dict[str, Any], ...] = field(default=(), repr=False, compare=False)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        for name, value in ({"rules": ()} | state[1]).items():  # older pickles have no rules
            setattr(self, name, value)

    @property
    def visits(self) -> dict[Hashable, int]:
        """How often it visits each of its nodes, a tour's depot once.

        Only repeatable nodes and ng-routes have counts above 1.
        """
        return dict(Counter(self.nodes[:-1] if self.nodes[0] == self.nodes[-1] else self.nodes))


@dataclass(frozen=True)
class Pricing:
    """The outcome of one call to a `Pricer`.

    Attributes
    ----------
    status
        "optimal": the search ran to its end. From `price`, `paths[0]` is the best path, and no paths means
        that none is below the threshold; a list is complete.
        "heuristic": the search stopped, as it was allowed to, before a proof.
        "path_limit": more paths qualify than were asked for, and these are the best.
        "time_limit", "work_limit", "memory_limit" or "interrupted": it was cut short, so no paths proves
        nothing.
    paths
        Best first.
    bound
        No path has a reduced cost below this. It is `-inf` where only heuristics ran.
    """

    status: str
    paths: list[Column]
    bound: float

    @property
    def none_exists(self) -> bool:
        """Whether it is proven that no path is below the threshold: column generation has converged."""
        return self.status == "optimal" and not self.paths


@dataclass(frozen=True, eq=False)
class PathArrays:
    """A list of paths with no Python object for each. Path k has the arcs `arcs[starts[k]:starts[k + 1]]`.

    `status`, `bound` and the order are as in a `Pricing`.
    """

    status: str
    starts: Ints
    arcs: Ints
    costs: Floats
    reduced_costs: Floats
    bound: float

    def __len__(self) -> int:
        return len(self.costs)
