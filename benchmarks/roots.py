"""Root column generation on routing instances, checked against root_bounds.csv where it has a line.

python benchmarks/roots.py FILE... [--time-limit 300]
"""

import argparse
import csv
import sys
from pathlib import Path

from common import print_heading, print_row

import ppcg
import ppcg.vrp


def known_bound(path: Path) -> float | None:
    table = path.with_name("root_bounds.csv")
    bounds = dict(csv.reader(table.read_text().splitlines())) if table.exists() else {}
    return float(bounds[path.stem]) if path.stem in bounds else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=300)
    arguments = parser.parse_args()
    print_heading("Instance", "Status", "Bound", "Known", "Rounds", "Pricing seconds", "Seconds")
    converged, errors = 0, []
    for path in arguments.files:
        result = ppcg.vrp.solve_root(ppcg.read(path), time_limit=arguments.time_limit, integer=False)
        known = known_bound(path)
        converged += result.status == "optimal"
        errors += [] if known is None else [abs(result.bound - known)]
        work = result.rounds, result.pricing_seconds, result.seconds
        print_row([path.stem, result.status, f"{result.bound:.4f}", str(known or "-"), *work])
    worst = max(errors, default=0)
    print(f"\n{converged} of {len(arguments.files)} converged.", end=" ")
    print(f"The largest difference from the {len(errors)} known bounds is {worst:.5f}.")
    return int(worst > 1e-3)


if __name__ == "__main__":
    sys.exit(main())
