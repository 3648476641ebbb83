"""This checkout side by side with another built one: times, proofs, and whether the search is the same.

Each side has a process of its own, and they take turns on each case. A short case is repeated, and each
side's best time counts. A ratio is our time over theirs, so below 1 this checkout is faster. With
--threads 1, the paths and the counts of work are compared too. The exit code is 1 if an answer is wrong.
"""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

import ppcg
from ppcg.solve import METHODS

from .support import sets
from .support.cases import report_faults
from .support.checkout import Checkout, Solved
from .support.measure import is_proof
from .support.tables import mean, print_heading, print_row


@dataclass(frozen=True)
class Pair:
    """Each side's best run on one case."""

    ours: Solved
    theirs: Solved
    our_seconds: float
    their_seconds: float

    @property
    def ratio(self) -> float:
        return self.our_seconds / self.their_seconds

    @property
    def both_prove(self) -> bool:
        return is_proof(self.ours.status) and is_proof(self.theirs.status)

    def differences(self) -> list[str]:
        """In the path, and in the counts that both versions keep."""
        ours, theirs = self.ours.stats, self.theirs.stats
        counts = [name for name in ours if name in theirs and ours[name] != theirs[name]]
        return ["arcs"] * (self.ours.arcs != self.theirs.arcs) + counts


def measure(sides: list[Checkout], method: str, options: argparse.Namespace) -> Pair:
    def seconds(solved: Solved) -> float:
        return solved.processor_seconds if options.processor_time else solved.seconds

    runs: dict[Checkout, list[Solved]] = {side: [] for side in sides}
    for repeat in range(max(options.repeats, 1)):
        for side in reversed(sides) if repeat % 2 else sides:
            runs[side].append(side.solve(method, options.time_limit, options.threads))
        if max(sum(map(seconds, solves)) for solves in runs.values()) > options.repeat_seconds:
            break
    best = [
        min(runs[side], key=lambda solved: (not is_proof(solved.status), seconds(solved))) for side in sides
    ]
    return Pair(*best, *map(seconds, best))


def print_pair(name: str, method: str, pair: Pair, is_repeatable: bool) -> None:
    sides = (pair.ours, pair.our_seconds), (pair.theirs, pair.their_seconds)
    times = [seconds if is_proof(solved.status) else f"> {seconds:.3g}" for solved, seconds in sides]
    differs = (", ".join(pair.differences()) or "nothing") if is_repeatable and pair.both_prove else "-"
    print_row([name, method, *times, f"{pair.ratio:.3f}" if pair.both_prove else "-", differs])


def summarise(groups: dict[tuple[str, str], list[Pair]], is_repeatable: bool) -> None:
    ratios = "Mean ratio where both prove", "With unproven at their time"
    print_heading("Set", "Method", "Cases", "We prove", "They prove", *ratios, "Same arcs and stats")
    for (name, method), pairs in groups.items():
        shared = [pair for pair in pairs if pair.both_prove]
        proven = sum(is_proof(p.ours.status) for p in pairs), sum(is_proof(p.theirs.status) for p in pairs)
        means = (f"{mean(pair.ratio for pair in some):.3f}" for some in (shared, pairs))
        same = f"{sum(not pair.differences() for pair in shared)} of {len(shared)}" if is_repeatable else "-"
        print_row([name, method, len(pairs), *proven, *means, same])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_arguments(parser, default=["spprclib", "roberti", "windows", "orlib"])
    parser.add_argument("--against", type=Path, required=True, metavar="FOLDER", help="built in place")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["auto"])
    parser.add_argument("--time-limit", type=float, default=20, help="always by the clock")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--processor-time", action="store_true", help="for a busy machine, with --threads 1")
    parser.add_argument("--repeats", type=int, default=5, help="the most runs of a case on each side")
    parser.add_argument(
        "--repeat-seconds", type=float, default=0.3, help="no more once a side has used these"
    )


def run(options: argparse.Namespace) -> int:
    chosen, is_repeatable = sets.chosen(options), options.threads == 1
    groups: dict[tuple[str, str], list[Pair]] = {}
    faults = []
    ours, theirs = Checkout(Path(ppcg.__file__).parents[1]), Checkout(options.against)
    with ours, theirs, tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "case.json")
        for name, cases in chosen:
            print_heading(name, "Method", "Ours", "Theirs", "Ratio", "Differs in")
            for case in cases:
                ppcg.write(case.problem, file)
                ours.load(file)
                theirs.load(file)
                for method in options.methods:
                    pair = measure([ours, theirs], method, options)
                    print_pair(case.name, method, pair, is_repeatable)
                    groups.setdefault((name, method), []).append(pair)
                    faults += case.faults({f"our {method}": pair.ours, f"their {method}": pair.theirs})
    summarise(groups, is_repeatable)
    return report_faults(faults)
