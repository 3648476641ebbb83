"""Root column generation with `Pairs`, on Røpke and Cordeau's pickup and delivery problems.

A vehicle costs 10000, and the fleet is free. No bound may pass the best known solution.
"""

import argparse
import csv
import time
from pathlib import Path

import numpy as np

import ppcg
import ppcg.vrp

from .support import sets
from .support.tables import print_heading, print_row, print_targets

VEHICLE_COST = 10_000
TARGETS = [f"{group}{size}" for group in ("AA", "BB") for size in range(30, 55, 5)]


def read_requests(path: Path) -> ppcg.Problem:
    heading, *lines = path.read_text().splitlines()
    count, capacity = int(heading.split()[1]), float(heading.split()[3])
    rows = np.loadtxt(lines[: 2 * count + 1])
    distance = np.linalg.norm(rows[:, None, 1:3] - rows[:, 1:3], axis=2)
    cost = distance.copy()
    cost[0] += VEHICLE_COST
    resources = [
        ppcg.Resource("load", node=rows[:, 4], limit=capacity),
        ppcg.Resource("time", arc=distance, node=rows[:, 3], windows=rows[:, 5:7]),
    ]
    pairs = ppcg.rules.Pairs([(k, count + k) for k in range(1, count + 1)])
    return ppcg.Problem.from_matrix(cost, 0, 0, resources, rules=[pairs])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", default=[*TARGETS, "CC30", "DD30"], metavar="NAME")
    sets.add_data_argument(parser)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int)


def run(options: argparse.Namespace) -> int:
    folder = sets.locate("routing/pdptw", options.data)
    known = {name: cost for name, cost, *_ in csv.reader((folder / "best.csv").read_text().splitlines())}
    work = "Rounds", "Pricing seconds", "Seconds", "Processor seconds"
    print_heading("Instance", "Status", "Bound", "Best solution", *work)
    in_time, is_wrong = [], False
    for name in options.names:
        problem, start = read_requests(sets.locate(f"{name}.txt", folder)), time.process_time()
        pricer = ppcg.Pricer(problem, threads=options.threads)
        result = ppcg.vrp.solve_root(problem, pricer=pricer, time_limit=options.time_limit, integer=False)
        figures = result.rounds, result.pricing_seconds, result.seconds, time.process_time() - start
        print_row([name, result.status, f"{result.bound:.3f}", known.get(name, "-"), *figures])
        is_wrong |= result.bound > float(known.get(name, "inf")) + 0.1
        in_time += [result.status == "optimal" and result.seconds <= 60] * (name in TARGETS)
    wanted = "AA30 to AA50 and BB30 to BB50 converge within 60 s"
    print_targets([(wanted, f"{sum(in_time)} of {len(in_time)}", all(in_time))])
    return int(is_wrong)
