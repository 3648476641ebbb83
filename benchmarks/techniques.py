"""What each speed-up of labeling contributes: the time without it over the time with everything on.

    python benchmarks/techniques.py FOLDER... [--between 0 0.05] [--time-limit 0.5]

It takes the cases whose seconds with everything on lie between the two values. A run that reaches the limit
counts as the limit, so a ratio marked with ">" is too low.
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
    parser.add_argument("--time-limit", type=float, default=0.5)
    parser.add_argument("--between", nargs=2, type=float, default=[0, 0.05])
    arguments = parser.parse_args()
    limit, (least, most) = arguments.time_limit, arguments.between
    print_heading("Without", "Cases", *VARIANTS)
    for folder in arguments.folders:
        runs = []
        for case in cases_in(folder):
            if least <= timed(case, (), 2, most) < most:
                base = timed(case, (), 2, limit)
                runs.append([(timed(case, *variant, limit), base) for variant in VARIANTS.values()])
        cells = [
            f"{'> ' * any(t == limit for t, _ in pairs)}{mean(t / base for t, base in pairs):.2f}"
            for pairs in zip(*runs, strict=True)
        ]
        print_row([folder.name, len(runs), *cells])


if __name__ == "__main__":
    main()
