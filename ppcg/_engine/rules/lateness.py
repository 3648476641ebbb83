"""The lateness that an arc cannot avoid is part of its cost."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._support.validate import LARGEST_VALUE
from ...problem import Problem
from ...rules import Lateness
from ..state.lateness import LateCosts
from .clock import Clock, are_whole
from .reach import Reach

if TYPE_CHECKING:
    from ..preprocessing.network import Network, Restating


def with_lateness(network: Network, rule: Lateness, problem: Problem) -> Restating:
    clock, n = Clock.of(rule._resource(problem), network), network.num_nodes
    source, tail, head = network.source, network.tail, network.head
    due, price = (np.append(values, values[source])[:n] for values in (rule.due, rule.cost))
    due = due - clock.zero + clock.service
    if not price[np.isfinite(due)].any():
        return network
    yield
    earliest = clock.lower
    if clock.use.min(initial=0) >= 0:
        reach = Reach(n, tail, head)
        yield
        reached = reach.least_values(source, earliest[source], clock.use, earliest, np.full(n, np.inf))
        earliest = np.where(reached < np.inf, reached, earliest)
    yield
    arrival = np.maximum(earliest[tail] + clock.use, earliest[head])
    yield
    paid = np.minimum(price[head] * np.maximum(arrival - due[head], 0), LARGEST_VALUE)
    yield
    return network.with_costs(paid).with_kind(
        lambda _: LateCosts(source, clock.use, earliest, due, price, paid),
        whole_costs=are_whole(clock.use, earliest, due, price),
    )
