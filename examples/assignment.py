"""Generalised assignment: an agent is a type of one vehicle, whose route takes jobs in the order of their
numbers, at its own costs and sizes."""

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import vrp

Floats = NDArray[np.float64]


def model(costs: Floats, sizes: Floats, capacities: Floats) -> vrp.Instance:
    """`costs` and `sizes` have a row for each agent. Node k is job k - 1."""
    end = costs.shape[1] + 1
    onward = np.where(np.arange(end + 1)[:, None] < np.arange(end + 1), 0.0, np.inf)
    agents = []
    for cost, size, capacity in zip(costs, sizes, capacities, strict=True):
        room = ppcg.Resource("size", node=np.pad(size, 1), limit=capacity)
        agents.append(vrp.VehicleType(ppcg.Problem.from_matrix(onward, 0, end, [room], np.pad(cost, 1)), 1))
    return vrp.Instance(agents)


def made_up(jobs: int = 20, seed: int = 0) -> vrp.Instance:
    rng = np.random.default_rng(seed)
    sizes = 1.0 * rng.integers(5, 26, (4, jobs))
    return model(1.0 * rng.integers(10, 51, (4, jobs)), sizes, 0.2 * sizes.sum(axis=1))


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
