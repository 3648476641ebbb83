"""Cases with their answers, and tables."""

import csv
import statistics
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import ppcg
from ppcg.methods.base import Method

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
PRINTED_DIGITS = 6e-4  # published answers have three decimals


@dataclass(frozen=True)
class Case:
    name: str
    problem: ppcg.Problem
    answer: float | None  # None: infeasible
    is_proven: bool = True  # otherwise the answer is only the best known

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

    def processor_seconds(self, method: str | Method, limit: float) -> float | None:
        """To a proof on one thread, or None."""
        start = time.process_time()
        result = ppcg.solve(self.problem, method, time_limit=limit, threads=1)
        seconds = time.process_time() - start
        if fault := self.fault(result):
            raise SystemExit(f"{self.name}: {fault}")
        return seconds if result.status == "optimal" else None


def cases_in(folder: Path) -> Iterator[Case]:
    """The files that the folder's optimal.csv, or else its best_known.csv, has a line for."""
    is_proven = (folder / "optimal.csv").exists()
    with open(folder / ("optimal.csv" if is_proven else "best_known.csv"), newline="") as file:
        answers = {row[0]: row[1] for row in list(csv.reader(file))[1:]}
    for path in sorted(folder.iterdir()):
        if answer := answers.get(path.stem):
            yield Case(
                path.stem, ppcg.read(path), None if answer == "infeasible" else float(answer), is_proven
            )


def tour_among(problem: ppcg.Problem, nodes: np.ndarray) -> ppcg.Problem:
    """The tour problem cut down to some nodes, which are sorted and begin with the depot."""
    kept = np.isin(problem.arcs, nodes).all(axis=1)

    def part(values: np.ndarray | None, where: np.ndarray) -> np.ndarray | None:
        return None if values is None else values[where]

    resources = [
        replace(r, arc=part(r.arc, kept), node=part(r.node, nodes), windows=part(r.windows, nodes))
        for r in problem.resources
    ]
    arcs = np.searchsorted(nodes, problem.arcs[kept])
    return ppcg.Problem(len(nodes), arcs, problem.costs[kept], 0, 0, resources, problem.node_costs[nodes])


def mean(values: Iterable[float]) -> float:
    """The geometric mean, or NaN of nothing."""
    return statistics.geometric_mean(list(values) or [float("nan")])


def shown(seconds: float | None, limit: float) -> str:
    return f"> {limit:g}" if seconds is None else f"{seconds:.3f}"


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
