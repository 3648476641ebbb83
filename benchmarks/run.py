"""Solves folders of cases, checks every answer, and prints a table.

    python benchmarks/run.py FOLDER... [--methods labeling auto] [--peer pathwyse] [--time-limit 60]

A folder needs its optimal.csv or best_known.csv. Times are of one solve each, in seconds, without reading the
file. The exit code is 1 if an answer is wrong.
"""

import argparse
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

from common import Case, cases_in, mean, peak_megabytes, print_heading, print_row
from peers import PEERS, Stopwatch, arcs_along, isolated

import ppcg
from ppcg.solve import METHODS


@dataclass
class Row:
    """The time of each solver that proved a case."""

    seconds: dict[str, float] = field(default_factory=dict)
    is_wrong: bool = False


def run_peer(name: str, problem: ppcg.Problem, case: Case, limit: float) -> tuple[float, str | None]:
    """Its time, and a remark unless it gave the right answer."""

    def task(stopwatch: Stopwatch) -> list[list[int]]:
        peer = PEERS[name](problem)
        with stopwatch:
            return peer.solve()

    seconds, paths = isolated(task, limit)
    if paths is None:
        return seconds, f"> {limit:g}"
    costs = [problem.costs[arcs_along(problem, p)].sum() + problem.node_costs[p[1:]].sum() for p in paths]
    is_right = not costs if case.answer is None else bool(costs) and abs(min(costs) - case.answer) < 0.02
    return seconds, None if is_right else f"{seconds:.3g}, but {min(costs, default='no path')}"


def run_case(case: Case, arguments: argparse.Namespace) -> Row:
    problem, row, cells = case.problem, Row(), []
    results = []
    for method in arguments.methods:
        limit = arguments.time_limit
        if arguments.give_up and row.seconds:
            limit = min(limit, arguments.give_up * min(row.seconds.values()))
        start = time.perf_counter()
        result = ppcg.solve(problem, method, time_limit=limit, threads=arguments.threads)
        seconds = time.perf_counter() - start
        results.append(result)
        if fault := case.fault(result):
            row.is_wrong = True
            cells.append(f"WRONG: {fault}")
        elif result.status in ("optimal", "infeasible"):
            row.seconds[method] = seconds
            cells.append(seconds)
        else:
            cells.append(f"> {seconds:.3g}")
    if arguments.peer:
        seconds, remark = run_peer(arguments.peer, problem, case, arguments.peer_limit)
        cells.append(remark or seconds)
        if remark is None:
            row.seconds[arguments.peer] = seconds
    figures = (case.answer, results[0].cost, results[0].bound)
    print_row([case.name, *("-" if x is None else f"{x:.10g}" for x in figures), *cells])
    return row


def summarise(title: str, rows: list[Row], solvers: list[str]) -> None:
    """Ratios are over the cases that both solvers prove."""
    first, others = solvers[0], solvers[1:]
    print_heading(title, "Proven", "Mean time", f"Mean ratio to {first}", "Least ratio")
    for solver in solvers:
        times = [row.seconds for row in rows if solver in row.seconds]
        ratios = [seconds[solver] / seconds[first] for seconds in times if first in seconds]
        proven = f"{len(times)} of {len(rows)}"
        print_row([solver, proven, mean(t[solver] for t in times), mean(ratios), min(ratios, default="-")])
    if len(others) > 1:
        shared = [row.seconds for row in rows if first in row.seconds and len(row.seconds) > 1]
        ratio = mean(seconds[first] / min(seconds[s] for s in others if s in seconds) for seconds in shared)
        print(f"\n{first} takes {ratio:.3g} times the best of the others, over {len(shared)} cases")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["auto"])
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--give-up", type=float, help="stop a method at this many times the best time so far")
    parser.add_argument("--peer", choices=PEERS)
    parser.add_argument("--peer-limit", type=float, default=20)
    arguments = parser.parse_args()
    solvers = [*arguments.methods, *filter(None, [arguments.peer])]
    for method in arguments.methods:  # imports are start-up, not solving
        ppcg.solve(ppcg.Problem(3, [(0, 1), (1, 2), (2, 1), (1, 0)], [1, -2, -2, 1], 0, 0), method)

    rows = []
    for folder in arguments.folders:
        print_heading(folder.name, "Answer", "Cost", "Bound", *solvers)
        rows += [run_case(case, arguments) for case in cases_in(folder)]
    summarise(" and ".join(folder.name for folder in arguments.folders), rows, solvers)
    print(f"\nWrong answers: {sum(row.is_wrong for row in rows)}. Peak memory: {peak_megabytes():.0f} MB.")
    return int(any(row.is_wrong for row in rows))


if __name__ == "__main__":
    sys.exit(main())
