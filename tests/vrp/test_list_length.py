"""The estimate of how wide a gap can be listed."""

import numpy as np

from ppcg import Column
from ppcg.vrp.columns.enumeration import _gap_of_list
from ppcg.vrp.fleet import Route


def sample(reduced_costs):
    return [Route(0, Column([0, 1, 0], [0, 1], 1.0, cost)) for cost in reduced_costs]


def test_a_steady_growth_is_continued_with_caution():
    costs = np.log2(np.arange(1, 64_001)) ** 2
    assert costs[16_000] < _gap_of_list(sample(costs[:1000]), 64_000) < costs[-1]


def test_few_routes_or_ties_show_nothing():
    assert _gap_of_list(sample(range(10)), 64_000) is None
    assert _gap_of_list(sample([-1e-9] * 1000), 64_000) is None
    assert _gap_of_list(sample([3.0] * 1000), 64_000) is None
