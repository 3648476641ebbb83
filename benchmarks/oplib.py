"""A quarter of OPLib's orienteering problems: the share proven, and the distance from the published scores.

The quarter is spread over all sizes and generations, and --offset 1, 2 or 3 gives the others. A cost is minus
the score. The exit code is 1 if an answer contradicts best.csv.
"""

import argparse
import math

from ppcg.solve import METHODS

from .support import sets
from .support.cases import Case, report_faults
from .support.measure import first_path_seconds, is_proof, timed_solve, warm_up
from .support.tables import in_full, print_heading, print_row, print_targets

PROVEN_SHARE = 0.75
MOST_SHORTFALL = 0.02


def shortfall(case: Case, cost: float | None) -> float:
    """The share of the published score that a path lacks."""
    return math.inf if cost is None else (cost - case.answer) / abs(case.answer)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_arguments(parser, default=["oplib"], every=4)
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--threads", type=int)


def run(options: argparse.Namespace) -> int:
    cases = sets.chosen_cases(options)
    warm_up([options.method])
    print_heading("Case", "Published", "Cost", "Bound", "Short by", "Status", "Seconds", "First path")
    proven, shortfalls, faults = 0, [], []
    for case in cases:
        result = timed_solve(case.problem, options.method, options.time_limit, options.threads)
        proven += is_proof(result.status)
        short, first = shortfall(case, result.cost), first_path_seconds(result)
        shortfalls.append((short, case.name))
        faults += case.faults({options.method: result})
        values = map(in_full, (case.answer, result.cost, result.bound))
        times = result.seconds, "none" if first is None else first
        print_row([case.name, *values, f"{short:.2%}", result.status, *times])

    count, (worst, worst_case) = len(shortfalls), max(shortfalls)
    proofs = f"{proven} of {count}, {proven / count:.0%}"
    paths = f"at worst {worst:.2%} ({worst_case})" if worst > 0 else "all reach it"
    print_targets(
        [
            (
                f"{PROVEN_SHARE:.0%} proven in {options.time_limit:g} s",
                proofs,
                proven >= PROVEN_SHARE * count,
            ),
            (
                f"Every path within {MOST_SHORTFALL:.0%} of the published value",
                paths,
                worst <= MOST_SHORTFALL,
            ),
        ]
    )
    return report_faults(faults)
