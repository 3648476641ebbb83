"""What each speed-up of labeling contributes: the time without it over the time with everything on.

    python benchmarks/techniques.py FOLDER... [--time-limit 2]

Cases that take over a tenth of the limit with everything on are left out. A run that reaches the limit counts
as the limit, so a ratio marked with ">" is too low.
"""

import argparse
import time
from pathlib import Path

from common import Case, cases_in, mean, print_heading, print_row

import ppcg
from ppcg._labeling import TECHNIQUES
from ppcg.methods.labeling import Labeling

VARIANTS = {name: ((name,), 2) for name in TECHNIQUES if name != "patience"} | {"second thread": ((), 1)}


def timed(case: Case, without: tuple[str, ...], threads: int, limit: float) -> float:
    start = time.perf_counter()
    result = ppcg.solve(case.problem, Labeling(without), threads=threads, time_limit=limit)
    seconds = time.perf_counter() - start
    if fault := case.fault(result):
        raise SystemExit(f"{case.name} without {without}: {fault}")
    return min(seconds, limit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=2)
    arguments = parser.parse_args()
    limit = arguments.time_limit
    print_heading("Without", "Cases", *VARIANTS)
    for folder in arguments.folders:
        runs = []
        for case in cases_in(folder):
            if timed(case, (), 2, limit / 10) < limit / 10:
                base = timed(case, (), 2, limit)
                runs.append([(timed(case, *variant, limit), base) for variant in VARIANTS.values()])
        cells = [
            f"{'> ' * any(t == limit for t, _ in pairs)}{mean(t / base for t, base in pairs):.2f}"
            for pairs in zip(*runs, strict=True)
        ]
        print_row([folder.name, len(runs), *cells])


if __name__ == "__main__":
    main()
