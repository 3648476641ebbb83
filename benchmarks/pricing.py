"""Pricing time to the root bound with each solver, in the master loop of ppcg.vrp.

Only a peer's solve is timed, not handing it the duals or reading its paths; ppcg is timed on its whole call.
A peer has its best setting for each instance, and counts as the limit if it reaches that.
"""

import argparse
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import ppcg
import ppcg.vrp

from .peers import PEERS, Peer, Stopwatch, arcs_along
from .support import sets
from .support.tables import mean, print_heading, print_row


class PeerPricer:
    """A peer behind the part of `ppcg.Pricer` that the master loop calls."""

    def __init__(self, problem: ppcg.Problem, load: Callable, stopwatch: Stopwatch) -> None:
        self.problem, self._peer, self._stopwatch = problem, load(problem), stopwatch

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


def root_with(problem: ppcg.Problem, load: Callable, stopwatch: Stopwatch) -> ppcg.vrp.RootResult:
    return ppcg.vrp.solve_root(problem, pricer=PeerPricer(problem, load, stopwatch), integer=False)


def difference(ours: ppcg.vrp.RootResult, theirs: ppcg.vrp.RootResult) -> str | None:
    return None if abs(theirs.bound - ours.bound) < 0.05 else f"{theirs.bound:.3f}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sets.add_arguments(parser)
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--time-limit", type=float, default=30)


def run(options: argparse.Namespace) -> None:
    print_heading("Instance", "Root bound", "ppcg", *options.peers)
    ratios: dict[str, list[float]] = {name: [] for name in options.peers}
    peers = [Peer(name) for name in options.peers]
    for path in sets.chosen_files(options):
        problem = ppcg.read(path)
        ours = ppcg.vrp.solve_root(problem, integer=False)
        cells = []
        for peer in peers:
            best = peer.best_attempt(
                partial(root_with, problem), partial(difference, ours), options.time_limit
            )
            ratios[peer.name].append(best.seconds / ours.pricing_seconds)
            cells.append(best)
        print_row([path.stem, f"{ours.bound:.3f}", ours.pricing_seconds, *cells])
    print_row(["Mean ratio", "", 1, *map(mean, ratios.values())])
