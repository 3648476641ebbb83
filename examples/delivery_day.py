"""A day's deliveries by vans and trucks with paid hours: a plan, and how far from the best it can be."""

import numpy as np

import ppcg
from ppcg import vrp

# By name: how many there are, their room in pallets, and their cost a day and a km.
FLEET = {"van": (6, 6, 40, 0.35), "truck": (4, 18, 90, 0.72)}


def made_up(stops: int = 40, seed: int = 0) -> vrp.Instance:
    """Node 0 is the depot. Times are minutes of the day, and a km takes one."""
    rng = np.random.default_rng(seed)
    points = np.vstack([[0, 0], rng.normal(0, 20, (stops, 2))])
    km = np.linalg.norm(points[:, None] - points, axis=2)
    pallets = np.append(0, rng.integers(1, 4, stops))
    opens = rng.choice([420, 540, 720], stops)
    windows = np.vstack([[360, 1080], np.column_stack([opens, opens + 240])])
    time = ppcg.Resource("time", arc=km, node=8 * pallets, windows=windows)
    shift = ppcg.rules.Duration("time", limit=540, cost=0.5)
    types = []
    for name, (count, room, per_day, per_km) in FLEET.items():
        load = ppcg.Resource("pallets", node=pallets, limit=room)
        problem = ppcg.Problem.from_matrix(per_km * km, 0, 0, [load, time], rules=[shift], coordinates=points)
        types.append(vrp.VehicleType(problem, count, per_day, name))
    return vrp.Instance(types)


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=30, gap=0.02))
