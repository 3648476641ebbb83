"""Pricing time to the root bound with each solver, in the master loop of ppcg.vrp.

    python benchmarks/pricing.py FILE... [--peers pathwyse cspy] [--time-limit 30]

Only a peer's solve is timed, not handing it the duals or reading its paths; ppcg is timed on its whole call.
A peer that reaches the limit counts as the limit.
"""

import argparse
import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from common import mean, print_heading, print_row
from peers import PEERS, Stopwatch, arcs_along, isolated

import ppcg
import ppcg.vrp


class PeerPricer:
    """A peer behind the part of `ppcg.Pricer` that the master loop calls."""

    def __init__(self, name: str, problem: ppcg.Problem, stopwatch: Stopwatch) -> None:
        self.problem, self._peer, self._stopwatch = problem, PEERS[name](problem), stopwatch

    def price(
        self, duals: np.ndarray, max_paths: int, *, threshold: float, fleet_dual: float, **_: Any
    ) -> Any:
        self._peer.prepare(-duals)
        with self._stopwatch:
            found = self._peer.solve()
        columns = []
        for nodes in found:
            arcs = arcs_along(self.problem, nodes)
            cost = self.problem.costs[arcs].sum()
            columns.append(ppcg.Column(nodes, arcs, cost, cost - duals[nodes].sum() - fleet_dual))
        columns = sorted((c for c in columns if c.reduced_cost < threshold), key=lambda c: c.reduced_cost)
        return ppcg.Pricing("optimal", columns[:max_paths], -math.inf)


def root_with(name: str, problem: ppcg.Problem, stopwatch: Stopwatch) -> ppcg.vrp.RootResult:
    return ppcg.vrp.solve_root(problem, pricer=PeerPricer(name, problem, stopwatch), integer=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--time-limit", type=float, default=30)
    arguments = parser.parse_args()
    print_heading("Instance", "Root bound", "ppcg", *arguments.peers)
    ratios: dict[str, list[float]] = {name: [] for name in arguments.peers}
    for path in arguments.files:
        problem = ppcg.read(path)
        ours = ppcg.vrp.solve_root(problem, integer=False)
        cells = []
        for name in arguments.peers:
            seconds, theirs = isolated(partial(root_with, name, problem), arguments.time_limit)
            ratios[name].append(seconds / ours.pricing_seconds)
            if theirs is None:
                cells.append(f"> {seconds:g}")
            else:
                agrees = abs(theirs.bound - ours.bound) < 0.05
                cells.append(seconds if agrees else f"{seconds:.3g}, but {theirs.bound:.3f}")
        print_row([path.stem, f"{ours.bound:.3f}", ours.pricing_seconds, *cells])
    print_row(["Mean ratio", "", 1, *map(mean, ratios.values())])


if __name__ == "__main__":
    main()
