"""What one pricing call asks of the engine, beside its costs on arcs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Bools, Floats, Ints


@dataclass(frozen=True, slots=True)
class Cuts:
    """A path pays a cut's penalty whenever the weights of its visits pass a multiple of the divisor."""

    weights: Ints  # cuts x nodes, each below its divisor
    memory: Bools  # cuts x nodes; an arc keeps the remainder if both its ends are here
    penalties: Floats
    divisors: Ints
    memory_arcs: Ints | None = None  # the other arcs that keep it, as rows of a cut, a tail and a head
    is_reversible: bool = True  # whether each of those has its reverse among them


class Levels(NamedTuple):
    """Where on the engine's axis each arc is open. The other arcs of the network are closed."""

    arcs: Ints
    masks: NDArray[np.uint64]
    resource: int
    windows: Floats  # nodes x 2; with the resource, they identify the axis
    is_symmetric: bool  # whether each path that they leave has its reverse among those too


@dataclass(frozen=True, slots=True)
class Terms:
    cuts: Cuts | None = None
    together: Ints | None = None  # pairs x 2
    apart: Ints | None = None
    is_farkas: bool = False  # the rules' costs count as zero
    levels: Levels | None = None

    @property
    def need_label_state(self) -> bool:
        return not (self.cuts is None and self.together is None and self.apart is None)
