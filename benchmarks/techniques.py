"""What each speed-up of labeling contributes: the time without it over the time with everything on.

It takes the cases whose seconds with everything on lie between the two values. A run that reaches the limit
counts as the limit, so a ratio marked with ">" is too low.
"""

import argparse

from ppcg._labeling import TECHNIQUES
from ppcg.methods.labeling import Labeling

from .support import sets
from .support.cases import Case
from .support.measure import timed_solve
from .support.tables import mean, print_heading, print_row

NOT_IN_A_SOLVE = "patience", "joined_listing", "sharing", "step_ceilings"
VARIANTS = {name: ((name,), 2) for name in TECHNIQUES if name not in NOT_IN_A_SOLVE}
VARIANTS["second thread"] = ((), 1)


def timed(case: Case, without: tuple[str, ...], threads: int, limit: float) -> float:
    result = timed_solve(case.problem, Labeling(without), limit, threads)
    if fault := case.fault(result):
        raise SystemExit(f"{case.name} without {without}: {fault}")
    return min(result.seconds, limit)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_arguments(parser, default=["spprclib", "windows", "orlib"])
    parser.add_argument("--time-limit", type=float, default=0.5)
    parser.add_argument("--between", nargs=2, type=float, default=[0, 0.05])


def run(options: argparse.Namespace) -> None:
    limit, (least, most) = options.time_limit, options.between
    print_heading("Without", "Cases", *VARIANTS)
    for name, cases in sets.chosen(options):
        runs = []
        for case in cases:
            if least <= timed(case, (), 2, most) < most:
                base = timed(case, (), 2, limit)
                runs.append([(timed(case, *variant, limit), base) for variant in VARIANTS.values()])
        cells = [
            f"{'> ' * any(t == limit for t, _ in pairs)}{mean(t / base for t, base in pairs):.2f}"
            for pairs in zip(*runs, strict=True)
        ]
        print_row([name, len(runs), *cells])
