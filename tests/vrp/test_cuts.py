"""The separators against brute force, on random fractional mixes of routes."""

import itertools
import math

import numpy as np
import pytest

import ppcg
from ppcg.vrp.cuts._rank_one import Support, coefficients
from ppcg.vrp.cuts.rank_one import _PATTERNS

pytestmark = pytest.mark.property
COUNT = 8
NO_EDGES = np.zeros(0, np.int64)


def mix(seed):
    """Three partitions of the customers into routes, with a third of the weight each."""
    rng = np.random.default_rng(seed)
    orders = [rng.permutation(COUNT) for _ in range(3)]
    routes = [
        part.tolist()
        for order in orders
        for part in np.split(order, [rng.integers(2, 4), rng.integers(5, 7)])
    ]
    starts = np.cumsum([0, *map(len, routes)], dtype=np.int32)
    return routes, starts, np.concatenate(routes, dtype=np.int32), np.full(len(routes), 1 / 3)


def counts_of(starts, customers, weights, memory, divisor, edges):
    numbers = np.array([divisor], np.int32), np.array([0, len(edges)], np.int32)
    return np.diff(coefficients(starts, customers, weights[None], memory[None], *numbers, edges)[0])


def left_side(routes, members, weights, divisor):
    return sum(sum(w for c, w in zip(members, weights, strict=True) if c in r) // divisor for r in routes) / 3


@pytest.mark.parametrize("seed", range(10))
def test_all_violated_triples_are_found(seed):
    routes, *arrays = mix(seed)
    sides = {t: left_side(routes, t, (1, 1, 1), 2) for t in itertools.combinations(range(COUNT), 3)}
    assert {members: 1 + gain for gain, members in Support(*arrays, COUNT, 1).triples(0.01)} == pytest.approx(
        {members: side for members, side in sides.items() if side > 1.01}
    )


def test_larger_cuts_are_violated_as_reported_and_their_memories_suffice():
    seen = set()
    for seed, (weights, divisor) in itertools.product(range(6), _PATTERNS):
        rng, (routes, starts, customers, values) = np.random.default_rng(seed), mix(seed)
        values *= rng.uniform(1, 1.5)  # so that each pattern has violated cuts
        support = Support(starts, customers, values, COUNT, seed)
        for gain, members in support.climb(weights, divisor, 0.01, 1):
            seen.add((weights, divisor))
            side = 3 * values[0] * left_side(routes, members, weights, divisor)
            assert len(set(members)) == len(weights)
            assert side == pytest.approx(sum(weights) // divisor + gain)
            table = np.zeros(COUNT, np.uint8)
            table[list(members)] = weights
            memory = (table > 0).view(np.uint8)
            edges = support.wider_edges(table, divisor, memory, NO_EDGES)
            assert counts_of(starts, customers, table, memory, divisor, edges) @ values == pytest.approx(side)
            assert support.wider_edges(table, divisor, memory, edges).tolist() == edges.tolist()
            support.widen(table, divisor, memory)
            assert counts_of(starts, customers, table, memory, divisor, NO_EDGES) @ values == pytest.approx(
                side
            )
    assert len(seen) == len(_PATTERNS)


@pytest.mark.parametrize("seed", range(12))
def test_coefficients_are_what_the_pricer_charges(seed):
    rng, (weights, divisor) = np.random.default_rng(seed), _PATTERNS[seed // 2]
    load = ppcg.Resource(node=[0] + [1] * 7, limit=4)
    pricer = ppcg.Pricer(ppcg.Problem.from_matrix(np.zeros((8, 8)), 0, 0, [load]))
    members, memory = rng.permutation(7)[: len(weights)] + 1, np.flatnonzero(rng.random(7) < 0.3) + 1
    pairs = [pair for pair in itertools.combinations(range(1, 8), 2) if seed % 2 and rng.random() < 0.4]
    arcs = pairs + [pair[::-1] for pair in pairs]
    row = ppcg.SubsetRow(members.tolist(), -1.0, memory.tolist(), weights, divisor, memory_arcs=arcs)
    paths = pricer.paths_below(np.zeros(8), math.inf, subset_rows=[row]).paths
    tables = np.zeros((2, 8), np.uint8)
    tables[0, members], tables[1, [*members, *memory]] = weights, 1
    starts = np.cumsum([0, *(len(path.nodes) for path in paths)], dtype=np.int32)
    nodes = np.concatenate([path.nodes for path in paths], dtype=np.int32)
    edges = np.array([8 * low + high for low, high in pairs], np.int64)
    assert counts_of(starts, nodes, *tables, divisor, edges).tolist() == [path.reduced_cost for path in paths]
