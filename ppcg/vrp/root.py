"""The front door for the root bound."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .._support.limits import checked_seconds
from .._support.validate import flag
from ..bcp.master import Master, Prices
from ..errors import InputError
from ..pricer import Pricer
from ..problem import Problem
from ..result import Status
from .arguments import check_callback, checked_instance
from .columns.generation import Found
from .columns.listed import try_list
from .columns.priced import PricedColumns
from .columns.pricers import DualsTooLargeError
from .fleet import Fleet
from .infeasibility import cause, unless_too_large
from .instance import Instance
from .primal.dives import Diver
from .relaxation import Relaxation
from .result import RootResult, Round
from .search import Search

_DIVING_ROUNDS = 500
_LISTED = 1500
_MOST_NODES = 100


def solve_root(
    problem: Problem | Instance,
    *,
    vehicles: int | tuple[int, int] | None = None,
    time_limit: float | None = None,
    pricer: Pricer | None = None,
    integer: bool = True,
    callback: Callable[[Round], bool | None] | None = None,
    ng_sets: int | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
) -> RootResult:
    """Solve the set-partitioning LP in which every customer is on one route.

    Parameters
    ----------
    problem, vehicles, time_limit
        As for `solve`.
    threads, memory_limit
        For the pricer of each type. The types are priced one after another.
    pricer
        Where `problem` is a Problem, a `Pricer` for it with settings of your own, such as ng-routes.
    integer
        Whether to look for an integer solution among the columns afterwards.
    callback
        Called with a `Round` after each round of pricing. Returning True stops with status "interrupted".
    ng_sets
        In place of `pricer`: price each type's ng-routes, with sets of this size.

    Raises
    ------
    InputError
        If an argument is not valid.
    """
    fleet = Fleet(checked_instance(problem, vehicles))
    if pricer is not None and getattr(pricer, "problem", None) is not problem:
        raise InputError("pricer must be a ppcg.Pricer for the same problem")
    if pricer is not None and ng_sets is not None:
        raise InputError("give either pricer or ng_sets, not both")
    check_callback(callback)
    flag(integer, "integer")
    search = Search(fleet, checked_seconds(time_limit))
    problems = fleet.priced_problems
    make_pricer = partial(Pricer, threads=threads, memory_limit=memory_limit)
    relaxation = Relaxation(search, list(map(make_pricer, problems)))
    columns = relaxation.columns
    columns.pricers.relaxed = None if pricer is None else [pricer]  # it may price ng-routes
    if ng_sets is not None:
        columns.pricers.relaxed = [make_pricer(own, ng_sets=ng_sets) for own in problems]
    columns.watcher = rounds = _Rounds(columns, callback)
    status = unless_too_large(search, relaxation.solve)
    columns.watcher = None
    work = columns.rounds, len(columns.routes), columns.pricers.seconds
    if status is Status.INFEASIBLE:
        return RootResult(status, math.inf, None, None, *work, search.seconds, cause(search))

    noise = columns.box.tolerance / 10
    bound = 0.0 if abs(rounds.bound) < noise else rounds.bound
    if integer and rounds.prices is not None and not search.should_stop():
        with contextlib.suppress(DualsTooLargeError):
            _find_routes(relaxation, rounds.prices)
    if search.routes is None:
        return RootResult(status, bound, None, None, *work, search.seconds)
    bound = search.cost if search.cost < bound + noise else bound
    routes, kinds, unserved = fleet.for_user(search.routes)
    return RootResult(status, bound, search.cost, routes, *work, search.seconds, None, kinds, unserved)


class _Rounds:
    """Keeps the best Lagrangian bound, in which a reduced cost within the tolerance counts as zero."""

    def __init__(self, columns: PricedColumns, callback: Callable[[Round], bool | None] | None) -> None:
        self._columns, self._callback = columns, callback
        self.bound = -math.inf
        self.prices: Prices | None = None

    def __call__(self, master: Master, prices: Prices, found: Found) -> None:
        columns, search, self.prices = self._columns, self._columns.search, prices
        is_solved = found.is_proven and not len(found.tags)
        least = np.zeros(len(found.least)) if is_solved else found.least
        self.bound = max(self.bound, columns.bound(prices, columns.variables.usable, least, safely=False))
        if self._callback is not None:
            duals, size = columns.box.duals(prices), search.fleet.size
            by_node = np.append(duals[:size], 0.0)[search.fleet.customer_of]
            figures = master.objective, self.bound, len(columns.routes), by_node, min(float(duals[size]), 0.0)
            if self._callback(Round(columns.rounds, search.seconds, *figures)):
                search.stop(Status.INTERRUPTED)


def _find_routes(relaxation: Relaxation, prices: Prices) -> None:
    """Dives, and then a short search among the routes of least reduced cost."""
    tree, columns, search = relaxation.tree, relaxation.columns, relaxation.search
    allowed = tree.alive
    Diver(columns, tree.master, allowed).run(_DIVING_ROUNDS)
    if search.bound > search.cutoff or search.should_stop():
        return
    question, seconds = columns.question(prices, allowed), max(columns.pricers.seconds, 0.5) / 2
    for share in (1, 0.5, 0.25):
        listed = columns.pricers.routes_below(
            question, share * (search.cost - prices.constant), _LISTED, seconds
        )
        if listed.is_proven:
            break
    columns.tags(listed.routes)
    routes = columns.promising_routes(prices, allowed, _LISTED)
    try_list(tree, routes, prices, most_nodes=_MOST_NODES)
