"""The front door for column generation."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._engine.duals.folding import DualFolder, Master
from ._engine.duals.terms import Terms
from ._engine.preprocessing.network import Network
from ._labeling import Engine, Found
from ._support.limits import checked_bytes, checked_seconds, checked_threads
from ._support.path_check import PathCheck
from ._support.validate import Floats, flag, real_number, whole_number
from .errors import InputError
from .methods.pricing_race import PricingRace
from .methods.race import Race
from .pricing import Column, Pricing, SubsetRow
from .problem import Problem

Duals = ArrayLike | Mapping[Hashable, float]
Stop = Callable[[], bool]

_EFFORTS = ("auto", "heuristic", "exact")
_MOST_PATHS = 2**31


class Pricer:
    """Finds paths of negative reduced cost. Build it once, and call `price` every round.

    It keeps its preprocessing, its buffers and what it has learned about cycles between calls. Pricers share
    nothing, release the GIL and can be pickled; calls on one pricer take turns.

    Parameters
    ----------
    ng_sets
        None prices elementary paths. Otherwise it prices ng-routes: give a number for that many nearest
        nodes by arc cost (the node itself included), or one collection of nodes per node.
    threads, memory_limit
        As for `solve`.

    Raises
    ------
    InputError
        If an argument is not valid, here or in a call.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        ng_sets: int | Iterable[Iterable[Hashable]] | None = None,
        threads: int | None = None,
        memory_limit: float | None = None,
    ) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"problem must be a ppcg.Problem, not {type(problem).__name__}")
        self._problem = problem
        self._network = network = Network.of(problem)
        self._folder = DualFolder(problem, network)
        self._sets = None if ng_sets is None else self._neighbourhoods(ng_sets)
        self._limits = {"threads": threads, "memory_limit": memory_limit}
        self._check = PathCheck(problem, self._sets)
        self._lock = threading.Lock()
        self._engine = Engine(
            network,
            ng_sets=self._sets,
            threads=checked_threads(threads),
            memory_limit=checked_bytes(memory_limit),
        )
        can_race = ng_sets is None and Race.can_run(network)
        self._race = PricingRace(problem, network, checked_threads(threads)) if can_race else None

    @property
    def problem(self) -> Problem:
        return self._problem

    def price(
        self,
        duals: Duals,
        max_paths: int = 50,
        *,
        effort: str = "auto",
        threshold: float = -1e-6,
        fleet_dual: float = 0.0,
        arc_duals: ArrayLike | None = None,
        forbidden_arcs: Iterable[Any] | None = None,
        forced_arcs: Iterable[Any] | None = None,
        subset_rows: Iterable[SubsetRow] | None = None,
        together: Iterable[Collection[Hashable]] | None = None,
        apart: Iterable[Collection[Hashable]] | None = None,
        farkas: bool = False,
        time_limit: float | None = None,
        stop: Stop | None = None,
    ) -> Pricing:
        """Up to `max_paths` good and varied paths with a reduced cost below `threshold`.

        Parameters
        ----------
        duals
            One per node, subtracted per visit (the depot's once); or a mapping or Series by node.
        effort
            "auto" tries heuristics and goes exact only while it has no path, "heuristic" never goes exact,
            and "exact" proves the best path.
        fleet_dual
            Subtracted once per path.
        arc_duals
            Subtracted per use: one per arc, or a node-by-node matrix, dense or sparse.
        forbidden_arcs, forced_arcs
            Arc indices or `(tail, head)` pairs. A path that visits an end of a forced arc, other than the
            source or the target, must use that arc.
        subset_rows
            Cuts with their duals.
        together, apart
            Pairs of nodes of which a path visits both or neither, and of which it does not visit both.
        farkas
            Count every cost as zero, to price the ray of an infeasible master. A column's `cost` stays true.
        time_limit
            In seconds.
        stop
            Called about 20 times a second during a long call. True ends it, with status "interrupted".
        """
        if effort not in _EFFORTS:
            raise InputError(f"unknown effort {effort!r}; the efforts are {', '.join(_EFFORTS)}")
        master = Master(
            duals,
            fleet_dual=fleet_dual,
            arc_duals=arc_duals,
            forbidden_arcs=forbidden_arcs,
            forced_arcs=forced_arcs,
            subset_rows=subset_rows,
            together=together,
            apart=apart,
            farkas=farkas,
        )
        below, most = real_number(threshold, "threshold"), whole_number(max_paths, "max_paths", least=1)
        return self._call(self._price, master, below, most, time_limit, stop, effort=effort)

    def paths_below(
        self,
        duals: Duals,
        gap: float,
        max_paths: int = 10_000,
        *,
        one_per_set: bool | str = False,
        reports: bool = True,
        **master: Any,
    ) -> Pricing:
        """All paths with a reduced cost below `gap`; with `one_per_set`, the best through each set of nodes.

        If there are more than `max_paths`, it returns the best of them with status "path_limit".
        `master` are the arguments of `price` from `fleet_dual` on.

        With `one_per_set="cost"`, each set keeps its path of least true cost among those below `gap`. Such a
        list is given up as soon as it passes `max_paths`, so "path_limit" then comes with any of its paths.

        `reports=False` leaves each column's `rules` empty, which saves a long list much time and memory.
        """
        most = whole_number(max_paths, "max_paths", least=1)
        if not isinstance(one_per_set, str):
            one_per_set = flag(one_per_set, "one_per_set")
        elif one_per_set != "cost" or master.get("farkas"):
            raise InputError(
                f"one_per_set must be True, False or, without farkas, 'cost'; not {one_per_set!r}"
            )
        reports = flag(reports, "reports")
        found = self._list(duals, real_number(gap, "gap"), most + 1, one_per_set, reports, **master)
        overflows = found.status == "optimal" and len(found.paths) > most
        return Pricing("path_limit" if overflows else found.status, found.paths[:most], found.bound)

    def k_best(self, duals: Duals, k: int, **master: Any) -> Pricing:
        """The `k` paths of least reduced cost, whatever its sign; fewer if there are no more.

        `master` are the arguments of `price` from `fleet_dual` on.
        """
        return self._list(duals, math.inf, whole_number(k, "k", least=1), False, True, **master)

    def useless_arcs(
        self,
        duals: Duals,
        gap: float,
        *,
        time_limit: float | None = None,
        stop: Stop | None = None,
        **master: Any,
    ) -> list[int]:
        """The indices of arcs that no path with a reduced cost below `gap` uses: as many as it can prove.

        A limit that cuts it short only makes them fewer. `master` are the arguments of `price` from
        `fleet_dual` on.
        """
        costs, terms = self._folder.fold(Master(duals, **master))
        below, seconds = real_number(gap, "gap"), checked_seconds(time_limit)
        with self._lock:
            may_serve = self._engine.arcs_below(costs, below, terms, seconds, _checked_stop(stop))
        is_useless = np.ones(self._problem.num_arcs, bool)
        is_useless[self._network.origin[may_serve]] = False
        return np.flatnonzero(is_useless).tolist()

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            learned = self._engine.learned_sets()
        labels = self._problem.node_labels or tuple(range(self._problem.num_nodes))
        sets = None if self._sets is None else [[labels[v] for v in members] for members in self._sets]
        return {"problem": self._problem, "settings": {"ng_sets": sets, **self._limits}, "learned": learned}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Pricer.__init__(self, state["problem"], **state["settings"])
        self._engine.learn_sets(state["learned"])

    def _price(
        self,
        costs: Floats,
        below: float,
        most: int,
        terms: Terms,
        time_limit: float,
        monitor: Stop | None,
        effort: str,
    ) -> Found:
        # Branch-and-cut sees only costs on arcs.
        if self._race is None or effort == "heuristic" or terms.need_label_state:
            return self._engine.price(costs, below, most, effort, terms, time_limit, monitor)
        return self._race.price(self._engine, costs, below, most, effort, time_limit, monitor)

    def _list(
        self,
        duals: Duals,
        below: float,
        most: int,
        one_per_set: bool | str,
        has_reports: bool,
        /,
        time_limit: float | None = None,
        stop: Stop | None = None,
        **master: Any,
    ) -> Pricing:
        given = Master(duals, **master)
        return self._call(
            self._engine.list_paths,
            given,
            below,
            most,
            time_limit,
            stop,
            has_reports,
            one_per_set=one_per_set,
        )

    def _call(
        self,
        search: Callable[..., Found],
        master: Master,
        below: float,
        most: int,
        time_limit: float | None,
        stop: Stop | None,
        has_reports: bool = True,
        **more: Any,
    ) -> Pricing:
        costs, terms = self._folder.fold(master)
        seconds = checked_seconds(time_limit)
        labels, follow = self._problem.node_labels, self._check.follow
        with self._lock:
            found = search(
                costs,
                below,
                min(most, _MOST_PATHS),
                terms,
                time_limit=seconds,
                monitor=_checked_stop(stop),
                **more,
            )
            arcs, starts = self._network.origin[found.arcs].tolist(), found.starts.tolist()
            paths = []
            for first, end, reduced_cost in zip(starts, starts[1:], found.costs.tolist(), strict=False):
                own_arcs = arcs[first:end]
                reports: list[dict[str, Any]] = []
                nodes, cost = follow(own_arcs, None, reports if has_reports else None)
                named: list[Any] = [labels[v] for v in nodes] if labels else nodes
                paths.append(Column(named, own_arcs, cost, reduced_cost, tuple(reports)))
        return Pricing(found.status, paths, found.bound)

    def _neighbourhoods(self, ng_sets: int | Iterable[Iterable[Hashable]]) -> list[list[int]]:
        problem = self._problem
        if isinstance(ng_sets, Iterable):
            return self._folder.node_sets(ng_sets, "ng_sets")
        size = whole_number(ng_sets, "ng_sets", least=1)
        sets = [[v] for v in range(problem.num_nodes)]
        inner = np.flatnonzero(~np.isin(problem.arcs, (problem.source, problem.target)).any(axis=1))
        for pair in problem.arcs[inner[np.argsort(problem.costs[inner], kind="stable")]].tolist():
            for node, other in (pair, pair[::-1]):
                if len(sets[node]) < size and other not in sets[node]:
                    sets[node].append(other)
        return sets


def _checked_stop(stop: Any) -> Stop | None:
    if not (stop is None or callable(stop)):
        raise InputError(f"stop must be a function, not {stop!r}")
    return stop
