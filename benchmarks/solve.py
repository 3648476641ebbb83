"""Solves sets of cases by some methods and a peer, and checks every answer.

Times are of one solve each, in seconds, without reading the file. A peer has its best setting for each case.
The exit code is 1 if an answer of ppcg is wrong.
"""

import argparse
import math
from collections.abc import Callable

from ppcg.solve import METHODS

from .peers import PEERS, Attempt, Peer, Stopwatch, arcs_along
from .support import sets
from .support.cases import Case, report_faults
from .support.measure import is_proof, peak_megabytes, timed_solve, warm_up
from .support.tables import in_full, mean, print_heading, print_row

Times = dict[str, float]  # of each solver that proved a case
PEER_ROUNDING = 0.02  # PathWyse gets costs with three decimals


def run_peer(peer: Peer, case: Case, limit: float) -> Attempt:
    problem = case.problem

    def task(load: Callable, stopwatch: Stopwatch) -> list[list[int]]:
        solver = load(problem)
        with stopwatch:
            return solver.solve()

    def fault(paths: list[list[int]]) -> str | None:
        costs = [problem.costs[arcs_along(problem, p)].sum() + problem.node_costs[p[1:]].sum() for p in paths]
        cost = min(costs, default=math.inf)
        if cost > case.answer + PEER_ROUNDING or (case.is_proven and cost < case.answer - PEER_ROUNDING):
            return in_full(cost) if costs else "no path"
        return None

    return peer.best_attempt(task, fault, limit)


def run_case(case: Case, peer: Peer | None, options: argparse.Namespace) -> tuple[Times, list[str]]:
    times, results, cells = {}, {}, []
    for method in options.methods:
        limit = options.time_limit
        if options.give_up and times:
            limit = min(limit, options.give_up * min(times.values()))
        result = results[method] = timed_solve(case.problem, method, limit, options.threads)
        if fault := case.fault(result):
            cells.append(f"WRONG: {fault}")
        elif is_proof(result.status):
            times[method] = result.seconds
            cells.append(result.seconds)
        else:
            cells.append(f"> {result.seconds:.3g}")
    if peer:
        attempt = run_peer(peer, case, options.peer_limit)
        cells.append(attempt)
        if not attempt.failure:
            times[peer.name] = attempt.seconds
    first = results[options.methods[0]]
    print_row([case.name, *map(in_full, (case.answer, first.cost, first.bound)), *cells])
    return times, case.faults(results)


def summarise(title: str, rows: list[Times], solvers: list[str]) -> None:
    """Ratios are over the cases that both solvers prove."""
    first, others = solvers[0], solvers[1:]
    print_heading(title, "Proven", "Mean time", f"Mean ratio to {first}", "Least ratio")
    for solver in solvers:
        proven = [times for times in rows if solver in times]
        ratios = [times[solver] / times[first] for times in proven if first in times]
        count = f"{len(proven)} of {len(rows)}"
        print_row([solver, count, mean(t[solver] for t in proven), mean(ratios), min(ratios, default="-")])
    if len(others) > 1:
        shared = [times for times in rows if first in times and len(times) > 1]
        ratio = mean(times[first] / min(times[s] for s in others if s in times) for times in shared)
        print(f"\n{first} takes {ratio:.3g} times the best of the others, over {len(shared)} cases")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_arguments(parser)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["auto"])
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--give-up", type=float, help="stop a method at this many times the best time so far")
    parser.add_argument("--peer", choices=PEERS)
    parser.add_argument("--peer-limit", type=float, default=20, help="seconds for each of its settings")


def run(options: argparse.Namespace) -> int:
    chosen = sets.chosen(options)
    peer = Peer(options.peer) if options.peer else None
    solvers = [*options.methods, *filter(None, [options.peer])]
    warm_up(options.methods)
    rows, faults = [], []
    for name, cases in chosen:
        print_heading(name, "Answer", "Cost", "Bound", *solvers)
        for case in cases:
            times, wrong = run_case(case, peer, options)
            rows.append(times)
            faults += wrong
    summarise(" and ".join(name for name, _ in chosen), rows, solvers)
    if peer and peer.wins:
        print(f"\nBest setting of {peer.name}:", ", ".join(f"{s} on {n}" for s, n in peer.wins.most_common()))
    print(f"\nPeak memory: {peak_megabytes():.0f} MB")
    return report_faults(faults)
