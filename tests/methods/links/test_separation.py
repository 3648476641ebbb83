import itertools

import numpy as np
import pytest

from ppcg._sep import MinCut, heavy_triples


@pytest.mark.parametrize("seed", range(20))
def test_minimum_cuts_are_the_lightest_sets(seed):
    rng = np.random.default_rng(seed)
    tails, heads = rng.integers(0, 7, (2, 12)).astype(np.int32)
    forward, backward = rng.random((2, 12))
    reward = rng.normal(size=7) * (seed % 2)

    def value(inside):
        out, back = inside[tails] > inside[heads], inside[heads] > inside[tails]
        return forward @ out + backward @ back - reward @ inside

    every_set = np.array([(False, *flags) for flags in itertools.product([False, True], repeat=6)])
    anchors = np.arange(1, 7, dtype=np.int32)
    least = np.array([min(map(value, every_set[every_set[:, anchor]])) for anchor in anchors])
    limits = least + rng.choice([-0.01, 0.01], 6)
    sets, values = MinCut(7, tails, heads, 0).light_sets(forward, backward, reward, anchors, limits)
    assert values == pytest.approx(least[least < limits])
    assert [value(inside) for inside in sets] == pytest.approx(values)


@pytest.mark.parametrize("seed", range(10))
def test_the_heaviest_triple_is_found(seed):
    rng = np.random.default_rng(seed)
    visits, weights = (rng.random((8, 12)) < 0.3).astype(np.uint8), rng.random(12)
    weight = {t: weights @ (visits[list(t)].sum(axis=0) > 1) for t in itertools.combinations(range(8), 3)}
    triples, totals = heavy_triples(visits, weights, 0.9 * max(weight.values()))
    assert totals == pytest.approx([weight[tuple(triple)] for triple in triples])
    assert totals.max() == pytest.approx(max(weight.values()))
