"""Takes a subcommand through its files, here or on a cluster, and reports on each."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from .._support.printing import printable
from ..batch import attempt
from ..result import Progress
from . import cluster
from .report import Report, heading_text, open_table
from .terminal import ExitCode, catching_ctrl_c, complain, complain_of, live_line, progress_text, say

Show = Callable[[str], None]


def watch_progress(solver: Callable[..., Any], report: Report, show: Show) -> tuple[Any, bool]:
    """The outcome of a solve with live progress, and whether Ctrl-C was pressed."""
    with catching_ctrl_c() as pressed:

        def on_progress(now: Progress) -> bool:
            show(progress_text(now))
            return pressed()

        outcome = attempt(partial(solver, callback=on_progress), report.problem)
    return outcome, pressed()


@dataclass(frozen=True)
class Job:
    """What a subcommand does with each file. Only `solver` goes to a cluster."""

    report: type[Report]
    read: Callable[[str], Any]
    solver: Callable[..., Any]
    save: Callable[[Report], None] | None  # for a report with a result
    watch: Callable[[Callable[..., Any], Report, Show], tuple[Any, bool]] = watch_progress
    shares_the_cluster: bool = False  # whether each file in turn gets all of it, as the solver's executor

    def load(self, report: Report) -> Report:
        problem = attempt(self.read, report.file)
        return (
            replace(report, outcome=problem)
            if isinstance(problem, Exception)
            else replace(report, problem=problem)
        )


def run_files(job: Job, arguments: argparse.Namespace) -> ExitCode:
    files = [job.report(file) for file in arguments.files]
    width = max(len(printable(file)) for file in arguments.files)
    tell = partial(say, more_to_save=bool(arguments.output or job.save))
    exit_code = ExitCode.ANSWERED
    with ExitStack() as stack:
        client = (
            None if arguments.scheduler is None else stack.enter_context(cluster.connect(arguments.scheduler))
        )
        if client is not None and job.shares_the_cluster:
            job = replace(job, solver=partial(job.solver, executor=client))
        if client is None or job.shares_the_cluster:
            reports = _local_reports(job, files, arguments.quiet)
        else:
            reports = cluster.reports_from(client, files, job.load, job.solver, arguments.quiet)
        add_row = stack.enter_context(open_table(arguments.output, job.report.columns))
        if len(files) > 1 and not arguments.json:
            tell(heading_text(width))
        for report in reports:
            _show(report, arguments, width, tell)
            add_row(report)
            if job.save and report.result is not None:
                job.save(report)
            exit_code = max(exit_code, report.exit_code)
    return exit_code


def _local_reports(job: Job, files: list[Report], quiet: bool) -> Iterator[Report]:
    """A report for each file, also for those that Ctrl-C keeps from their turn."""
    stopped = False
    for number, report in enumerate(files, 1):
        try:
            report = report if stopped else job.load(report)
            if report.problem is not None:
                title = f"{report.file} ({number} of {len(files)})" if len(files) > 1 else report.file
                with live_line(quiet) as show:
                    outcome, stopped = job.watch(job.solver, report, partial(_with_title, show, title))
                    report = replace(report, outcome=outcome)
        except KeyboardInterrupt:
            stopped = True
        yield report


def _with_title(show: Show, title: str, text: str) -> None:
    show(f"{text}  {title}")


def _show(report: Report, arguments: argparse.Namespace, width: int, tell: Show) -> None:
    is_alone = len(arguments.files) == 1
    if report.error:
        complain_of(report.outcome, report.error)
        if is_alone:
            return
    if arguments.json:
        tell(report.json())
    elif not is_alone:
        tell(report.line_text(width))
    elif report.outcome is None:
        complain("interrupted")
    else:
        tell(report.full_text())
