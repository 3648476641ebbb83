"""How the time to read grows with a file's size, on generated files of each format."""

import argparse
import math
import tempfile
import time
from pathlib import Path

import numpy as np

import ppcg

rng = np.random.default_rng(0)


def rows(*columns) -> str:
    return "\n".join(" ".join(map(str, row)) for row in np.column_stack(columns).tolist())


def amounts(*shape: int):
    return rng.integers(10_000, 99_999, shape)


def ring(num_arcs: int):
    """The number of nodes, and arcs from each node to the next four."""
    n = num_arcs // 4
    tails = np.repeat(np.arange(n), 4)
    return n, np.column_stack([tails, (tails + np.tile([1, 2, 3, 4], n)) % n])


def sppcc(size: int) -> str:
    n = math.isqrt(size // 6)
    return (
        f"TYPE : SPPCC\nDIMENSION : {n}\nCAPACITY : 100\nEDGE_WEIGHT_SECTION\n{rows(amounts(n, n))}\n"
        f"NODE_WEIGHT_SECTION\n{rows(amounts(n))}\nDEMAND_SECTION\n{rows(np.arange(n) + 1, np.arange(n))}\n"
    )


def sppcc_with_decimal_commas(size: int) -> str:
    header, matrix, rest = sppcc(size * 3 // 4).partition("EDGE_WEIGHT_SECTION")
    return header + matrix + rest.replace(" ", ",0 ")


def orlib(size: int) -> str:
    n, arcs = ring(size // 25)
    return f"{n} {len(arcs)} 1\n0\n1000\n{rows(amounts(n))}\n{rows(arcs + 1, amounts(len(arcs), 2))}\n"


def pathwyse(size: int) -> str:
    n, arcs = ring(size // 38)
    times = rows(np.zeros(len(arcs), int), arcs, amounts(len(arcs)))
    return (
        f"SIZE : {n}\nRESOURCES : 1\nRES_TYPE\n0 TIME\nEND\n"
        f"EDGE_COST\n{rows(arcs, amounts(len(arcs)))}\nEND\nEDGE_CONSUMPTION\n{times}\nEND\n"
    )


def native(size: int) -> str:
    n, arcs = ring(size // 30)
    table, use = np.column_stack([arcs, amounts(len(arcs))]).tolist(), amounts(len(arcs)).tolist()
    return f'{{"num_nodes": {n}, "source": 0, "target": 1, "arcs": {table}, "resources": [{{"arc": {use}}}]}}'


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--megabytes", type=float, nargs="+", default=[0.5, 5, 50])


def run(options: argparse.Namespace) -> None:
    sizes = options.megabytes
    print("Processor seconds per MB\n\n| Format |", " | ".join(f"{size:g} MB" for size in sizes), "|")
    print("|---" * (1 + len(sizes)) + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case")
        for make in (native, sppcc, sppcc_with_decimal_commas, orlib, pathwyse):
            rates = []
            for size in sizes:
                written = path.write_text(make(int(size * 1e6)))
                start = time.process_time()
                ppcg.read(path)
                rates.append((time.process_time() - start) / (written / 1e6))
            print(f"| {make.__name__} |", " | ".join(f"{rate:.3f}" for rate in rates), "|", flush=True)
