"""The sum of the deliveries and that of the pickups must each fit, which makes them two plain resources."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._support.validate import tolerance
from ...problem import Problem
from ...rules import MixedLoad
from ..state.mixed_load import PeakLoad

if TYPE_CHECKING:
    from ..preprocessing.network import Network


def with_mixed_load(network: Network, rule: MixedLoad, problem: Problem) -> Network:
    if rule.limit == np.inf:
        return network
    amounts = np.zeros((2, network.num_nodes))
    amounts[:, : problem.num_nodes] = rule.delivery, rule.pickup
    limit = rule.limit + tolerance(rule.limit)
    for amount in amounts:
        if amount.any():
            network = network.with_total(amount[network.head], limit)
    return network.with_kind(lambda _: PeakLoad(amounts, limit)) if amounts.any(axis=1).all() else network
