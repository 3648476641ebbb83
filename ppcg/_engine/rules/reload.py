"""The relaxed resources are right but for the check at each reload, which most of them cannot fail."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..._support.validate import tolerance
from ...problem import Problem, Resource
from ...rules.together import emptied_at
from ..state.reload import TripLimits
from .clock import Clock

if TYPE_CHECKING:
    from ..preprocessing.network import Network


def with_reloads(network: Network, problem: Problem) -> Network:
    reloads = emptied_at(problem)
    for row, resource in enumerate(problem.resources):
        if nodes := reloads.get(str(resource.name)):
            network = _with_checks(network, resource, nodes)
            if resource.windows is None:  # the window that starts a tour at 0 must not raise its end
                lower = network.lower.copy()
                lower[row, network.target] = -np.inf
                network = replace(network, lower=lower)
    return network


def _with_checks(network: Network, resource: Resource, reloads: list[int]) -> Network:
    clock, is_reload = Clock.of(resource, network), np.isin(np.arange(network.num_nodes), reloads)
    upper = clock.upper + tolerance(clock.upper + clock.zero)
    may_rise = resource.windows is not None or (clock.use[is_reload[network.head]] > 0).any()
    if not (may_rise and upper[reloads].min() < np.inf):
        return network
    ends, least = (network.source, network.target), np.stack([clock.lower, -upper])
    return network.with_kind(
        lambda _: TripLimits(*ends, clock.use, least, is_reload.view(np.uint8), -clock.zero)
    )
