"""The estimate of how wide a gap can be listed."""

import numpy as np

from ppcg.vrp.pricing.enumeration import gap_of_list


def test_a_steady_growth_is_continued_with_caution():
    costs = np.log2(np.arange(1, 64_001)) ** 2
    assert costs[16_000] < gap_of_list(costs[:1000], 64_000) < costs[-1]


def test_few_routes_or_ties_show_nothing():
    assert gap_of_list(np.arange(10.0), 64_000) is None
    assert gap_of_list(np.full(1000, -1e-9), 64_000) is None
    assert gap_of_list(np.full(1000, 3.0), 64_000) is None
