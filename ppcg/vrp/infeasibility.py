"""Finds out why a routing problem has no solution."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._support.validate import Floats
from ..errors import InputError
from ..pricer import Pricer
from ..result import Status
from .columns.pricers import DualsTooLargeError
from .fleet import Fleet
from .relaxation import Relaxation
from .search import Search


def cause(search: Search) -> str | None:
    """In the time that `search` has left. None if no plain cause is proven."""
    fleet = search.fleet
    if unreached := _unreached(search):
        return f"no feasible route reaches {fleet.named(unreached)}"

    def status_with(most: Floats) -> Status:
        types = zip(fleet.instance.vehicle_types, most.tolist(), strict=True)
        others = tuple(replace(kind, vehicles=int(count)) for kind, count in types)
        return _lp_status(Fleet(replace(fleet.instance, vehicle_types=others)), search.seconds_left)

    if fleet.least.sum() > fleet.size:
        return f"{fleet.least.sum():g} routes need more than {fleet.size} customers"
    is_to_blame = (fleet.most < fleet.size).any() and (
        not fleet.least.any() or status_with(fleet.most) is Status.INFEASIBLE
    )
    if is_to_blame and status_with(np.full(len(fleet.most), fleet.size)) is Status.OPTIMAL:
        return f"a fleet of {fleet.most.sum():g} is too small to serve every customer"
    return None


def unless_too_large(search: Search, run: Callable[[], Status]) -> Status:
    """Duals also outgrow what a pricer takes where there is no solution at any cost."""
    try:
        return run()
    except DualsTooLargeError as error:
        status = _lp_status(search.fleet, search.seconds_left)
        if status is Status.OPTIMAL:
            raise InputError(str(error)) from None
        return status


def _lp_status(fleet: Fleet, seconds: float) -> Status:
    pricers = [Pricer(problem, threads=1) for problem in fleet.problems]
    return Relaxation(Search(fleet, seconds), pricers, costless=True).solve()


def _unreached(search: Search) -> list[int]:
    """Pays for the customers that no route has visited yet, until no route collects anything."""
    fleet = search.fleet
    prizes = np.append(~fleet.is_optional, False).astype(float)
    for kind, problem in enumerate(fleet.problems):
        pricer, closed = Pricer(problem, threads=1), np.flatnonzero(~fleet.usable_arcs(kind))
        while prizes.any():
            found = pricer.price(
                prizes[fleet.customer_of],
                threshold=-0.5,
                forbidden_arcs=closed,
                farkas=True,
                time_limit=search.seconds_left,
            )
            if found.none_exists:
                break
            if not found.paths:
                return []
            for path in found.paths:
                prizes[fleet.customer_of[problem.arcs[path.arcs, 1]]] = 0
    return np.flatnonzero(prizes).tolist()
