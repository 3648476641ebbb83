"""Runs the files of `ppcg solve` on a Dask cluster."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from .._support.extras import require
from ..batch import attempt
from ..errors import InputError
from ..problem import Problem
from ..result import Result
from .report import Report
from .terminal import live_line

_POLL_SECONDS = 0.2
_CONNECT_SECONDS = 10


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Yields a Dask client. Closing it withdraws the tasks that have not started."""
    require("distributed", "dask", "--scheduler")
    from distributed import Client

    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # failures are reported per file
    try:
        client = Client(address, set_as_default=False, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client


def reports_from(
    client: Any,
    files: Sequence[str],
    load: Callable[[str], Report],
    run: Callable[[Problem], Result],
    quiet: bool,
) -> Iterator[Report]:
    """A report for each file, in order. After Ctrl-C, those that have finished still get their results."""
    executor = client.get_executor(pure=False)
    jobs: list[tuple[Report, Future[Result] | None]] = []
    reported = 0
    try:
        for file in files:
            report = load(file)
            job = None if report.problem is None else attempt(executor.submit, run, report.problem)
            jobs.append((replace(report, outcome=job), None) if isinstance(job, Exception) else (report, job))
        for report, job in jobs:
            with live_line(quiet) as show:
                while job is not None and not job.done() and client.status != "closed":
                    done = sum(other is None or other.done() for _, other in jobs)
                    show(f"{done} of {len(files)} files are done")
                    wait([job], _POLL_SECONDS)
            reported += 1
            yield _finished(report, job, ConnectionError("the scheduler is gone"))
    except KeyboardInterrupt:
        yield from (_finished(report, job, None) for report, job in jobs[reported:])
        yield from map(Report, files[len(jobs) :])


def _finished(report: Report, job: Future[Result] | None, otherwise: Exception | None) -> Report:
    if job is None:
        return report
    return replace(report, outcome=attempt(job.result) if job.done() and not job.cancelled() else otherwise)
