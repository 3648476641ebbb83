"""What column generation asks of the place that its routes come from."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from ..._support.validate import Bools, Floats
from ..master.duals import Duals
from ..master.routes import Routes

if TYPE_CHECKING:
    from ..search.active import ActiveNode


class Found(NamedTuple):
    routes: Routes
    least: Floats  # by type, a bound on the reduced costs of all its routes
    is_proven: bool  # that the best routes are among these
    wasted: float = 0.0  # the work of exact searches that did not come to their end
    reduced: Floats = np.zeros(0)  # by route, from one call of the pricers
    is_out_of_memory: bool = False

    @classmethod
    def unproven(cls, routes: Routes, types: int) -> Found:
        return cls(routes, np.full(types, -np.inf), False)

    def after(self, earlier: Found) -> Found:
        routes = Routes.join([earlier.routes, self.routes])
        return Found(routes, self.least, self.is_proven, self.wasted + earlier.wasted)


class Source(Protocol):
    exact_work: float  # of the last search that proved its answer

    def guess(self, node: ActiveNode, duals: Duals) -> Found:
        """Some routes of negative reduced cost, quickly."""

    def search(self, node: ActiveNode, duals: Duals, patience: float = math.inf) -> Found:
        """Such routes or a proof that there are none, unless that wastes more work than `patience`."""

    def search_ray(self, node: ActiveNode, ray: Duals, threshold: float) -> Found:
        """Routes that are below the threshold when their costs count as zero."""

    def usable(self, node: ActiveNode) -> Bools:
        """For a `Node`."""
