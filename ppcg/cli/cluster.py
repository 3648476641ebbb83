"""Runs the files of a subcommand on a Dask cluster."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from .._support.dask_batch import DaskBatch, Task
from .._support.extras import require
from ..batch import attempt
from ..errors import InputError
from .report import Report
from .terminal import complain, live_line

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
    files: Sequence[Report],
    load: Callable[[Report], Report],
    run: Callable[[Any], Any],
    quiet: bool,
) -> Iterator[Report]:
    """Fills in each file's report, in order. After Ctrl-C, those that have finished keep their results."""
    batch = DaskBatch(client.get_executor(pure=False), complain)
    jobs: list[tuple[Report, Task | None]] = []
    reported = 0

    def show_count(show: Callable[[str], None]) -> None:
        show(f"{sum(task is None or task.is_finished for _, task in jobs)} of {len(files)} files are done")

    try:
        for file in files:
            report = load(file)
            job = None if report.problem is None else attempt(batch.submit, run, report.problem)
            jobs.append((replace(report, outcome=job), None) if isinstance(job, Exception) else (report, job))
        for report, task in jobs:
            if task is not None:
                with live_line(quiet) as show:
                    report = replace(report, outcome=attempt(batch.result, task, partial(show_count, show)))
            reported += 1
            yield report
    except KeyboardInterrupt:
        for report, task in jobs[reported:]:
            is_finished = task is not None and task.is_finished
            yield replace(report, outcome=attempt(batch.result, task)) if is_finished else report
        yield from files[len(jobs) :]
