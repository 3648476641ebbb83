import itertools

import numpy as np
import pytest

from ppcg._sep import MinCut, heavy_triples
from ppcg.bcp._sparse import Sparse


def dense(matrix):
    return np.array([matrix.dot(unit) for unit in np.eye(matrix.width)]).T.reshape(
        matrix.height, matrix.width
    )


@pytest.mark.parametrize("seed", range(10))
def test_sparse_operations_match_dense_ones(seed):
    rng = np.random.default_rng(seed)
    a, b = (rng.integers(-2, 3, shape) * (rng.random(shape) < 0.4) for shape in ((5, 7), (7, 4)))
    left, right = (Sparse.from_entries(*m.nonzero(), m[m != 0], *m.shape) for m in (a, b))
    weights, keep = rng.random(5), rng.random(7) < 0.5
    assert (dense(left.times(right)) == a @ b).all()
    assert (dense(Sparse.stack([left, right.transposed()])) == np.vstack([a, b.T])).all()
    assert (dense(left.take([4, 0, 4]).restricted(keep)) == a[[4, 0, 4]] * keep).all()
    assert left.combine(weights) == pytest.approx(weights @ a)
    assert left.combine(weights, 0.5) == pytest.approx(weights @ (a + abs(a) / 2))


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
