"""A mixed fleet: each type has its own capacity, fixed cost, cost per distance and number of vehicles."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import vrp


class Truck(NamedTuple):
    capacity: float
    fixed_cost: float
    cost_per_distance: float
    least: int
    most: int


def model(points: NDArray[np.float64], demand: NDArray[np.float64], trucks: Iterable[Truck]) -> vrp.Instance:
    """The first point is the depot."""
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    types = []
    for truck in trucks:
        load = ppcg.Resource("load", node=demand, limit=truck.capacity)
        cost = truck.cost_per_distance * distance
        problem = ppcg.Problem.from_matrix(cost, 0, 0, [load], coordinates=points)
        types.append(vrp.VehicleType(problem, (truck.least, truck.most), truck.fixed_cost))
    return vrp.Instance(types)


def made_up(customers: int = 20, seed: int = 0) -> vrp.Instance:
    rng = np.random.default_rng(seed)
    points, demand = rng.uniform(0, 100, (customers + 1, 2)), np.append(0.0, rng.integers(1, 10, customers))
    return model(points, demand, [Truck(12, 20, 1.0, 0, 6), Truck(25, 60, 1.4, 1, 3)])


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
