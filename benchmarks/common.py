"""Cases with their answers, and tables."""

import csv
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import ppcg

PRINTED_DIGITS = 6e-4  # published answers have three decimals


@dataclass(frozen=True)
class Case:
    path: Path
    answer: float | None  # None: infeasible
    is_proven: bool  # otherwise the answer is only the best known

    @property
    def name(self) -> str:
        return self.path.stem

    def fault(self, result: ppcg.Result) -> str | None:
        """What is wrong with a result, if anything."""
        if self.answer is None:
            return None if result.cost is None else "a path for an infeasible case"
        slack = min(PRINTED_DIGITS, 1e-9 + abs(self.answer) / 100)
        if result.bound > self.answer + slack:
            return f"bound {result.bound} is above {self.answer}"
        if self.is_proven and result.cost is not None and result.cost < self.answer - slack:
            return f"cost {result.cost} is below the optimum {self.answer}"
        return None


def cases_in(folder: Path) -> list[Case]:
    """The files that the folder's optimal.csv, or else its best_known.csv, has a line for."""
    is_proven = (folder / "optimal.csv").exists()
    with open(folder / ("optimal.csv" if is_proven else "best_known.csv"), newline="") as file:
        answers = {row[0]: row[1] for row in list(csv.reader(file))[1:]}
    return [
        Case(path, None if answers[path.stem] == "infeasible" else float(answers[path.stem]), is_proven)
        for path in sorted(folder.iterdir())
        if path.stem in answers
    ]


def mean(values: Iterable[float]) -> float:
    """The geometric mean, or NaN of nothing."""
    return statistics.geometric_mean(list(values) or [float("nan")])


def print_heading(*cells: str) -> None:
    print()
    print_row(cells)
    print_row(["---"] * len(cells))


def print_row(cells: Sequence[object]) -> None:
    texts = (f"{c:.{'3g' if abs(c) < 100 else '0f'}}" if isinstance(c, float) else str(c) for c in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def peak_megabytes() -> float:
    """Of this process, on Linux. Unlike `ru_maxrss`, this does not count the process that started it."""
    fields = Path("/proc/self/status").read_text().split()
    return int(fields[fields.index("VmHWM:") + 1]) / 1024
