"""What a repeat call to a Pricer costs outside the kernel, and whether memory stays flat."""

import argparse
import statistics
import time
from typing import Any

import numpy as np
import psutil

import ppcg
import ppcg.vrp

from .support import sets
from .support.cases import tour_among
from .support.tables import print_heading, print_row


class TimedEngine:
    def __init__(self, engine: Any) -> None:
        self._engine, self.seconds = engine, 0.0

    def price(self, *arguments: Any, **settings: Any) -> Any:
        start = time.perf_counter()
        found = self._engine.price(*arguments, **settings)
        self.seconds = time.perf_counter() - start
        return found


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", default="vrp/R104.txt", help="a path, or one in the data folder")
    sets.add_data_argument(parser)
    parser.add_argument("--customers", type=int, default=25)
    parser.add_argument("--boost", type=float, default=1.3, help="the most that a dual is multiplied by")
    parser.add_argument("--calls", type=int, default=10_000)


def run(options: argparse.Namespace) -> None:
    problem = tour_among(ppcg.read(sets.locate(options.file, options.data)), np.arange(options.customers + 1))
    rounds: list[ppcg.vrp.Round] = []
    ppcg.vrp.solve_root(problem, integer=False, callback=rounds.append)

    pricer, rng = ppcg.Pricer(problem), np.random.default_rng(0)
    engine = pricer._engine = TimedEngine(pricer._engine)
    print_heading("Calls", "Paths a call", "Kernel ms", "Outside ms", "Resident MB")
    for stretch in range(1, 6):
        samples = []
        for call in range(options.calls // 5):
            duals = rounds[call % len(rounds)].duals * rng.uniform(0.9, options.boost, problem.num_nodes)
            start = time.perf_counter()
            count = len(pricer.price(duals).paths)
            samples.append(
                (count, 1e3 * engine.seconds, 1e3 * (time.perf_counter() - start - engine.seconds))
            )
        means = map(statistics.fmean, zip(*samples, strict=True))
        print_row([stretch * options.calls // 5, *means, f"{psutil.Process().memory_info().rss / 2**20:.1f}"])
