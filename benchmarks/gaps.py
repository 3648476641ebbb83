"""Plans and bounds where a proof is mostly out of reach.

`days` are eleven generated kinds of fleet for each seed, with 30 s each. `large` are CVRPLIB's X cases of 200
to 1,000 customers, and `pdptw_roads` Sartori and Buriol's, with 60 s each. `town` has 3,000 customers and
120 s; run it alone for its memory. `shifts` are days with breaks, reloads and several windows, with 30 s
each, and `multitrip` Yang's cases with reloads and release times, with 60 s each.
Every plan is costed again by `vrp.evaluate`.
"""

import argparse
import math
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

import ppcg
from ppcg import vrp

from .support import days, sets
from .support.fleets import VEHICLE_COST, best_lines, known_case
from .support.measure import peak_megabytes
from .support.tables import in_full, print_heading, print_row, print_targets

SECONDS = {"town": 120, "days": 30, "large": 60, "pdptw_roads": 60, "shifts": 30, "multitrip": 60}
Target = tuple[str, str, bool]


class Run(NamedTuple):
    case: str
    result: vrp.RoutingResult
    known: float | None

    @property
    def cost(self) -> float:
        return math.inf if self.result.cost is None else self.result.cost

    @property
    def first_plan(self) -> float:
        return next((now.seconds for now in self.result.history if now.cost is not None), math.inf)

    @property
    def early_gap(self) -> float:
        return min((now.gap for now in self.result.history if now.seconds <= 10), default=math.inf)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sets", nargs="*", default=list(SECONDS), metavar="SET", help=f"of {', '.join(SECONDS)}")
    sets.add_data_argument(parser)
    add("--cases", nargs="+", default=["*"], metavar="NAME", help="only these, with * and ?")
    add("--seeds", nargs="+", type=int, default=[1, 2, 3])
    add("--time-limit", type=float, help="in place of each set's own")
    add("--threads", type=int)


def cases(name: str, options: argparse.Namespace) -> Iterator[tuple[str, vrp.Instance, float | None]]:
    def is_chosen(case: str) -> bool:
        return any(sets.matches(case, pattern) for pattern in options.cases)

    if name == "town":
        yield "town-3000", vrp.Instance([vrp.VehicleType(days.town(3000))]), None
    elif name in ("days", "shifts"):
        make = days.instances if name == "days" else days.shifts
        for seed in options.seeds:
            yield from ((f"{case}, seed {seed}", own, None) for case, own in make(seed) if is_chosen(case))
    else:
        for case in filter(is_chosen, (line["instance"] for line in best_lines(name, options.data))):
            yield case, *known_case(name, case, options.data)


def targets(name: str, runs: list[Run]) -> list[Target]:
    gaps, first_plan = [run.result.gap for run in runs], max(run.first_plan for run in runs)
    if name == "town":
        return [
            ("A plan within 10 s", f"{first_plan:.1f} s", first_plan <= 10),
            ("A gap of at most 15%", f"{gaps[0]:.1%}", gaps[0] <= 0.15),
            ("In 2 GB", f"{peak_megabytes():.0f} MB", peak_megabytes() <= 2000),
        ]
    if name == "days":
        proven, early = (
            sum(run.result.status == "optimal" for run in runs),
            max(run.early_gap for run in runs),
        )
        return [
            ("Six in eleven proven", f"{proven} of {len(runs)}", 11 * proven >= 6 * len(runs)),
            ("A mean gap of 2.5%", f"{fmean(gaps):.2%}", fmean(gaps) <= 0.025),
            ("No gap above 8%", f"{max(gaps):.2%}", max(gaps) <= 0.08),
            ("A plan within 2 s", f"{first_plan:.2f} s", first_plan <= 2),
            ("A gap of at most 20% within 10 s", f"{early:.1%}", early <= 0.2),
        ]
    if name == "shifts":
        return [*_shift_targets(runs), ("A plan within 2 s", f"{first_plan:.2f} s", first_plan <= 2)]
    if name == "multitrip":
        above = fmean(run.cost / run.known - 1 for run in runs)
        below = fmean(1 - run.result.bound / run.known for run in runs)
        return [
            ("Plans 2% above the known value on average", f"{above:.2%}", above <= 0.02),
            ("Bounds 6% below it", f"{below:.2%}", below <= 0.06),
        ]
    if name == "large":
        below = [1 - run.result.bound / run.known for run in runs]
        above = fmean(run.cost / run.known - 1 for run in runs)
        return [
            ("Bounds 3% below the best known on average", f"{fmean(below):.2%}", fmean(below) <= 0.03),
            ("None beyond 7%", f"{max(below):.2%}", max(below) <= 0.07),
            ("Plans 1.5% above it on average", f"{above:.2%}", above <= 0.015),
        ]
    fewest = [run for run in runs if run.cost // VEHICLE_COST <= run.known // VEHICLE_COST]
    above = max(
        (run.cost % VEHICLE_COST / (run.known % VEHICLE_COST) - 1 for run in fewest), default=math.inf
    )
    return [
        (
            "The known vehicles on eight in nine",
            f"{len(fewest)} of {len(runs)}",
            9 * len(fewest) >= 8 * len(runs),
        ),
        ("Then within 2% of the known minutes", f"at most {above:.2%}", above <= 0.02),
    ]


def _shift_targets(runs: list[Run]) -> Iterator[Target]:
    gaps: dict[str, list[float]] = {}
    for own in runs:
        gaps.setdefault(own.case.partition(",")[0], []).append(own.result.gap)
    means = {kind: fmean(own) for kind, own in gaps.items()}
    wanted = {"working_day-60": 0.04, "working_day-150": 0.08, "tip_reloads-50": means.get("tip_runs-50")}
    for kind, most in wanted.items():
        if kind in means and most is not None:
            yield f"A mean gap of {most:.2%} on {kind}", f"{means[kind]:.2%}", means[kind] <= most


def run(options: argparse.Namespace) -> int:
    if unknown := [name for name in options.sets if name not in SECONDS]:
        raise ppcg.InputError(f"unknown set {unknown[0]!r}; the sets are {', '.join(SECONDS)}")
    vrp.solve(days.town(3))  # loads the libraries
    faults = []
    for name in options.sets:
        runs = []
        print_heading(name, "Known", "Cost", "Bound", "Gap", "Gap at 10 s", "First plan", "Seconds")
        for case, instance, known in cases(name, options):
            result = vrp.solve(
                instance, time_limit=options.time_limit or SECONDS[name], threads=options.threads
            )
            runs.append(own := Run(case, result, known))
            if result.routes is not None and not math.isclose(vrp.evaluate(instance, result), result.cost):
                faults.append(f"{case}: the routes do not cost {result.cost}")
            if result.bound > min(own.cost, known or math.inf) + 1e-6:
                faults.append(f"{case}: the bound {result.bound} is above a plan")
            gaps = (f"{gap:.2%}" for gap in (result.gap, own.early_gap))
            print_row(
                [
                    case,
                    *map(in_full, (known, result.cost, result.bound)),
                    *gaps,
                    own.first_plan,
                    result.seconds,
                ]
            )
        print_targets(targets(name, runs) if runs else [])
    print(*faults, sep="\n")
    return int(bool(faults))
