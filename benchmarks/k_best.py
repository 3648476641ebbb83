"""`k_best` on street grids without resources, against Yen's method in SciPy and in NetworkX.

Our time includes building the pricer. The exit code is 1 if the lists of costs differ.
"""

import argparse
import itertools
import time
from collections.abc import Callable

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import yen

import ppcg

from .support.tables import print_heading, print_row

MOST_NETWORKX_NODES = 400  # beyond, it takes many seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sides", nargs="+", type=int, default=[12, 30, 60])
    parser.add_argument("-k", type=int, default=100)


def solvers(side: int, k: int) -> list[Callable[[], list[float]]]:
    streets, rng = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)), np.random.default_rng(1)
    for _, _, data in streets.edges(data=True):
        data["weight"] = float(rng.integers(50, 300))
    target, matrix = side * side - 1, nx.to_scipy_sparse_array(streets)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    problem = ppcg.Problem.from_matrix(matrix, 0, target)

    def by_networkx() -> list[float]:
        paths = itertools.islice(nx.shortest_simple_paths(streets, 0, target, "weight"), k)
        return [nx.path_weight(streets, path, "weight") for path in paths]

    return [
        lambda: [path.cost for path in ppcg.Pricer(problem).k_best({}, k).paths],
        lambda: yen(matrix, 0, target, k).tolist(),
        *([by_networkx] if len(streets) <= MOST_NETWORKX_NODES else []),
    ]


def run(options: argparse.Namespace) -> int:
    print_heading("Nodes", "ppcg (s)", "SciPy (s)", "NetworkX (s)")
    agree = True
    for side in options.sides:
        lists, seconds = [], []
        for solver in solvers(side, options.k):
            start = time.perf_counter()
            lists.append(solver())
            seconds.append(time.perf_counter() - start)
        agree &= all(costs == lists[0] for costs in lists)
        print_row([side * side, *seconds, "-"][:4])
    return int(not agree)
