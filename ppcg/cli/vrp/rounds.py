"""Watches the rounds of a root bound, and saves their pricing problems."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ..._support.files import writing_to
from ...batch import attempt
from ...errors import InputError
from ...formats import write
from ...formats.duals import with_duals
from ...result import Status
from ...vrp import RootResult, Round
from ..files import Show
from ..report import Report
from .report import bound_text


def watch_rounds(
    folder: str | None, solver: Callable[..., RootResult], report: Report, show: Show
) -> tuple[RootResult | Exception, bool]:
    """The outcome, and whether Ctrl-C was pressed. That cannot wait for a round to end."""
    latest, stem = Round(0, 0.0, math.inf, -math.inf, 0, np.zeros(0), 0.0), Path(report.file).stem

    def on_round(now: Round) -> None:
        nonlocal latest
        latest = now
        figures = f"{now.columns} columns  master {bound_text(now.objective)}  bound {bound_text(now.bound)}"
        show(f"{now.seconds:.1f} s  round {now.number}  {figures}")
        if folder is not None:
            (only,), duals = report.problem.vehicle_types, now.duals.copy()
            duals[only.problem.source] = now.fleet_dual - only.fixed_cost
            write(with_duals(only.problem, duals), Path(folder, f"{stem}-{now.number}.json"))

    if folder is not None and (error := attempt(_make_folder, folder, stem)):
        return error, False
    try:
        return attempt(partial(solver, callback=on_round), report.problem), False
    except KeyboardInterrupt as stop:
        if (result := getattr(stop, "result", None)) is not None:
            return result, True
        work = latest.number, latest.columns, math.nan, latest.seconds
        return RootResult(Status.INTERRUPTED, latest.bound, None, None, *work), True


def _make_folder(name: str, stem: str) -> None:
    """It must have no rounds of this instance, which new ones would replace or mix with."""
    with writing_to(name):
        Path(name).mkdir(parents=True, exist_ok=True)
    if Path(name, f"{stem}-1.json").exists():
        raise InputError(f"{name} already holds rounds of {stem}; remove them or choose another folder")
