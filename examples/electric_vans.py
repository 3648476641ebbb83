"""Electric vans with time windows. A stop at a station fills the battery, which takes longer the emptier it
is. No resource can say that, so it is a rule in plain Python."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import rules, vrp


class Van(NamedTuple):
    battery: float
    capacity: float
    energy_per_distance: float
    time_per_energy: float  # of charging
    speed: float
    fixed_cost: float


def drive(state: NDArray[np.float64], arc: int, tail: int, head: int, data: Any) -> float:
    """The state is the time, and the energy used since the battery was full."""
    travel, energy, windows, service, is_station, battery, time_per_energy = data
    time, used = max(state[0] + travel[tail, head], windows[head, 0]), state[1] + energy[tail, head]
    if time > windows[head, 1] or used > battery:
        return math.inf
    if is_station[head]:
        time, used = time + time_per_energy * used, 0.0
    state[0], state[1] = time + service[head], used
    return 0.0


def model(places: NDArray[np.float64], stations: list[int], van: Van) -> vrp.Instance:
    """Places are rows of x, y, demand, earliest, latest and service time. The first is the depot."""
    points, demand, windows, service = places[:, :2], places[:, 2], places[:, 3:5], places[:, 5]
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    travel, energy = distance / van.speed, distance * van.energy_per_distance
    is_station = np.isin(range(len(places)), stations)
    data = travel, energy, windows, service, is_station, van.battery, van.time_per_energy
    battery = rules.Custom([windows[0, 0], 0], drive, ["less", "less"], data)
    load = ppcg.Resource("load", node=demand, limit=van.capacity)
    problem = ppcg.Problem.from_matrix(
        distance, 0, 0, [load], rules=[rules.Repeatable(stations), battery], coordinates=points
    )
    return vrp.Instance([vrp.VehicleType(problem, fixed_cost=van.fixed_cost)])


def made_up(customers: int = 10, seed: int = 0) -> vrp.Instance:
    rng = np.random.default_rng(seed)
    opens = rng.uniform(60, 300, customers)
    visits = [*rng.uniform(10, 90, (2, customers)), rng.integers(1, 10, customers), opens, opens + 120]
    fixed = [(x, y, 0, 0, 600, 0) for x, y in ((50, 50), (25, 25), (75, 75), (25, 75), (75, 25))]
    places = np.vstack([fixed, np.column_stack([*visits, np.full(customers, 10)])])
    return model(places, [1, 2, 3, 4], Van(80, 30, 1, 0.5, 1, fixed_cost=100))


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
