"""Turns the settings of `PartialPath` into a rule for pieces that loses no feasible path.

This is the paper's L and K, and the bound of (11) and (30), which is printed there as a count of arcs.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._engine.preprocessing.network import Network
from ..._support.validate import Floats
from ...errors import InputError
from ..links.totals import knapsacks, total_range

_DEFAULT_ARCS = 2
_DEFAULT_PIECES = 10
_ROOM = 1e-9  # relative; sizes are summed in floating point, and a wider rule only admits more pieces


@dataclass(frozen=True)
class PieceSize:
    """Every feasible path is a chain of at most `count` pieces of these sizes, or is below `least`."""

    of_arc: Floats
    count: int
    least: float
    most: float
    most_before_last: float  # the size without the last arc
    most_arcs: int


def most_arcs_on_a_path(network: Network) -> int:
    # A knapsack counts the source and the target too, which have no demand.
    return min([network.num_nodes, *(knapsack.most_nodes for knapsack in knapsacks(network))]) - 1


def by_length(network: Network, least: int, most: int | None, pieces: int | None) -> PieceSize:
    longest = most_arcs_on_a_path(network)
    if most is None:
        most = max(2 * least - 1, _DEFAULT_ARCS if pieces is None else -(-longest // pieces))
    if pieces is not None and pieces * most < longest:
        raise InputError(
            f"{pieces} pieces of at most {most} arcs could lose a path, which may have {longest} arcs"
        )
    count, most, least = -(-longest // most), min(most, longest), min(least, longest + 1)
    return PieceSize(np.ones(network.num_arcs), count, least, most, math.inf, most)


def by_resource(
    network: Network, r: int, name: str, least: float, most: float | None, pieces: int | None
) -> PieceSize:
    """Cut a path wherever a piece first passes a `share` of the limit, and join a rest below `least` to the
    piece before it. That gives at most limit / share pieces, none above share + largest arc + least."""
    use, total = network.use[r], max(total_range(network, r)[1], 0.0)
    if use.min(initial=0) < 0:
        raise InputError(f"pieces cannot be bounded on {name!r}, which has negative consumption")
    if total == math.inf:
        raise InputError(f"pieces cannot be bounded on {name!r}, which has no limit")
    overshoot = use[use <= total].max(initial=0) + least
    if most is None:
        pieces = pieces or _DEFAULT_PIECES
    share = max(least, 0 if pieces is None else total / pieces)
    if most is None:
        most = share + overshoot if least else math.inf
    elif most * (1 + _ROOM / 2) < share + overshoot:
        raise InputError(
            f"max_size {most:g} could lose a path: with these settings a piece may need "
            f"{share + overshoot:.12g} of {name!r}"
        )
    else:
        share = max(share, most - overshoot)
    longest = most_arcs_on_a_path(network)
    count = pieces or longest
    if share * longest > total:
        count = min(count, max(math.ceil(total / share), 1))
    before_last = math.inf if least else share
    smallest = use[network.head != network.target].min(initial=math.inf)
    fitting = min(most, before_last) * (1 + _ROOM) / smallest + 1 if smallest > 0 else longest
    most_arcs = int(fitting) if fitting < longest else longest
    sizes = least * (1 - _ROOM), most * (1 + _ROOM), before_last * (1 + _ROOM)
    return PieceSize(use, min(count, longest), *sizes, most_arcs)
