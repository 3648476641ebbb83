"""Location routing: a depot is a type of vehicle, and a variable pays for it and gives it its room."""

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import vrp

Floats = NDArray[np.float64]


def model(distance: Floats, demand: Floats, capacity: float, rooms: Floats, rents: Floats) -> vrp.Instance:
    """The first nodes are the depots."""
    load, types, constraints = ppcg.Resource("load", node=demand, limit=capacity), [], []
    for depot, (room, rent) in enumerate(zip(rooms, rents, strict=True)):
        types.append(vrp.VehicleType(ppcg.Problem.from_matrix(distance, depot, depot, [load])))
        is_open = vrp.Variable(upper=1, cost=rent, integer=True, name=f"depot {depot}")
        constraints.append(vrp.Total(node=demand, types=[depot]) <= room * is_open)
    return vrp.Instance(types, constraints=constraints)


def made_up(customers: int = 15, seed: int = 0) -> vrp.Instance:
    rng = np.random.default_rng(seed)
    points, demand = rng.uniform(0, 100, (4 + customers, 2)), np.pad(rng.uniform(5, 15, customers), (4, 0))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    return model(distance, demand, 50, np.full(4, 6.0 * customers), rng.uniform(80, 160, 4))


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
