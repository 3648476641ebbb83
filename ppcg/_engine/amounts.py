"""Restates a resource in numbers of the size that its paths consume, with the same feasible paths.

Users' clocks start at 10^9, and they write 2^63 for "no road". Left in, such numbers would swallow the
small ones in sums, scale the rows of an LP, and stretch the tables of labeling.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._support.validate import Floats, Ints, tolerance
from ..problem import Resource


@dataclass(frozen=True)
class Shape:
    """A network's graph. `kept` picks its arcs from the problem's; a tour's target is the depot's copy."""

    num_nodes: int
    source: int
    target: int
    tail: Ints
    head: Ints
    kept: slice | NDArray[np.intp]


def restated(resource: Resource, shape: Shape) -> tuple[Floats, Floats, Floats, float]:
    """The resource's `use`, `lower`, `upper` and `minimum`, as `Network` defines them."""
    size, source = shape.num_nodes, shape.source
    service = np.zeros(size)
    if resource.node is not None:
        service[: len(resource.node)] = resource.node
    travel = np.zeros(len(shape.head)) if resource.arc is None else resource.arc[shape.kept]
    earliest, latest = np.full(size, -np.inf), np.full(size, np.inf)
    earliest[source] = 0.0
    if resource.windows is not None:
        earliest, latest = np.vstack([resource.windows, resource.windows[source]])[:size].T.copy()
        limit = np.inf if resource.limit is None else resource.limit
        earliest[source] = _start(earliest, travel + service[source], limit - service[source], shape)
        latest[source] = max(latest[source], earliest[source])

    # Differences come first: those of close numbers are exact.
    zero, head_start = earliest[source], service - service[source]
    lower, upper = (earliest - zero) + head_start, (latest - zero) + tolerance(latest) + head_start
    if resource.limit is not None:
        np.minimum(upper, (resource.limit - zero) - service[source] + tolerance(resource.limit), out=upper)
    minimum = -np.inf
    if resource.minimum is not None:
        minimum = (resource.minimum - zero) - service[source] - tolerance(resource.minimum)

    use = travel + service[shape.head]
    return _without_far_use(use, lower, upper, shape), lower, upper, minimum


def _start(earliest: Floats, travel: Floats, last_start: float, shape: Shape) -> float:
    """The source's `earliest`, or later if that is ages before the windows that every path must wait for."""
    first, opens = shape.tail == shape.source, float(earliest[shape.source])
    start = (earliest[shape.head[first]] - travel[first]).min(initial=last_start)
    if start == np.inf or start - opens <= 100 * (earliest.max() - start):
        return opens
    # Room for the rounding of `start`, which must not make any path later than it was.
    return max(float(np.floor(start - 4 * np.spacing(abs(start)))), opens)


def _without_far_use(use: Floats, lower: Floats, upper: Floats, shape: Shape) -> Floats:
    """An arc that uses far more than fits stays unusable, and one that resets the value still resets it."""
    least_use, most_use = use.min(initial=0), use.max(initial=0)
    highest = upper[shape.target] if least_use >= 0 else upper.max()
    lowest = max(lower.min(), least_use * shape.num_nodes)
    enough = np.ceil(4 * (abs(highest) + abs(lowest)) + 1)
    if most_use > 1000 * enough:
        use = np.minimum(use, enough)
    if least_use < -1000 * enough:  # then every node has a `lower`
        use = np.maximum(use, -enough)
    return use
