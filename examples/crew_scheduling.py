"""Crew scheduling: a given number of duties covers all tasks, and none lasts longer than a limit."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import vrp


def model(
    tasks: NDArray[np.float64], transitions: Mapping[tuple[int, int], float], crews: int, longest: float
) -> vrp.Instance:
    """Tasks are rows of start and finish, numbered from 1. `transitions` has the cost of each allowed one."""
    start, finish = np.vstack([(0, 0), tasks]).T
    cost = np.full((len(start), len(start)), np.inf)
    cost[0, :] = cost[:, 0] = 0  # node 0 is "off duty"
    for pair, price in transitions.items():
        cost[pair] = price
    elapsed = finish - finish[:, None]
    elapsed[0, :], elapsed[:, 0] = finish - start, 0
    problem = ppcg.Problem.from_matrix(cost, 0, 0, [ppcg.Resource("duty", arc=elapsed, limit=longest)])
    return vrp.Instance([vrp.VehicleType(problem, vehicles=(crews, crews))])


def made_up(count: int = 20, seed: int = 0) -> vrp.Instance:
    rng = np.random.default_rng(seed)
    start = np.sort(rng.integers(0, 900, count))
    tasks = np.column_stack([start, start + rng.integers(30, 120, count)]).astype(float)
    waits = tasks[:, 0] - tasks[:, 1, None]
    transitions = {(i + 1, j + 1): waits[i, j] for i, j in np.argwhere(waits >= 0).tolist()}
    return model(tasks, transitions, crews=count // 2, longest=480)


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
