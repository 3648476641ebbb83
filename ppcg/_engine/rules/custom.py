"""Nothing is known of a user's function but that it only forbids and charges."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...problem import Problem
from ...rules import Custom
from ..state.custom import UserState
from .reach import Reach

if TYPE_CHECKING:
    from ..preprocessing.network import Network, Restating

# Steps that are tried for a gain before the search: a few milliseconds' worth.
_PYTHON_TRIALS, _COMPILED_TRIALS = 2000, 10_000


def with_custom(network: Network, rule: Custom, problem: Problem) -> Restating:
    stepper = rule._stepper(problem)
    steps = np.column_stack([network.origin, network.tail, network.head])
    steps[network.head == network.target, 2] = problem.target
    most = _COMPILED_TRIALS if stepper.function.address else _PYTHON_TRIALS
    yield
    reach = Reach(network.num_nodes, network.tail, network.head)
    yield
    limits = network.source, network.use, network.lower, network.upper
    deep, broad = reach.random_paths(*limits, most // 4), reach.first_steps(*limits, most)
    broad[broad[:, 1] >= 0, 1] += len(deep)
    trial = np.vstack([deep, broad])
    return network.with_kind(lambda watch: UserState(watch, rule, stepper, steps, trial), whole_costs=False)
