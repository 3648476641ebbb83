"""What branch-cut-and-price may do. Tests and benchmarks switch techniques off here."""

from __future__ import annotations

from typing import NamedTuple


class Settings(NamedTuple):
    pyvrp: bool = True
    dives: bool = True
    capacity_cuts: bool = True
    rank_one_cuts: bool = True
    arc_fixing: bool = True
    most_listed: int = 250_000  # routes; 0 for no enumeration
    elementary_seconds: float = 0.1  # of one exact search, beyond which ng-routes take over
