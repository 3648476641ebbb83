"""Resources as amounts that flow along the arcs, within a range at each node."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Bools, Floats, tolerance
from ...problem import Problem, Resource
from ...rules.together import relaxed_resources
from ..model.fleet import only_grows
from ._arcs import uses_into

_DRIFT = 1e-10  # of the largest value: what the rounding of sums along a route may come to
_LEAST_ROOM = 1e-6


@dataclass(frozen=True)
class Commodity:
    """An arc takes a route's value v to max(v + the uses of the arc and its head, the floor of its head).

    The columns of `table` are, by node: the least and the most value on leaving it, its use, its floor, and
    the least and the most value after an arc into it. Leaving and arriving differ only at a route's ends.
    """

    name: str
    resource: Resource
    table: Floats
    least_gain: Floats  # by node, of an arc into it
    most_gain: Floats
    lowest: float  # of all values before the target
    highest: float

    @property
    def arc_use(self) -> Floats | None:
        use: Floats | None = self.resource.arc
        return use

    @property
    def room(self) -> float:
        return self.highest - self.lowest

    @property
    def has_range(self) -> bool:
        return bool(_LEAST_ROOM < self.room < np.inf)

    @property
    def is_plain_load(self) -> bool:
        """Whether only nodes add to it, so that a route's reverse fits as well."""
        return self.arc_use is None and bool(
            (self.least_gain >= 0).all() and np.isfinite(self.most_gain).all()
        )


def commodities(problem: Problem, usable: NDArray[np.uint8], is_inner: Bools) -> Iterator[Commodity]:
    """Of its resources, and of the totals that its rules limit."""
    for resource in relaxed_resources(problem):
        yield _commodity(f"resource {resource.name}", resource, problem, usable, is_inner)
    loads = [load for rule in problem.rules for load in rule._loads()]
    for number, (name, amounts, limit) in enumerate(loads):
        resource = Resource(node=amounts, limit=limit)
        yield _commodity(f"load {number} {name}", resource, problem, usable, is_inner)
    for spanned, limit in (span for rule in problem.rules for span in rule._spans(problem)):
        if only_grows(spanned):
            resource = Resource(arc=spanned.arc, node=spanned.node, limit=limit)
            yield _commodity(f"span of {spanned.name}", resource, problem, usable, is_inner)


def _commodity(
    name: str, resource: Resource, problem: Problem, usable: NDArray[np.uint8], is_inner: Bools
) -> Commodity:
    n, source, target = problem.num_nodes, problem.source, problem.target
    use = np.zeros(n) if resource.node is None else resource.node.copy()
    earliest, latest = (
        np.tile([-np.inf, np.inf], (n, 1)).T if resource.windows is None else resource.windows.T
    )
    start = use[source] + (0.0 if resource.windows is None else earliest[source])
    use[source] = 0.0
    least_arc, most_arc = (
        np.zeros((2, n)) if resource.arc is None else uses_into(problem.arcs, usable, resource.arc, n)
    )
    least_gain = use + least_arc
    most_gain = np.where(earliest > -np.inf, np.inf, use + most_arc)

    limit = np.inf if resource.limit is None else resource.limit
    low, high = earliest + use, np.minimum(latest + use, limit)
    if least_arc[is_inner].min(initial=0) >= 0 and _falls_only_by_deliveries(problem, use * is_inner):
        low = np.maximum(low, start + least_arc + use.clip(0))
    elif least_gain[is_inner].min(initial=0) >= 0:
        low = np.maximum(low, start + least_gain)
    if least_gain.min() >= 0:
        high = np.minimum(high, high[target])
    high = np.minimum(high, max(high[is_inner].max(initial=start), start) + most_gain)
    low[target] = -np.inf if resource.minimum is None else resource.minimum

    sizes = np.abs(np.concatenate([low, high, [start]]))
    largest = sizes[sizes < np.inf].max()
    slack = 4 * tolerance(largest) + _DRIFT * largest
    table = np.column_stack([low - slack, high + slack, use, earliest + use, low - slack, high + slack])
    table[~is_inner, :2] = start
    ranges = table[is_inner, :2]
    lowest, highest = ranges[:, 0].min(initial=start), ranges[:, 1].max(initial=start)
    return Commodity(name, resource, table, least_gain, most_gain, float(lowest), float(highest))


def _falls_only_by_deliveries(problem: Problem, use: Floats) -> bool:
    """Whether whatever a node takes away, its own pickup has brought."""
    is_covered = use >= 0
    for pickup, delivery in (request for rule in problem.rules for request in rule._requests()):
        is_covered[delivery] |= use[pickup] + use[delivery] >= 0
    return bool(is_covered.all())
