"""`ppcg vrp`."""

from __future__ import annotations

import argparse
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from .._support.extras import require
from .._support.files import writing_to
from .._support.printing import gap_text, number_text, printable
from ..errors import InputError
from ..formats import read, write
from ..formats.duals import with_duals
from ..formats.plot import check_image_path
from ..pricer import Pricer
from ..problem import Problem
from ..result import Progress, Status
from ..vrp import RootResult, Round, RoutingResult, plot, solve, solve_root, write_solution
from ..vrp.formats.solution import customers_of
from .options import add_rounding, byte_count, check_output
from .terminal import ExitCode, catching_ctrl_c, complain, live_line, progress_text, say

SUMMARY = "compute the root bound of a vehicle-routing instance, or with --exact its optimum"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a Solomon or VRPLIB file")
    add("--exact", action="store_true", help="find the best routes and prove it, by branch-cut-and-price")
    add_rounding(add)
    add("--vehicles", type=int, metavar="N", help="the most routes (default: the file's number, if any)")
    add("--min-vehicles", type=int, default=0, metavar="N", help="the fewest routes")
    add(
        "--ng", type=int, metavar="SIZE", help="price ng-routes with sets of this size, not elementary routes"
    )
    add("--time-limit", type=float, metavar="S", help="in seconds")
    add("--threads", type=int, metavar="N", help="the most threads")
    add("--memory-limit", type=byte_count, metavar="SIZE", help="for labels, such as 500M or 4G")
    add("--plot", metavar="IMAGE", help="draw the routes in this .png, .svg or .pdf file")
    add("--solution", metavar="FILE", help="write the best integer solution in VRPLIB's format")
    add("--save-rounds", metavar="FOLDER", help="save each round's pricing problem there, as native JSON")
    add("--json", action="store_true", help="print one JSON object")
    add("--quiet", action="store_true", help="show no progress")


def run(arguments: argparse.Namespace) -> ExitCode:
    problem = read(arguments.file, rounding=arguments.rounding)
    _check(arguments, problem)
    result = _solve_exactly(arguments, problem) if arguments.exact else _solve_root(arguments, problem)
    answer = _json(problem, result) if arguments.json else _text(problem, result)
    say(answer, more_to_save=bool(arguments.solution or arguments.plot))
    if arguments.solution is not None and result.routes is not None:
        write_solution(problem, result, arguments.solution)
    elif arguments.solution is not None:
        complain(f"no integer solution was found, so {arguments.solution} was not written")
    if arguments.plot is not None:
        plot(problem, result, arguments.plot)
    return ExitCode.INTERRUPTED if result.status is Status.INTERRUPTED else ExitCode.ANSWERED


def _check(arguments: argparse.Namespace, problem: Problem) -> None:
    for option, value in (("--ng", arguments.ng), ("--save-rounds", arguments.save_rounds)):
        if arguments.exact and value is not None:
            raise InputError(f"{option} is for the root bound, and does not go with --exact")
    if arguments.plot is not None:
        check_image_path(arguments.plot)
        require("matplotlib", "plot", "--plot")
        if problem.coordinates is None:
            raise InputError(f"--plot needs coordinates, and {arguments.file} has none")
    for path in (arguments.solution, arguments.plot):
        if path is not None:
            check_output(path, [arguments.file])


def _limits(arguments: argparse.Namespace, problem: Problem) -> dict[str, Any]:
    vehicles, least = arguments.vehicles, arguments.min_vehicles
    if least:
        most = problem.metadata.get("vehicles", max(problem.num_nodes, least))
        vehicles = least, most if vehicles is None else vehicles
    return {"vehicles": vehicles, "time_limit": arguments.time_limit}


def _solve_exactly(arguments: argparse.Namespace, problem: Problem) -> RoutingResult:
    with catching_ctrl_c() as pressed, live_line(arguments.quiet) as show:

        def on_progress(now: Progress) -> bool:
            show(progress_text(now))
            return pressed()

        machine = {"threads": arguments.threads, "memory_limit": arguments.memory_limit}
        return solve(problem, callback=on_progress, **machine, **_limits(arguments, problem))


def _solve_root(arguments: argparse.Namespace, problem: Problem) -> RootResult:
    pricer = Pricer(
        problem, ng_sets=arguments.ng, threads=arguments.threads, memory_limit=arguments.memory_limit
    )
    stem = Path(arguments.file).stem
    folder = None if arguments.save_rounds is None else _empty_folder(arguments.save_rounds, stem)
    latest = Round(0, 0.0, math.inf, -math.inf, 0, np.zeros(0), 0.0)
    with live_line(arguments.quiet) as show:

        def on_round(now: Round) -> None:
            nonlocal latest
            latest = now
            figures = (
                f"{now.columns} columns  master {_bound_text(now.objective)}  bound {_bound_text(now.bound)}"
            )
            show(f"{now.seconds:.1f} s  round {now.number}  {figures}")
            if folder is not None:
                duals = now.duals.copy()
                duals[problem.source] = now.fleet_dual
                write(with_duals(problem, duals), folder / f"{stem}-{now.number}.json")

        try:
            return solve_root(problem, pricer=pricer, callback=on_round, **_limits(arguments, problem))
        except KeyboardInterrupt:
            work = latest.number, latest.columns, math.nan, latest.seconds
            return RootResult(Status.INTERRUPTED, latest.bound, None, None, *work)


def _empty_folder(name: str, stem: str) -> Path:
    """A folder without rounds of this instance, which new ones would replace or mix with."""
    folder = Path(name)
    with writing_to(name):
        folder.mkdir(parents=True, exist_ok=True)
    if (folder / f"{stem}-1.json").exists():
        raise InputError(f"{name} already holds rounds of {stem}; remove them or choose another folder")
    return folder


def _work(result: RootResult | RoutingResult) -> dict[str, int]:
    if isinstance(result, RootResult):
        return {"rounds": result.rounds, "columns": result.columns}
    return {"nodes": result.stats.nodes, "cuts": result.stats.cuts, "columns": result.stats.columns}


def _json(problem: Problem, result: RootResult | RoutingResult) -> str:
    record = {
        "status": result.status.value,
        "cause": result.cause,
        "bound": result.bound if math.isfinite(result.bound) else None,
        "cost": result.cost,
        "gap": result.gap if math.isfinite(result.gap) else None,
        "routes": [customers_of(problem, route) for route in result.routes or ()] or None,
        "rounding": problem.metadata.get("rounding"),
        **_work(result),
        "seconds": result.seconds,
    }
    return json.dumps(record)


def _bound_text(value: float) -> str:
    return f"{value:.6g}" if 0 < abs(value) < 1 else f"{value:.4f}"


def _text(problem: Problem, result: RootResult | RoutingResult) -> str:
    is_root = isinstance(result, RootResult)
    converged = is_root and result.status is Status.OPTIMAL
    lines = {
        "instance": printable(problem.name) or "-",
        "rounding": printable(str(problem.metadata.get("rounding", "-"))),
        "status": "root converged" if converged else result.status.value,
        **({"cause": printable(result.cause)} if result.cause else {}),
        "root bound" if converged else "bound": (_bound_text if is_root else number_text)(result.bound),
        "cost": number_text(result.cost),
        "gap": gap_text(result.gap),
        "work": ", ".join([*(f"{n} {what}" for what, n in _work(result).items()), f"{result.seconds:.2f} s"]),
    }
    for number, route in enumerate(result.routes or (), 1):
        lines[f"route {number}"] = " ".join(map(str, customers_of(problem, route)))
    return "\n".join(f"{name:<12}{value}" for name, value in lines.items())
