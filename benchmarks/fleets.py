"""Exact routing beyond one depot and one type: the families of routing/, checked against their best.csv.

The cases are each third of `gvrp` by size, `mdvrp` up to 100 customers, `hfvrp` with 50, `pdptw`'s AA and BB
up to 50 requests and Li and Lim's with the known fleet, `crew` up to 200 tasks, and all of the others.
Every solution is costed again by `vrp.evaluate`. With --peer, HiGHS solves `assignment`'s compact model too.
"""

import argparse
import csv
import math
import re
import time
from pathlib import Path
from typing import NamedTuple

import ppcg
from ppcg import vrp

from .peers.highs import assignment_seconds
from .support import sets
from .support.fleets import FAMILIES, WARM_UP, Family, Line, assignment_tables
from .support.tables import in_full, mean, print_heading, print_row, shown


class Run(NamedTuple):
    seconds: float | None  # to a proof
    excess: float  # of its routes over the known value, as a share
    gap: float
    disagreement: str | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("families", nargs="*", default=list(FAMILIES), metavar="FAMILY", help=f"of {', '.join(FAMILIES)}")
    sets.add_data_argument(parser)
    add("--cases", nargs="+", metavar="NAME", help="these in place of the usual ones, with * and ?")
    add("--every", type=int, default=1, metavar="N", help="take each Nth case")
    add("--time-limit", type=float, default=60)
    add("--threads", type=int)
    add("--peer", action="store_true", help="also run HiGHS on the cases of `assignment`")


def chosen(name: str, options: argparse.Namespace) -> list[tuple[Path, Line]]:
    if name not in FAMILIES:
        raise ppcg.InputError(f"unknown family {name!r}; the families are {', '.join(FAMILIES)}")
    family, folder = FAMILIES[name], sets.locate(f"routing/{name}", options.data)
    files = {path.stem: path for path in folder.iterdir() if path.suffix != ".sol"}
    lines = list(csv.DictReader((folder / "best.csv").read_text(encoding="utf-8").splitlines()))
    if options.cases:
        lines = [line for line in lines if any(sets.matches(line["instance"], p) for p in options.cases)]
    elif family.every > 1:
        lines = sorted(lines, key=_size)[family.every - 1 :: family.every]
    else:
        lines = [line for line in lines if family.is_chosen(line)]
    return [(files[line["instance"]], line) for line in lines[:: max(options.every, 1)]]


def _size(line: Line) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", line["instance"])]


def disagreement(result: vrp.RoutingResult, known: float, is_proven: bool, slack: float) -> str | None:
    if result.bound > known + slack:
        return f"the bound {in_full(result.bound)} is above the known value {in_full(known)}"
    if result.cost is not None and result.cost < known - slack:
        return f"routes of {in_full(result.cost)} beat the {'proven' if is_proven else 'known'} {known:.10g}"
    return None


def run_case(family: Family, path: Path, line: Line, options: argparse.Namespace) -> Run:
    instance, known, start = family.instance(path, line), family.value(line), time.perf_counter()
    result = vrp.solve(instance, time_limit=options.time_limit, threads=options.threads)
    seconds = time.perf_counter() - start if result.status == "optimal" else None
    name = f"{path.stem} with {line['crews']}" if "crews" in line else path.stem
    excess = math.inf
    if result.routes is not None:
        cost = vrp.evaluate(instance, [route.nodes for route in result.routes], result.vehicle_types)
        if not math.isclose(cost, result.cost, abs_tol=1e-6):
            raise SystemExit(f"{name}: the routes cost {cost}, not {result.cost}")
        excess = (cost - known) / (abs(known) or 1)
    values = map(in_full, (known, result.cost, result.bound))
    times = [seconds]
    if options.peer and family is FAMILIES["assignment"]:
        times.append(assignment_seconds(*assignment_tables(path), options.time_limit))
    cells = [shown(own, options.time_limit) for own in times] + [""] * (1 + options.peer - len(times))
    print_row([name, *values, result.stats.nodes, *cells])
    differs = disagreement(result, known, line["proven"] == "yes", family.slack)
    return Run(seconds, excess, result.gap, differs and f"{name}: {differs}")


def run(options: argparse.Namespace) -> int:
    samples = {name: sample for name in options.families if (sample := chosen(name, options))}
    if not samples:
        raise ppcg.InputError(f"no case of {', '.join(options.families)} is chosen")
    vrp.solve(WARM_UP)
    print_heading("Instance", "Known", "Cost", "Bound", "Nodes", "Seconds", *["HiGHS"] * options.peer)
    runs = {
        name: [run_case(FAMILIES[name], path, line, options) for path, line in sample]
        for name, sample in samples.items()
    }
    print_heading("Family", "Cases", "Proven", "Seconds to a proof", "Worst routes", "Widest gap", "Mean gap")
    for name, own in runs.items():
        proven = [run.seconds for run in own if run.seconds is not None]
        worst, widest = max(0, *(run.excess for run in own)), max(run.gap for run in own)
        gaps = f"{widest:.2%}", f"{sum(run.gap for run in own) / len(own):.2%}"
        print_row([name, len(own), len(proven), mean(proven), f"+{worst:.2%}", *gaps])
    differing = [run.disagreement for own in runs.values() for run in own if run.disagreement]
    print(f"\nDisagreements with best.csv: {len(differing)}", *differing, sep="\n")
    return int(bool(differing))
