"""Time and memory on road-like grids with two resources."""

import argparse
import math
import multiprocessing
from dataclasses import replace

import numpy as np

import ppcg

from .support.measure import peak_megabytes
from .support.tables import print_heading, print_row


def road_grid(num_nodes: int, seed: int) -> ppcg.Problem:
    """Corner to corner at least distance, within limits on time and on energy.

    Every tenth road is faster and uses more energy. Each limit is halfway between what the shortest path uses
    and what a thrifty one does.
    """
    rng, side = np.random.default_rng(seed), math.isqrt(num_nodes)
    node = np.arange(side * side).reshape(side, side)
    roads = np.vstack([np.column_stack([g[:, :-1].ravel(), g[:, 1:].ravel()]) for g in (node, node.T)])
    is_fast = np.tile(np.repeat(np.arange(side) % 10 == 0, side - 1), 2)
    length = rng.integers(50, 150, len(roads))
    time = np.rint(length * np.where(is_fast, 0.6, 1.0) * rng.uniform(0.8, 1.2, len(roads)))
    energy = np.rint(length * np.where(is_fast, 1.1, 1.0) * rng.uniform(0.7, 1.3, len(roads)))
    arcs = np.vstack([roads, roads[:, ::-1]])
    free = [ppcg.Resource("time", arc=np.tile(time, 2)), ppcg.Resource("energy", arc=np.tile(energy, 2))]

    def problem(costs: np.ndarray, resources: list[ppcg.Resource]) -> ppcg.Problem:
        return ppcg.Problem(node.size, arcs, costs, 0, node.size - 1, resources)

    shortest = ppcg.solve(problem(np.tile(length, 2), free)).usage
    thrifty = ppcg.solve(problem(np.tile(time + 2 * energy, 2), free)).usage
    limited = [replace(r, limit=(shortest[r.name][-1] + thrifty[r.name][-1]) // 2) for r in free]
    return problem(np.tile(length, 2), limited)


def measure(problem: ppcg.Problem, time_limit: float) -> list[object]:
    result = ppcg.solve(problem, "labeling", time_limit=time_limit)
    use = ", ".join(f"{result.usage[r.name][-1] / r.limit:.4f}" for r in problem.resources if result.arcs)
    return [result.status, use, result.stats.labels, result.seconds, peak_megabytes()]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--nodes", nargs="+", type=int, default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=120)


def run(options: argparse.Namespace) -> None:
    print_heading("Nodes", "Seed", "Status", "Share of limits used", "Labels", "Seconds", "Peak MB")
    context = multiprocessing.get_context("spawn")
    with context.Pool(1, maxtasksperchild=1) as pool:  # a fresh process each time, for its peak memory
        for nodes in options.nodes:
            for seed in range(options.seeds):
                problem = pool.apply(road_grid, (nodes, seed))
                print_row([problem.num_nodes, seed, *pool.apply(measure, (problem, options.time_limit))])
