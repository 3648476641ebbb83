"""Arc routing: a street with a demand is a group of two nodes, one for each way along it. An arc is the
shortest way from the end of one street to the start of the next, and that street itself."""

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import rules, vrp


def model(streets: NDArray[np.int64], capacity: float) -> vrp.Instance:
    """A street is a row of its two corners, its length and its demand. Tours start and end at corner 0."""
    way = np.where(np.eye(streets[:, :2].max() + 1), 0.0, np.inf)
    for one, other, length, _ in streets:
        way[one, other] = way[other, one] = min(way[one, other], length)
    for corner in range(len(way)):  # Floyd and Warshall
        way = np.minimum(way, way[:, [corner]] + way[[corner]])
    due = streets[streets[:, 3] > 0]
    start, end, length, demand = np.vstack([[0, 0, 0, 0], due, due[:, [1, 0, 2, 3]]]).T
    either_way = rules.Groups([(node, node + len(due)) for node in range(1, len(due) + 1)])
    load = ppcg.Resource("load", node=demand, limit=capacity)
    tour = ppcg.Problem.from_matrix(way[np.ix_(end, start)] + length, 0, 0, [load], rules=[either_way])
    return vrp.Instance([vrp.VehicleType(tour)])


def made_up(side: int = 3, seed: int = 0) -> vrp.Instance:
    corners = np.arange(side * side).reshape(side, side)
    ends = np.hstack([[grid[:-1].ravel(), grid[1:].ravel()] for grid in (corners, corners.T)]).T
    return model(np.hstack([ends, np.random.default_rng(seed).integers(1, 9, (len(ends), 2))]), capacity=18)


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
