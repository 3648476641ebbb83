"""Team orienteering: a few paths of limited length collect as much score as they can."""

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import vrp


def model(
    points: NDArray[np.float64], scores: NDArray[np.float64], team: int, longest: float
) -> vrp.Instance:
    """Paths go from the first point to the last. The cost is minus the score."""
    distance, last = np.linalg.norm(points[:, None] - points, axis=2), len(points) - 1
    length = ppcg.Resource("length", arc=distance, limit=longest)
    problem = ppcg.Problem.from_matrix(0 * distance, 0, last, [length], -scores, coordinates=points)
    return vrp.Instance([vrp.VehicleType(problem, vehicles=team)], optional=dict.fromkeys(range(1, last), 0))


def made_up(places: int = 20, seed: int = 0) -> vrp.Instance:
    rng = np.random.default_rng(seed)
    points = np.vstack([(20, 50), rng.uniform(0, 100, (places, 2)), (80, 50)])
    return model(points, np.pad(rng.integers(1, 10, places), 1).astype(float), team=2, longest=130)


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
