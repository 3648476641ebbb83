"""The sum of a trip's deliveries and that of its pickups must each fit, which makes them plain resources."""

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
    n, limit = network.num_nodes, rule.limit + tolerance(rule.limit)
    amounts, is_reload = np.zeros((3, n)), np.isin(np.arange(n), rule._reload_nodes(problem))
    amounts[:, : problem.num_nodes] = rule.delivery, rule.pickup, rule._carried_changes(problem)
    for amount in (amount for amount in amounts[:2] if amount.any()):
        if is_reload.any():
            use = np.where(is_reload, -np.ceil(limit + 1), amount)[network.head]
            network = network.with_resource(use, np.zeros(n), np.full(n, limit))
        else:
            network = network.with_total(amount[network.head], limit)
    if not (amounts[:2].any(axis=1).all() or amounts[2].any()):
        return network
    return network.with_kind(
        lambda _: PeakLoad(amounts[0], amounts[1], amounts[2], is_reload.view(np.uint8), limit)
    )
