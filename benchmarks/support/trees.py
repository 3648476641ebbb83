"""Routing cases with known optima, for the benchmarks of long runs."""

import argparse
from collections.abc import Iterator
from typing import NamedTuple

import ppcg
from ppcg import vrp

from . import sets
from .fleets import WARM_UP, known_case

# With one thread, the first two groups take fifty nodes or more, and the second over four minutes each.
TREES = [
    *("xml100/XML100_3261_01", "xml100/XML100_3132_01"),
    *("assignment/e10100", "cvrp/X-n195-k51", "hfvrp/c50_15fsmf", "cvrp/X-n176-k26"),
]
SLOW_TREES = ["hfvrp/c50_16fsmfd", "cvrp/X-n181-k23"]
SMALL_TREES = [
    *(f"xml100/XML100_{kind}_01" for kind in (2331, 1362, 1122)),
    *("cvrp/X-n106-k14", "cvrp/X-n129-k18"),
]
ROOTS = ["cvrp/F-n72-k4", "cvrp/M-n121-k7", "vrptw/R203"]


class Tree(NamedTuple):
    name: str
    instance: vrp.Instance
    known: float

    def faults(self, result: vrp.RoutingResult) -> list[str]:
        is_right = result.status == "optimal" and abs((result.cost or 0) - self.known) < 0.011
        return (
            [] if is_right else [f"{self.name}: {result.status} at {result.cost}, and {self.known} is known"]
        )


def add_arguments(parser: argparse.ArgumentParser, cases: list[str]) -> None:
    parser.add_argument("cases", nargs="*", default=cases, metavar="FAMILY/NAME", help="in routing/")
    sets.add_data_argument(parser)


def chosen(options: argparse.Namespace) -> Iterator[Tree]:
    vrp.solve(WARM_UP)
    for case in options.cases:
        family, _, name = case.partition("/")
        try:
            yield Tree(name, *known_case(family, name, options.data))
        except StopIteration:
            raise ppcg.InputError(f"no case is named {case}") from None
