"""A node of the tree as plain data, which can be pickled and taken up by any search of the same instance."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Bools, Floats
from ...pricing import ArcFixing
from ..master.lp import Basis
from ..master.routes import NO_ROUTES, Routes
from ..master.rows import Row

NgSets = tuple[frozenset[int], ...]  # by customer, the customers that it remembers


class WarmStart(NamedTuple):
    """It saves work, and changes no answer."""

    routes: Routes = NO_ROUTES
    duals: Floats | None = None  # of the base rows
    basis: Basis | None = None  # for the base rows, the constraints, the cuts, and the decisions
    is_basic: Bools = np.zeros(0, bool)  # by route
    radius: float | None = None  # of the box around the duals, if the node was stopped within its rounds


@dataclass(frozen=True, eq=False)
class Node:
    """The plans that meet the `decisions` and use only what is `usable`. None costs less than `bound`.

    With `listed` routes, plans drive only those, and `usable` has a bit for each. Otherwise it has a bit for
    each of the fleet's arcs. None stands for all.
    """

    bound: float = -math.inf
    decisions: tuple[Row, ...] = ()
    cuts: tuple[Row, ...] = ()
    on_trial: tuple[Row, ...] = ()  # those cuts under which pricing has not yet come to an end
    usable: NDArray[np.uint8] | None = None
    fixings: tuple[ArcFixing | None, ...] | None = None  # by type
    listed: Routes | None = None
    ng_sets: NgSets | None = None  # None for elementary routes
    warm_start: WarmStart = field(default_factory=WarmStart)
    is_top: bool = True  # whether it is worth a root's effort: only early branches lead to it
    has_waited: bool = False  # for another node with a lower bound, which it does only once
    lacks_proof: bool = False  # whether it is a root that was stopped before pricing's first proof
    number: int = 0  # in the order of first visits, from 1; 0 before that

    @property
    def is_fresh_root(self) -> bool:
        return not self.decisions and self.listed is None and (self.usable is None or self.lacks_proof)

    @property
    def nbytes(self) -> int:
        """About. Siblings share most of it, and all the nodes on a list share that."""
        arrays = self.warm_start.routes.nbytes + (0 if self.usable is None else self.usable.nbytes)
        arrays += sum(16 * len(fixing.arcs) for fixing in self.fixings or () if fixing)
        return 2000 + arrays + 200 * (len(self.cuts) + len(self.decisions))
