"""Parallel machines: a machine's route is its sequence of jobs, and an arc takes the time of the job at its
head. So `Lateness` sees when each job ends, and charges the weighted tardiness."""

import numpy as np
from numpy.typing import NDArray

import ppcg
from ppcg import rules, vrp

Floats = NDArray[np.float64]


def model(lengths: Floats, due: Floats, weights: Floats, machines: int) -> vrp.Instance:
    """Node k is job k - 1. A job that ended after the horizon could start sooner on another machine."""
    size, horizon = len(lengths) + 1, lengths.sum() / machines + lengths.max()
    time = ppcg.Resource("time", arc=np.tile(np.append(0, lengths), (size, 1)), limit=horizon)
    late = rules.Lateness("time", np.append(np.inf, due), np.append(0, weights))
    sequence = ppcg.Problem.from_matrix(np.zeros((size, size)), 0, 0, [time], rules=[late])
    return vrp.Instance([vrp.VehicleType(sequence, machines)])


def made_up(jobs: int = 12, seed: int = 0) -> vrp.Instance:
    lengths, due, weights = 1.0 * np.random.default_rng(seed).integers(1, [[30], [50], [9]], (3, jobs))
    return model(lengths, due, weights, machines=3)


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
