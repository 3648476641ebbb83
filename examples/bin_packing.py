"""Bin packing: a bin is a route that costs 1. Its items come largest first, so each packing is one path."""

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import vrp


def model(weights: NDArray[np.float64], capacity: float) -> vrp.Instance:
    """Node k is the k-th largest item."""
    size, by_node = len(weights) + 2, np.pad(np.sort(weights)[::-1], 1)
    onward = np.where(np.arange(size)[:, None] < np.arange(size), 0.0, np.inf)
    packing = ppcg.Problem.from_matrix(
        onward, 0, size - 1, [ppcg.Resource("weight", node=by_node, limit=capacity)]
    )
    return vrp.Instance([vrp.VehicleType(packing, fixed_cost=1)])


def made_up(items: int = 30, seed: int = 0) -> vrp.Instance:
    return model(1.0 * np.random.default_rng(seed).integers(20, 101, items), capacity=150)


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
