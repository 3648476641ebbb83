"""What `ppcg solve` says about each file: as text, as JSON and as a row of a table."""

from __future__ import annotations

import csv
import dataclasses
import json
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._support.files import writing_to
from .._support.printing import gap_text, number_text, printable
from ..errors import InputError
from ..problem import Problem
from ..result import Result, Status
from .terminal import ExitCode, error_text, exit_code_of

_CSV_COLUMNS = (
    "file",
    "name",
    "status",
    "cost",
    "bound",
    "gap",
    "seconds",
    "method",
    "rounding",
    "path",
    "error",
)

# A spreadsheet takes these for a formula, or for a number or a date.
_NOT_TAKEN_AS_TEXT = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20].*|[\s$(.]*[0-9][0-9eE\s.,:/%+\-)]*")


@dataclasses.dataclass(frozen=True)
class Report:
    """What became of one file. `outcome` is None if Ctrl-C came before its turn."""

    file: str
    problem: Problem | None = None
    outcome: Result | Exception | None = None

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
        return message if message.startswith((f"{file}:", f"{file},")) else f"{file}: {message}"

    def record(self) -> dict[str, Any]:
        """The same keys whatever the outcome, and nothing that strict JSON lacks."""
        problem, result = self.problem, self.outcome
        record: dict[str, Any] = dict.fromkeys((*_CSV_COLUMNS, "labels", "arcs", "usage", "rules", "stats"))
        record |= {"file": self.file, "status": "error" if self.error else "interrupted", "error": self.error}
        if problem is not None:
            record |= {"name": problem.name, "rounding": problem.metadata.get("rounding")}
        if problem is not None and isinstance(result, Result):
            record |= {key: _finite(getattr(result, key)) for key in ("cost", "bound", "gap", "seconds")}
            record |= {"status": str(result.status), "method": result.method}
            record["stats"] = {key: _finite(value) for key, value in dataclasses.asdict(result.stats).items()}
            if result.arcs is not None:
                record["path"] = [problem.source, *problem.arcs[result.arcs, 1].tolist()]
                record |= {"arcs": result.arcs, "usage": result.usage, "rules": result.rules}
                record["labels"] = result.path if problem.node_labels else None
        return record

    def json(self) -> str:
        return json.dumps(self.record())

    def full_text(self) -> str:
        problem = self.problem
        assert problem is not None
        facts = [printable(problem.name or self.file), f"{problem.num_nodes} nodes, {problem.num_arcs} arcs"]
        if problem.rules:
            facts.append(f"rules {', '.join(rule.kind for rule in problem.rules)}")
        if "rounding" in problem.metadata:
            facts.append(f"rounding {printable(str(problem.metadata['rounding']))}")
        if problem.metadata.get("first_node") == 1:
            facts.append("node 0 is the file's node 1")
        return f"{facts[0]}: {'; '.join(facts[1:])}\n{self.outcome}"

    def line_text(self, width: int) -> str:
        record, result = self.record(), self.outcome
        gap, seconds = (gap_text(result.gap), f"{result.seconds:.3f}") if isinstance(result, Result) else "--"
        cost, bound = (number_text(record[key]) for key in ("cost", "bound"))
        return _line(width, printable(self.file), record["status"], cost, bound, gap, seconds)


def heading_text(width: int) -> str:
    return _line(width, "file", "status", "cost", "bound", "gap", "seconds")


def _line(width: int, file: str, status: str, cost: str, bound: str, gap: str, seconds: str) -> str:
    return f"{file:<{max(width, 4)}}  {status:<12} {cost:>14} {bound:>14} {gap:>8} {seconds:>9}"


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


@contextmanager
def open_table(path: str | None) -> Iterator[Callable[[Report], None]]:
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
                record = report.record()
                writer.writerow([_cell(record[column]) for column in _CSV_COLUMNS])
            else:
                print(report.json(), file=file)
            file.flush()

    with file:
        if suffix == ".csv":
            writer.writerow(_CSV_COLUMNS)
        yield add


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return " ".join(map(str, value))
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if _NOT_TAKEN_AS_TEXT.fullmatch(text) else text
