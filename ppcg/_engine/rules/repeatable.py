"""Repeatable nodes are a matter for the memories of visits."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...problem import Problem

if TYPE_CHECKING:
    from ..preprocessing.network import Network


def with_repeatable(network: Network, problem: Problem) -> Network:
    repeatable = np.zeros(network.num_nodes, bool)
    repeatable[[node for rule in problem.rules for node in rule._repeatable()]] = True
    return replace(network, repeatable=repeatable) if repeatable.any() else network
