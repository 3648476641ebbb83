"""A service level: every customer may be left out for nothing, but a share of all demand must be served."""

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import vrp


def model(
    distance: NDArray[np.float64], demand: NDArray[np.float64], capacity: float, share: float
) -> vrp.Instance:
    van = ppcg.Problem.from_matrix(distance, 0, 0, [ppcg.Resource("load", node=demand, limit=capacity)])
    enough = vrp.Total(node=demand, name="served") >= share * demand.sum()
    return vrp.Instance([vrp.VehicleType(van)], dict.fromkeys(range(1, len(demand)), 0), constraints=[enough])


def made_up(customers: int = 15, seed: int = 0) -> vrp.Instance:
    rng = np.random.default_rng(seed)
    points, demand = rng.uniform(0, 100, (1 + customers, 2)), np.pad(rng.integers(5, 15, customers), (1, 0))
    return model(np.linalg.norm(points[:, None] - points, axis=2), 1.0 * demand, capacity=50, share=0.8)


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
