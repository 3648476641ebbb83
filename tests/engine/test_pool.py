"""Paths are told apart by their nodes, not by a hash of them."""

from itertools import pairwise

import numpy as np
import pytest

import ppcg

# Two sets of nodes, as bits, that Wagner's generalised birthday search found for the pool's hash.
MASKS = 0xB169AB1389F7015E4, 0x3C631EC8F3BCF2615000000000000000000
SETS = [[node for node in range(mask.bit_length()) if mask >> node & 1] for mask in MASKS]


def hash_of(nodes):
    mixed = np.array(nodes, np.uint64) + np.uint64(1)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return mixed.sum()


@pytest.mark.parametrize("one_per_set", [True, "cost"])
def test_two_sets_with_one_hash_are_both_listed(one_per_set):
    assert hash_of(SETS[0]) == hash_of(SETS[1])
    orders = [*SETS, *(nodes[::-1] for nodes in SETS)]
    arcs = [arc for nodes in orders for arc in pairwise([0, *nodes, 1])]
    size = max(SETS[1]) + 1
    pricer = ppcg.Pricer(ppcg.Problem(size, arcs, np.ones(len(arcs)), 0, 1))
    listed = pricer.paths_below(np.zeros(size), size, one_per_set=one_per_set)
    long_ones = [sorted(path.nodes[1:-1]) for path in listed.paths if len(path.arcs) > 3]
    assert listed.status == "optimal"
    assert sorted(long_ones) == SETS
