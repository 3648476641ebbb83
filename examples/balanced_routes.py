"""Routes of balanced length: each driver is a type of one vehicle, so that a total is one route's length."""

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import vrp


def model(distance: NDArray[np.float64], drivers: int, most_stops: int, spread: float) -> vrp.Instance:
    """No route is more than `spread` longer than another. An order among the drivers saves equal plans."""
    stops = ppcg.Resource("stops", node=np.arange(len(distance)) > 0, limit=most_stops)
    driver = vrp.VehicleType(ppcg.Problem.from_matrix(distance, 0, 0, [stops]), vehicles=(1, 1))
    lengths = [vrp.Total(arc=distance, types=[number]) for number in range(drivers)]
    in_order = [lengths[number] <= lengths[number + 1] for number in range(drivers - 1)]
    return vrp.Instance([driver] * drivers, constraints=[*in_order, lengths[-1] - lengths[0] <= spread])


def made_up(customers: int = 10, seed: int = 0) -> vrp.Instance:
    points = np.random.default_rng(seed).uniform(0, 100, (1 + customers, 2))
    return model(np.linalg.norm(points[:, None] - points, axis=2).round(), 3, customers // 3 + 1, spread=40)


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
