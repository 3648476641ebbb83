"""A problem with what is known of its answer."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

import ppcg
from ppcg.methods.base import Method

PRINTED_DIGITS = 6e-4  # published answers have three decimals


class Outcome(Protocol):
    cost: float | None
    bound: float


@dataclass(frozen=True)
class Case:
    name: str
    problem: ppcg.Problem
    answer: float = math.inf  # the cost of the best path that is known
    is_proven: bool = False  # that no path is better; with no path known, the case is infeasible

    def fault(self, result: Outcome) -> str | None:
        """What is wrong with a result, if anything."""
        slack = min(PRINTED_DIGITS, 1e-9 + abs(self.answer) / 100)
        if result.bound > self.answer + slack:
            return f"bound {result.bound} is above {self.answer}"
        if self.is_proven and result.cost is not None and result.cost < self.answer - slack:
            return f"cost {result.cost} is below the optimum {self.answer}"
        return None

    def faults(self, results: Mapping[str, Outcome]) -> list[str]:
        """What is wrong with the results of several solvers, against the answer and against each other."""
        found = [f"{solver}: {fault}" for solver, result in results.items() if (fault := self.fault(result))]
        costs = {solver: result.cost for solver, result in results.items() if result.cost is not None}
        if costs:
            finder, cost = min(costs.items(), key=lambda item: item[1])
            found += [
                f"{solver}: bound {result.bound} is above the cost {cost} that {finder} found"
                for solver, result in results.items()
                if result.bound > cost + 1e-6 + 1e-12 * abs(cost)
            ]
        return [f"{self.name}, {fault}" for fault in found]

    def processor_seconds(self, method: str | Method, limit: float) -> float | None:
        """To a proof on one thread, or None."""
        start = time.process_time()
        result = ppcg.solve(self.problem, method, time_limit=limit, threads=1)
        seconds = time.process_time() - start
        if fault := self.fault(result):
            raise SystemExit(f"{self.name}: {fault}")
        return seconds if result.status == "optimal" else None


def report_faults(faults: list[str]) -> int:
    """Print them, and return the exit code."""
    print(f"\nWrong answers: {len(faults)}", *faults, sep="\n")
    return int(bool(faults))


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
