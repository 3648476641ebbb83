"""Exact routing by `ppcg.vrp.solve`, checked against best.csv, and beside VRPSolverEasy if asked.

The set `cvrp` is CVRPLIB's A, B, E, F, M and P, each with exactly its stated number of routes. `x` and
`xml100` are its 22 smallest X cases and 60 of XML100, with any number of routes. `solomon` is Solomon's 56.

Times include the first solution. VRPSolverEasy runs twice: alone, and with the cost of our first solution as
its upper bound, which is the best that we had when our first LP was solved and cut.
"""

import argparse
import csv
import pickle
import re
import tempfile
import time
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple

import ppcg
import ppcg.vrp

from .peers import vrpsolvereasy
from .peers.isolation import isolated
from .support import sets
from .support.cases import Case, report_faults
from .support.checkout import Checkout
from .support.fleets import WARM_UP
from .support.tables import in_full, mean, print_heading, print_row, shown

# The folder in routing/, and the names of the cases.
SETS = {
    "cvrp": ("cvrp", r"[ABEFMP]-.*"),
    "solomon": ("vrptw", r"(C|R|RC)\d{3}"),
    "x": ("cvrp", r"X-.*"),
    "xml100": ("xml100", r".*"),
}


class Run(NamedTuple):
    seconds: float | None  # to a proof
    excess: float  # of its routes over the known value, as a share
    gap: float
    peer_seconds: list[float | None]
    other_seconds: float | None  # of the other checkout, if it was run; the limit without a proof


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sets", nargs="*", default=["cvrp", "solomon"], metavar="SET", help=f"of {', '.join(SETS)}")
    sets.add_data_argument(parser)
    add(
        "--cases",
        nargs="+",
        metavar="NAME",
        help="only these: a name or its start up to a hyphen, with * and ?",
    )
    add("--every", type=int, default=1, metavar="N", help="take each Nth case")
    add("--offset", type=int, default=0, help="which of those N samples, from 0")
    add("--time-limit", type=float, default=60)
    add("--threads", type=int)
    add("--peer", action="store_true", help="also run VRPSolverEasy")
    add("--against", type=Path, metavar="FOLDER", help="also run this checkout, which is built in place")
    add("--against-every", type=int, default=1, metavar="N", help="but only on each Nth case")


def chosen(name: str, options: argparse.Namespace) -> list[tuple[Path, dict[str, str]]]:
    """The files of a set, each with its line of best.csv."""
    if name not in SETS:
        raise ppcg.InputError(f"unknown set {name!r}; the sets are {', '.join(SETS)}")
    folder = sets.locate(f"routing/{SETS[name][0]}", options.data)
    files = {path.stem: path for path in folder.iterdir() if path.suffix in (".vrp", ".txt")}
    lines = csv.DictReader((folder / "best.csv").read_text(encoding="utf-8").splitlines())
    return [
        (files[line["instance"]], line)
        for line in lines
        if re.fullmatch(SETS[name][1], line["instance"])
        and any(sets.matches(line["instance"], pattern) for pattern in options.cases or "*")
    ][options.offset :: max(options.every, 1)]


def first_cost(result: ppcg.vrp.RoutingResult) -> float | None:
    """The best cost when the bound first rose above the one that needs no search."""
    plain = result.history[0].bound
    return next((m.cost for m in result.history if m.bound > plain and m.cost is not None), result.cost)


def seconds_of(other: Checkout, kind: ppcg.vrp.VehicleType, options: argparse.Namespace) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        (file := Path(scratch, "case.pickle")).write_bytes(pickle.dumps(ppcg.vrp.Instance([kind])))
        solved = other.route(file, options.time_limit, options.threads)
    return solved.seconds if solved.status == "optimal" else options.time_limit


def run_case(
    path: Path, line: dict[str, str], other: Checkout | None, options: argparse.Namespace, faults: list[str]
) -> Run:
    case = Case(path.stem, ppcg.read(path), float(line["value"]), line["proven"] == "yes")
    routes = 0 if case.name.startswith("X") else int(line.get("routes", 0))
    limit, vehicles = options.time_limit, (routes, routes) if routes else None
    start = time.perf_counter()
    result = ppcg.vrp.solve(case.problem, vehicles=vehicles, time_limit=limit, threads=options.threads)
    seconds = time.perf_counter() - start if result.status == "optimal" else None
    faults += case.faults({"ppcg": result})
    peer_seconds, cells = [], []
    for upper_bound in (None, first_cost(result)) if options.peer else ():
        most = routes or case.problem.metadata.get("vehicles", case.problem.num_nodes)
        taken, answer = isolated(partial(vrpsolvereasy.solve, case.problem, most, upper_bound), limit)
        peer_seconds.append(taken if answer and answer.is_proven else None)
        differs = peer_seconds[-1] and abs((answer.cost or 0) - case.answer) > 0.01
        cells.append(shown(peer_seconds[-1], limit) + (f" (cost {in_full(answer.cost)})" if differs else ""))
    theirs = other and seconds_of(other, ppcg.vrp.VehicleType(case.problem, vehicles=vehicles), options)
    cells += [theirs or ""] if options.against else []
    values = map(in_full, (case.answer, result.cost, result.bound))
    print_row([case.name, *values, result.stats.nodes, shown(seconds, limit), *cells])
    excess = float("inf") if result.cost is None else result.cost / case.answer - 1
    return Run(seconds, excess, result.gap, peer_seconds, theirs)


def summarise(name: str, runs: list[Run], limit: float) -> None:
    proven = [run.seconds for run in runs if run.seconds is not None]
    print(
        f"\n{name}: {len(proven)} of {len(runs)} proven, in {mean(proven):.3g} s (geometric mean).", end=" "
    )
    print(f"The widest gap is {max(run.gap for run in runs):.2%}.", end=" ")
    print(f"The worst routes are {max(run.excess for run in runs):.2%} above the known value.")
    if pairs := [(run.seconds or limit, run.other_seconds) for run in runs if run.other_seconds]:
        proofs = [sum(pair[side] < limit for pair in pairs) for side in (1, 0)]
        ratios = [ours / theirs for ours, theirs in pairs if 1 <= theirs < limit]
        print(f"Of {len(pairs)}, the other checkout proves {proofs[0]} and this one {proofs[1]}.", end=" ")
        print(f"On the {len(ratios)} that it proves in over 1 s, our time is {mean(ratios):.2f} of its own.")
    for place, setting in enumerate(("alone", "given our first solution")[: len(runs[0].peer_seconds)]):
        pairs = [(run.seconds, run.peer_seconds[place]) for run in runs]
        ratio = mean((theirs or limit) / (ours or limit) for ours, theirs in pairs if ours or theirs)
        count = sum(theirs is not None for _, theirs in pairs)
        print(f"VRPSolverEasy {setting} proves {count} and takes {ratio:.3g} times as long", end=" ")
        print("(geometric mean where either has a proof; a run without one counts as the limit).")


def run(options: argparse.Namespace) -> int:
    samples = {name: sample for name in options.sets if (sample := chosen(name, options))}
    if not samples:
        raise ppcg.InputError(f"no case of {', '.join(options.sets)} is chosen")
    peers = ("VRPSolverEasy", "Given our first solution") if options.peer else ()
    others = ("The other checkout",) if options.against else ()
    faults: list[str] = []
    everything = []
    with Checkout(options.against) if options.against else nullcontext() as other:
        ppcg.vrp.solve(WARM_UP)
        if other:
            seconds_of(other, ppcg.vrp.VehicleType(WARM_UP), options)
        for name, sample in samples.items():
            print_heading("Instance", "Known", "Cost", "Bound", "Nodes", "Seconds", *peers, *others)
            runs = [
                run_case(path, line, None if k % max(options.against_every, 1) else other, options, faults)
                for k, (path, line) in enumerate(sample)
            ]
            summarise(name, runs, options.time_limit)
            everything += runs
    if len(samples) > 1:
        summarise("All", everything, options.time_limit)
    return report_faults(faults)
