"""A cut of one's own: no route may serve two rivals, so no path of arcs may lead from one to the other."""

from itertools import pairwise, permutations

import numpy as np

import ppcg
from ppcg import vrp

RIVALS = (3, 4)


def keep_apart(point: vrp.Point) -> list[vrp.Constraint]:
    """Follows the heaviest arcs from each rival. Of a path to the other, a plan lacks at least one arc."""
    cuts = []
    for start, rival in permutations(RIVALS):
        path = [start]
        while path[-1] not in (0, rival, *path[:-1]):
            path.append(int(point.flows[path[-1]].argmax()))
        if path[-1] == rival:
            cuts.append(vrp.Total(arc=dict.fromkeys(pairwise(path), 1)) <= len(path) - 2)
    return cuts


def made_up(customers: int = 10, seed: int = 0) -> vrp.Instance:
    points = np.random.default_rng(seed).uniform(0, 100, (1 + customers, 2))
    stops = ppcg.Resource("stops", node=np.arange(1 + customers) > 0, limit=4)
    distance = np.linalg.norm(points[:, None] - points, axis=2).round()
    return vrp.Instance([vrp.VehicleType(ppcg.Problem.from_matrix(distance, 0, 0, [stops]))])


if __name__ == "__main__":
    print(vrp.solve(made_up(), separate=keep_apart, time_limit=60))
