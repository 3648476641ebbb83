"""Routing cases whose proofs branch, for the benchmarks of long runs."""

import argparse
from collections.abc import Iterator
from typing import NamedTuple

import ppcg
from ppcg import vrp

from . import sets
from .fleets import WARM_UP, known_case

CASES = [
    *(f"xml100/XML100_{kind}_01" for kind in (2331, 3261, 1362, 3132, 1122)),
    *("cvrp/X-n106-k14", "cvrp/X-n129-k18", "cvrp/X-n176-k26"),
]


class Tree(NamedTuple):
    name: str
    instance: vrp.Instance
    known: float

    def faults(self, result: vrp.RoutingResult) -> list[str]:
        is_right = result.status == "optimal" and abs((result.cost or 0) - self.known) < 0.011
        return (
            [] if is_right else [f"{self.name}: {result.status} at {result.cost}, and {self.known} is known"]
        )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cases", nargs="*", default=CASES, metavar="FAMILY/NAME", help="in routing/")
    sets.add_data_argument(parser)


def chosen(options: argparse.Namespace) -> Iterator[Tree]:
    vrp.solve(WARM_UP)
    for case in options.cases:
        family, _, name = case.partition("/")
        try:
            yield Tree(name, *known_case(family, name, options.data))
        except StopIteration:
            raise ppcg.InputError(f"no case is named {case}") from None
