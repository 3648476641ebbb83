"""What the benchmarks of the LP-based methods share: cases, checked solves and Markdown tables."""

from __future__ import annotations

import csv
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import ppcg
import ppcg.bcp.build  # so that the first solve does not pay for loading cylp
from ppcg.methods.base import Method

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Case:
    name: str
    problem: ppcg.Problem
    optimum: float

    def check(self, cost: float) -> None:
        if abs(cost - self.optimum) > 1e-3:
            raise SystemExit(f"{self.name}: proved {cost}, but the optimum is {self.optimum}")

    def seconds(self, method: str | Method, limit: float) -> float | None:
        """The processor time to a proof on one thread, or None."""
        start = time.process_time()
        result = ppcg.solve(self.problem, method, time_limit=limit, threads=1)
        seconds = time.process_time() - start
        if result.status != "optimal":
            return None
        self.check(result.cost)
        return seconds


def read_cases(folder: Path) -> list[Case]:
    with (folder / "optimal.csv").open(encoding="utf-8") as table:
        optima = {row["instance"]: float(row["optimal"]) for row in csv.DictReader(table)}
    files = [path for path in sorted(folder.iterdir()) if path.stem in optima]
    return [Case(path.stem, ppcg.read(path), optima[path.stem]) for path in files]


def shown(seconds: float | None, limit: float) -> str:
    return f"> {limit:g}" if seconds is None else f"{seconds:.3f}"


def print_header(*titles: str) -> None:
    print()
    print_row(titles)
    print("|---" * len(titles) + "|")


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
