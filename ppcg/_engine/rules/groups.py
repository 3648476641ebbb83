"""The members of a group share one identity, which a path visits once."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...rules import Groups
from ..state.groups import ChosenMembers

if TYPE_CHECKING:
    from ..preprocessing.network import Network


def with_groups(network: Network, rules: list[Groups]) -> Network:
    identity = np.arange(network.num_nodes, dtype=np.int32)
    choice, choices = np.full(network.num_nodes, -1, np.int32), 0
    for group in (list(group) for rule in rules for group in rule.groups if len(group) > 1):
        if network.repeatable is not None and network.repeatable[group].any():
            choice[group], choices = choices, choices + 1
        else:
            identity[group] = group[0]
            network = replace(network, identity=identity)
    return network.with_kind(lambda _: ChosenMembers(choice)) if choices else network
