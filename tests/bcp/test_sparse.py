import numpy as np
import pytest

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
    assert (
        dense(left.plus(Sparse.units([0, 1, 2, 3, 3], 7, -2))) == a - 2 * np.eye(7)[[0, 1, 2, 3, 3]]
    ).all()
    assert left.combine(weights) == pytest.approx(weights @ a)
    assert left.combine(weights, 0.5) == pytest.approx(weights @ (a + abs(a) / 2))
