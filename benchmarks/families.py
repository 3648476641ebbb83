"""`auto` on generated hard cases: proofs, the time to a first path, and the single methods beside it.

A single method is stopped at half of the time of `auto`, since a slower one cannot show that `auto` took over
twice as long. All answers are checked against each other, and the exit code is 1 if they disagree.
"""

import argparse
from collections import defaultdict
from dataclasses import dataclass

import ppcg
from ppcg.solve import METHODS

from .support import sets
from .support.cases import Case, report_faults
from .support.measure import first_path_seconds, is_proof, timed_solve, warm_up
from .support.tables import in_full, print_heading, print_row, print_targets

SINGLE_METHODS = [method for method in METHODS if method != "auto"]
PROVEN_SHARE = 0.9
FIRST_PATH_SECONDS = 2
SLOWER_FACTOR, SLOWER_SECONDS = 2, 0.5


@dataclass(frozen=True)
class Row:
    name: str
    auto: ppcg.Result
    singles: dict[str, ppcg.Result]

    @property
    def has_late_path(self) -> bool:
        first = first_path_seconds(self.auto)
        return self.auto.status != "infeasible" if first is None else first > FIRST_PATH_SECONDS

    @property
    def is_outrun(self) -> bool:
        proofs = [result.seconds for result in self.singles.values() if is_proof(result.status)]
        return any(self.auto.seconds > SLOWER_FACTOR * seconds + SLOWER_SECONDS for seconds in proofs)

    @property
    def is_decided(self) -> bool:
        """Without a proof, the time of `auto` is only a lower bound."""
        return is_proof(self.auto.status) or self.is_outrun

    def cells(self) -> list[object]:
        auto, first = self.auto, first_path_seconds(self.auto)
        outcome = [auto.status, in_full(auto.cost), in_full(auto.bound), auto.seconds]
        singles = [r.seconds if is_proof(r.status) else f"> {r.seconds:.3g}" for r in self.singles.values()]
        prover = auto.method if is_proof(auto.status) else "-"
        return [self.name, *outcome, "none" if first is None else first, prover, *singles]


def measure(case: Case, methods: list[str], options: argparse.Namespace) -> Row:
    auto = timed_solve(case.problem, "auto", options.time_limit, options.threads)
    limit = auto.seconds / SLOWER_FACTOR
    if not is_proof(auto.status) and options.single_limit is not None:
        limit = options.single_limit
    singles = {}
    for method in methods:
        result = singles[method] = timed_solve(case.problem, method, limit, options.threads)
        if is_proof(result.status):
            limit = min(limit, result.seconds)
    return Row(case.name, auto, singles)


def summarise(rows: list[Row], limit: float) -> None:
    def on_all_but(wanted: str, misses: list[str], count: int) -> tuple[str, str, bool]:
        measured = f"{count - len(misses)} of {count}"
        if count < len(rows):
            measured += f", and {len(rows) - count} undecided"
        return (
            wanted,
            f"{measured}; not {', '.join(misses)}" if misses else measured,
            count > 0 and not misses,
        )

    proofs = defaultdict(list)
    for row in rows:
        _, is_seeded, seed = row.name.rpartition("-seed")
        proofs[f", seed {seed}" if is_seeded else ""].append(is_proof(row.auto.status))
    targets = [
        (
            f"{PROVEN_SHARE:.0%} proven in {limit:g} s{seed}",
            f"{sum(p)} of {len(p)}",
            sum(p) >= PROVEN_SHARE * len(p),
        )
        for seed, p in proofs.items()
    ]
    late = [row.name for row in rows if row.has_late_path]
    targets.append(on_all_but(f"A path within {FIRST_PATH_SECONDS} s, unless there is none", late, len(rows)))
    if rows[0].singles:
        wanted = f"`auto` within {SLOWER_FACTOR} times the best single method, plus {SLOWER_SECONDS} s"
        outrun = [row.name for row in rows if row.is_outrun]
        targets.append(on_all_but(wanted, outrun, sum(row.is_decided for row in rows)))
    print_targets(targets)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_arguments(parser, default=[sets.GENERATED])
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--threads", type=int)
    parser.add_argument(
        "--singles", nargs="*", choices=SINGLE_METHODS, help="run these too; with no name, all"
    )
    parser.add_argument("--single-limit", type=float, help="their seconds where `auto` has no proof")


def run(options: argparse.Namespace) -> int:
    cases = sets.chosen_cases(options)
    methods = [] if options.singles is None else options.singles or SINGLE_METHODS
    warm_up(["auto", *methods])
    print_heading("Case", "Status", "Cost", "Bound", "Seconds", "First path", "Proven by", *methods)
    rows, faults = [], []
    for case in cases:
        row = measure(case, methods, options)
        print_row(row.cells())
        rows.append(row)
        faults += case.faults({"auto": row.auto, **row.singles})
    summarise(rows, options.time_limit)
    return report_faults(faults)
