"""`ppcg vrp`: its options, and what they ask for."""

from __future__ import annotations

import argparse
import time
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from ... import vrp
from ..._support.limits import checked_seconds
from ..._support.validate import finite_number, whole_number
from ...errors import InputError
from ...vrp.arguments import checked_instance, checked_steering
from ...vrp.instance import checked_vehicles
from ..files import Job, run_files
from ..options import add_limits, add_outputs, add_rounding, check_outputs, limits_of
from ..report import Report
from ..terminal import ExitCode, complain, printed_log
from .check import check_solution, given_plans
from .report import RoutingReport
from .rounds import watch_rounds

SUMMARY = "compute the root bound of each vehicle-routing instance, or with --exact its optimum"

_FOR_ONE_FILE = ("check", "initial", "fixed", "solution", "result", "timetable", "fleet", "checkpoint")
_STEERING = ("seed", "gap", "cutoff", "node_limit", "work_limit")
_LONG_RUNS = ("checkpoint", "workers")
_NEEDS = dict.fromkeys(("initial", "fixed", *_STEERING, *_LONG_RUNS), "exact")
_NEEDS |= {"repair": "initial", "distance": "fleet", "time": "fleet"}
_CONFLICTS = {
    "exact": ("ng", "save_rounds"),
    "scheduler": ("save_rounds",),
    "fleet": ("rounding",),
    "check": (
        *("exact", "initial", "fixed", "ng", "scheduler", "output", "plot"),
        *("solution", "result", "save_rounds", *_STEERING),
    ),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    formats = (
        "VRPLIB and its dialects, Solomon, Cordeau, Li and Lim, Ropke and Cordeau, VROOM, or native JSON"
    )
    add("files", nargs="+", metavar="FILE", help=f"{formats}; with --fleet, a CSV table of stops")
    add("--fleet", metavar="CSV", help="the table of vehicles")
    add("--distance", metavar="CSV", help="with --fleet, a matrix of distances by name")
    add("--time", metavar="CSV", help="with --fleet, a matrix of minutes by name")
    add_rounding(add)
    add("--vehicles", type=int, metavar="N", help="the most routes (default: the file's number, if any)")
    add("--min-vehicles", type=int, default=0, metavar="N", help="the fewest routes")
    add("--fixed-cost", type=float, metavar="C", help="added for each route; if large, fewest vehicles first")

    add = parser.add_argument_group("search").add_argument
    add("--exact", action="store_true", help="find the best routes and prove it, by branch-cut-and-price")
    add("--initial", metavar="SOLUTION", help="with --exact, start from the routes in this file")
    add("--repair", action="store_true", help="--initial may be a part of a plan, or a broken one")
    add("--fixed", metavar="SOLUTION", help="with --exact, every plan has the routes in this file")
    add("--check", metavar="SOLUTION", help="solve nothing: give this solution's cost, or all that it breaks")
    add("--ng", type=int, metavar="SIZE", help="price ng-routes with sets of this size, not elementary ones")
    add_limits(add)

    add = parser.add_argument_group("steering, with --exact").add_argument
    add("--seed", type=int, metavar="N", help="of all random choices (default: 0)")
    add("--gap", type=float, metavar="G", help="stop once the relative gap is at most this; 0.01 is 1%%")
    add("--cutoff", type=float, metavar="C", help="look only for routes that cost at most this")
    add("--node-limit", type=int, metavar="N", help="the most nodes of the tree; 1 is the root with its cuts")
    add("--work-limit", type=float, metavar="W", help="the most counted work; 1 takes about a second")

    add = parser.add_argument_group("long runs, with --exact").add_argument
    add("--checkpoint", metavar="FILE", help="save the search there, and go on from it if it exists")
    add("--workers", type=int, metavar="N", help="processes that share one tree, here or on --scheduler")

    add = parser.add_argument_group("output").add_argument
    add_outputs(add)
    add("--log", action="store_true", help="print a line for each round and node on standard error")
    add("--solution", metavar="FILE", help="write the plan as VRPLIB, as .geojson, or as VROOM's .json")
    add("--timetable", metavar="CSV", help="write each visit with its times and loads")
    add("--result", metavar="FILE", help="save the whole result as JSON, also for --initial")
    add("--save-rounds", metavar="FOLDER", help="save each round's pricing problem there, as native JSON")


def run(arguments: argparse.Namespace) -> ExitCode:
    _check_options(arguments)
    with printed_log() if arguments.log else nullcontext():
        return _run(arguments)


def _run(arguments: argparse.Namespace) -> ExitCode:
    limits, read = limits_of(arguments), partial(_read, arguments)
    outputs = [arguments.solution, arguments.result, arguments.timetable]
    inputs = [getattr(arguments, name) for name in ("initial", "fixed", "check", "fleet", "distance", "time")]
    check_outputs(arguments, [*outputs, arguments.checkpoint], inputs)
    if arguments.check is not None:
        return check_solution(read(arguments.files[0]), arguments)
    has_outputs = any(path is not None for path in (*outputs, arguments.plot))
    save = partial(_save, arguments) if has_outputs else None
    long_runs = {name: value for name in _LONG_RUNS if (value := getattr(arguments, name)) is not None}
    solver = partial(vrp.solve, **limits, **_steering(arguments), **long_runs)
    job = Job(RoutingReport, read, solver, save, shares_the_cluster=arguments.workers is not None)
    if not arguments.exact:
        watch = partial(watch_rounds, arguments.save_rounds)
        job = replace(job, solver=partial(vrp.solve_root, ng_sets=arguments.ng, **limits), watch=watch)
    elif arguments.initial is not None or arguments.fixed is not None:
        instance = read(arguments.files[0])
        deadline = time.monotonic() + checked_seconds(arguments.time_limit)
        plans = given_plans(instance, arguments, lambda: time.monotonic() > deadline)
        solver = partial(job.solver, **plans, time_limit=max(deadline - time.monotonic(), 0))
        job = replace(job, read=lambda _: instance, solver=solver)
    return run_files(job, arguments)


def _steering(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name in _STEERING if (value := getattr(arguments, name)) is not None}


def _check_options(arguments: argparse.Namespace) -> None:
    """A bad option is one error, and not one for each file."""
    flags = {
        name: f"--{name.replace('_', '-')}"
        for name, value in vars(arguments).items()
        if value is not None and value is not False
    }
    for name, others in _CONFLICTS.items():
        for other in others:
            if name in flags and other in flags:
                use = " is for the root bound, and" * (name == "exact")
                raise InputError(f"{flags[other]}{use} does not go with {flags[name]}")
    for name in _FOR_ONE_FILE:
        if name in flags and len(arguments.files) > 1:
            raise InputError(f"{flags[name]} is for one file, not {len(arguments.files)}")
    for name, needed in _NEEDS.items():
        if name in flags and needed not in flags:
            raise InputError(f"{flags[name]} needs --{needed}")
    checked_steering(**_steering(arguments))
    checked_vehicles((arguments.min_vehicles, arguments.vehicles), fewest=1)
    finite_number(arguments.fixed_cost or 0, "--fixed-cost")
    if arguments.workers is not None:
        whole_number(arguments.workers, "--workers", least=1)
    elif arguments.checkpoint is not None and arguments.scheduler is not None:
        raise InputError(
            "--checkpoint with --scheduler needs --workers, so that the file stays on this machine"
        )
    if arguments.ng is not None:
        whole_number(arguments.ng, "--ng")


def _read(arguments: argparse.Namespace, file: str) -> vrp.Instance:
    if arguments.fleet is None:
        instance = vrp.read(file, rounding=arguments.rounding)
    else:
        instance = vrp.from_tables(file, arguments.fleet, arguments.distance, arguments.time)
    first, least, most = instance.vehicle_types[0], arguments.min_vehicles, arguments.vehicles
    for flag, is_given in [
        ("--vehicles", most is not None),
        ("--min-vehicles", least),
        ("--save-rounds", arguments.save_rounds is not None),
    ]:
        if is_given and (count := len(instance.vehicle_types)) > 1:
            raise InputError(f"{flag} is for a fleet of one type, and this file has {count}")
    is_map = str(arguments.solution).lower().endswith(".geojson")
    if (is_map or arguments.plot) and all(own.problem.coordinates is None for own in instance.vehicle_types):
        raise InputError(f"{'GeoJSON' if is_map else '--plot'} needs coordinates, and this file has none")
    if least or most is not None:
        instance = checked_instance(instance, (least, first.most if most is None else most))
    if extra := arguments.fixed_cost:
        types = [replace(own, fixed_cost=own.fixed_cost + extra) for own in instance.vehicle_types]
        instance = replace(instance, vehicle_types=tuple(types))
    return instance


def _save(arguments: argparse.Namespace, report: Report) -> None:
    for path, write in (arguments.solution, vrp.write_solution), (arguments.timetable, vrp.write_timetable):
        if path is not None and report.result.routes is not None:
            write(report.problem, report.result, path)
        elif path is not None:
            complain(f"no integer solution was found, so {path} was not written")
    if arguments.result is not None:
        vrp.write_result(report.result, arguments.result)
    if arguments.plot is not None:
        vrp.plot(report.problem, report.result, arguments.plot)
