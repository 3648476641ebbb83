"""Root column generation on routing instances, checked against root_bounds.csv where it has a line."""

import argparse
import csv
from pathlib import Path

import ppcg
import ppcg.vrp

from .support import sets
from .support.tables import print_heading, print_row


def known_bound(path: Path) -> float | None:
    table = path.with_name("root_bounds.csv")
    bounds = dict(csv.reader(table.read_text().splitlines())) if table.exists() else {}
    return float(bounds[path.stem]) if path.stem in bounds else None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_arguments(parser, default=["vrp"])
    parser.add_argument("--time-limit", type=float, default=300)


def run(options: argparse.Namespace) -> int:
    files = sets.chosen_files(options)
    print_heading("Instance", "Status", "Bound", "Known", "Rounds", "Pricing seconds", "Seconds")
    converged, errors = 0, []
    for path in files:
        result = ppcg.vrp.solve_root(ppcg.read(path), time_limit=options.time_limit, integer=False)
        known = known_bound(path)
        converged += result.status == "optimal"
        errors += [] if known is None else [abs(result.bound - known)]
        work = result.rounds, result.pricing_seconds, result.seconds
        print_row([path.stem, result.status, f"{result.bound:.4f}", str(known or "-"), *work])
    worst = max(errors, default=0)
    print(f"\n{converged} of {len(files)} converged.", end=" ")
    print(f"The largest difference from the {len(errors)} known bounds is {worst:.5f}.")
    return int(worst > 1e-3)
