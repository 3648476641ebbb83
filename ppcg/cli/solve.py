"""`ppcg solve`."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from .._support.extras import require
from .._support.printing import printable
from ..batch import attempt, check_settings
from ..errors import InputError
from ..formats import read
from ..formats.plot import check_image_path, plot
from ..problem import Problem
from ..result import Progress, Result
from ..solve import METHODS, solve
from . import cluster
from .options import add_rounding, byte_count, check_output
from .report import Report, heading_text, open_table
from .terminal import ExitCode, catching_ctrl_c, complain, live_line, progress_text, say

SUMMARY = "find a cheapest feasible path in each file, and prove it"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    formats = "native JSON, SPPRCLIB, VRPLIB, TSPLIB, Solomon, OR-Library or PathWyse"
    add("files", nargs="+", metavar="FILE", help=formats)
    add("--duals", metavar="FILE", help="one number per node, subtracted from its cost")
    add_rounding(add)

    add = parser.add_argument_group("search").add_argument
    add("--method", default="auto", metavar="M", help=f"{', '.join(METHODS)} (default: auto)")
    add("--time-limit", type=float, metavar="S", help="seconds for each file")
    add("--threads", type=int, metavar="N", help="the most threads for each file")
    add("--memory-limit", type=byte_count, metavar="SIZE", help="for labels, such as 500M or 4G")
    add("--scheduler", metavar="ADDRESS", help="solve the files on this Dask cluster")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object per file, each on a line")
    add("--output", metavar="TABLE", help="also write a row per file to this .csv or .jsonl file")
    add("--plot", metavar="IMAGE", help="draw the result of one file in this .png, .svg or .pdf file")
    add("--quiet", action="store_true", help="show no progress and no notes")


def run(arguments: argparse.Namespace) -> ExitCode:
    solver = _solver(arguments)
    _check_outputs(arguments)
    files = arguments.files
    width = max(len(printable(file)) for file in files)
    exit_code = ExitCode.ANSWERED
    with ExitStack() as stack:
        if arguments.scheduler is None:
            reports = _local_reports(arguments, solver)
        else:
            client = stack.enter_context(cluster.connect(arguments.scheduler))
            reports = cluster.reports_from(client, files, partial(_load, arguments), solver, arguments.quiet)
        add_row = stack.enter_context(open_table(arguments.output))
        if len(files) > 1 and not arguments.json:
            _print(heading_text(width), arguments)
        for report in reports:
            _show(report, arguments, width)
            add_row(report)
            if arguments.plot and report.problem is not None and isinstance(report.outcome, Result):
                plot(report.problem, report.outcome, arguments.plot)
            exit_code = max(exit_code, report.exit_code)
    return exit_code


def _solver(arguments: argparse.Namespace) -> Callable[..., Result]:
    method = arguments.method.lower().replace("-", "_")
    threads = 1 if arguments.threads is None and arguments.scheduler else arguments.threads
    time_limit, memory_limit = arguments.time_limit, arguments.memory_limit
    check_settings(method, time_limit, threads, memory_limit)
    return partial(solve, method=method, time_limit=time_limit, threads=threads, memory_limit=memory_limit)


def _check_outputs(arguments: argparse.Namespace) -> None:
    if arguments.plot is not None:
        if len(arguments.files) > 1:
            raise InputError(f"--plot draws one file, not {len(arguments.files)}")
        check_image_path(arguments.plot)
        require("matplotlib", "plot", "--plot")
    for path in (arguments.plot, arguments.output):
        if path is not None:
            check_output(path, [*arguments.files, arguments.duals])


def _load(arguments: argparse.Namespace, file: str) -> Report:
    problem = attempt(partial(read, rounding=arguments.rounding, duals=arguments.duals), file)
    if isinstance(problem, Exception):
        return Report(file, outcome=problem)
    is_plain_routing = "rounding" in problem.metadata and not problem.node_costs.any() and not arguments.duals
    if is_plain_routing and (problem.costs >= 0).all() and not arguments.quiet:
        complain(f"note: {file} has no profits, so the answer is just its shortest route; see --duals")
    return Report(file, problem)


def _local_reports(arguments: argparse.Namespace, solver: Callable[..., Result]) -> Iterator[Report]:
    """A report for each file, also for those that Ctrl-C keeps from their turn."""
    stopped = False
    for number, file in enumerate(arguments.files, 1):
        report = Report(file)
        try:
            report = report if stopped else _load(arguments, file)
            if report.problem is not None:
                title = f"{file} ({number} of {len(arguments.files)})" if len(arguments.files) > 1 else file
                outcome, stopped = _watch(solver, report.problem, title, arguments.quiet)
                report = replace(report, outcome=outcome)
        except KeyboardInterrupt:
            stopped = True
        yield report


def _watch(
    solver: Callable[..., Result], problem: Problem, title: str, quiet: bool
) -> tuple[Result | Exception, bool]:
    """The outcome of a solve with live progress, and whether Ctrl-C was pressed."""
    with catching_ctrl_c() as pressed, live_line(quiet) as show:

        def on_progress(now: Progress) -> bool:
            show(f"{progress_text(now)}  {title}")
            return pressed()

        outcome = attempt(partial(solver, callback=on_progress), problem)
    return outcome, pressed()


def _show(report: Report, arguments: argparse.Namespace, width: int) -> None:
    is_alone = len(arguments.files) == 1
    if report.error:
        complain(report.error)
        if is_alone:
            return
    if arguments.json:
        _print(report.json(), arguments)
    elif not is_alone:
        _print(report.line_text(width), arguments)
    elif report.outcome is None:
        complain("interrupted")
    else:
        _print(report.full_text(), arguments)


def _print(text: str, arguments: argparse.Namespace) -> None:
    say(text, more_to_save=bool(arguments.output or arguments.plot))
