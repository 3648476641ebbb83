"""What a subcommand says about each file: as text, as JSON and as a row of a table."""

from __future__ import annotations

import csv
import dataclasses
import json
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

from .._support.files import writing_to
from .._support.printing import gap_text, number_text, printable, spreadsheet_text
from ..errors import InputError, TableError
from ..result import Status
from .terminal import ExitCode, error_text, exit_code_of


@dataclasses.dataclass(frozen=True)
class Report:
    """What became of one file. `outcome` is None if Ctrl-C came before its turn.

    Each subcommand has a subclass, which knows its problems and results.
    """

    file: str
    problem: Any = None
    outcome: Any = None

    # Of a CSV table.
    columns: ClassVar[tuple[str, ...]] = (
        *("file", "name", "status", "cost", "bound", "gap"),
        *("seconds", "method", "rounding"),
    )
    other_keys: ClassVar[tuple[str, ...]]  # which only JSON has

    @property
    def result(self) -> Any:
        return None if isinstance(self.outcome, Exception) else self.outcome

    @property
    def exit_code(self) -> ExitCode:
        if isinstance(self.outcome, Exception):
            return exit_code_of(self.outcome)
        stopped = self.outcome is None or self.outcome.status == Status.INTERRUPTED
        return ExitCode.INTERRUPTED if stopped else ExitCode.ANSWERED

    @property
    def error(self) -> str | None:
        if not isinstance(self.outcome, Exception):
            return None
        message, file = error_text(self.outcome), printable(self.file)
        is_placed = isinstance(self.outcome, TableError) or message.startswith((f"{file}:", f"{file},"))
        return message if is_placed else f"{file}: {message}"

    def record(self) -> dict[str, Any]:
        """The same keys whatever the outcome, and nothing that strict JSON lacks."""
        result = self.result
        record: dict[str, Any] = dict.fromkeys((*self.columns, *self.other_keys))
        record |= {"file": self.file, "status": "error" if self.error else "interrupted", "error": self.error}
        if self.problem is not None:
            record |= {"name": self.problem.name, "rounding": self.rounding}
        if result is not None:
            record |= {key: finite(getattr(result, key)) for key in ("cost", "bound", "gap", "seconds")}
            record |= {"status": str(result.status), **self.details()}
        return record

    @property
    def rounding(self) -> Any:
        raise NotImplementedError

    @property
    def status_text(self) -> str:
        return str(self.record()["status"])

    def details(self) -> dict[str, Any]:
        """The keys of the record that only this kind of result has."""
        raise NotImplementedError

    def row(self) -> dict[str, Any]:
        """The record as a CSV table has it."""
        return self.record()

    def json(self) -> str:
        return json.dumps(self.record())

    def full_text(self) -> str:
        raise NotImplementedError

    def line_text(self, width: int) -> str:
        record, result = self.record(), self.result
        gap, seconds = (
            (gap_text(math.inf if record["gap"] is None else record["gap"]), f"{result.seconds:.3f}")
            if result
            else "--"
        )
        cost, bound = (number_text(record[key]) for key in ("cost", "bound"))
        return _line(width, printable(self.file), self.status_text, cost, bound, gap, seconds)


def heading_text(width: int) -> str:
    return _line(width, "file", "status", "cost", "bound", "gap", "seconds")


def _line(width: int, file: str, status: str, cost: str, bound: str, gap: str, seconds: str) -> str:
    return f"{file:<{max(width, 4)}}  {status:<12} {cost:>14} {bound:>14} {gap:>8} {seconds:>9}"


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


@contextmanager
def open_table(path: str | None, columns: Sequence[str]) -> Iterator[Callable[[Report], None]]:
    """Yields a function that adds a row. Each is flushed, so a run that is killed keeps its rows."""
    if path is None:
        yield lambda report: None
        return
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".jsonl"):
        raise InputError(f"{path}: a table's name must end in .csv or .jsonl")
    with writing_to(path):
        file = open(path, "w", encoding="utf-8", newline="")  # noqa: SIM115
    # Quoted text stays in one cell in spreadsheets that split at semicolons.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)

    def add(report: Report) -> None:
        with writing_to(path):
            if suffix == ".csv":
                row = report.row()
                writer.writerow([_cell(row[column]) for column in columns])
            else:
                print(report.json(), file=file)
            file.flush()

    with file:
        if suffix == ".csv":
            writer.writerow(columns)
        yield add


def _cell(value: Any) -> Any:
    if isinstance(value, list) and any(isinstance(item, list) for item in value):
        return " | ".join(map(_cell, value))
    if isinstance(value, list):
        return " ".join(map(str, value))
    return spreadsheet_text(value) if isinstance(value, str) else value
