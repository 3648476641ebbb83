"""The front door for column generation."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, Literal, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from ._engine.duals.columns import ColumnMaker, first_paths, index_list, no_paths
from ._engine.duals.folding import DualFolder, Master
from ._engine.duals.nodes import NodeReader
from ._engine.duals.on_arcs import other_arcs
from ._engine.duals.terms import Terms
from ._engine.preprocessing.nearest import Nearest
from ._engine.preprocessing.network import Network, Restating
from ._engine.watch import Watch
from ._labeling import Engine, Found
from ._support.limits import checked_bytes, checked_seconds, checked_threads
from ._support.printing import shown
from ._support.validate import Floats, Ints, flag, is_iterable, real_number, whole_number
from .errors import InputError
from .methods.pricing_race import PricingRace
from .methods.race import Race
from .pricing import ArcFixing, PathArrays, Pricing, SubsetRow
from .problem import Problem

Duals = ArrayLike | Mapping[Hashable, float]
NgSets = int | Iterable[Iterable[Hashable]]
Stop = Callable[[], bool]
_Answer = TypeVar("_Answer", Pricing, PathArrays)

_EFFORTS = ("auto", "heuristic", "exact")
_MOST_PATHS = 2**31
_WORK_PER_STEP, _WORK_PER_RESTATED_ARC, _WORK_PER_ARC = 1e-4, 1.5e-8, 4e-9
_WORK_PER_SET, _WORK_PER_MEMBER = 5e-6, 2e-7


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
    time_limit, stop
        As for `price`, but for the building. If they cut it short, the next call goes on with it.

    Raises
    ------
    InputError
        If an argument is not valid, here or in a call.
    """

    _engine: Engine  # once the building has come that far

    def __init__(
        self,
        problem: Problem,
        *,
        ng_sets: NgSets | None = None,
        threads: int | None = None,
        memory_limit: float | None = None,
        time_limit: float | None = None,
        stop: Stop | None = None,
    ) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"problem must be a ppcg.Problem, not {type(problem).__name__}")
        self._problem, self._threads = problem, checked_threads(threads)
        self._limits = {"threads": threads, "memory_limit": memory_limit}
        self._lock, self._watch = threading.Lock(), Watch()
        self._watch.limit_memory(checked_bytes(memory_limit))
        self._start(time_limit, None, stop)
        self._sets = None if ng_sets is None else self._neighbourhoods(ng_sets)
        self._restating: Restating | None = None
        self._parts_left = [self._restate, self._find_sets, self._make_engine, lambda: self._engine.build()]
        self._finish_building()

    @property
    def problem(self) -> Problem:
        return self._problem

    @property
    def work(self) -> float:
        """The counted effort of building it and of all its calls. One unit is about a second of one core.

        With one thread it is the same on every run, unless the clock, `stop` or the memory ends a call.
        """
        return self._watch.work

    @property
    def labels(self) -> int:
        """How many labels all its calls have kept."""
        return self._watch.labels

    def set_ng_sets(self, ng_sets: NgSets) -> None:
        """Change the sets of a pricer that was built with some. Its preprocessing stays."""
        if self._sets is None:
            raise InputError(
                "this Pricer prices elementary paths; build it with ng_sets to change them later"
            )
        with self._lock:
            self._start(None, None, None)
            sets = self._neighbourhoods(ng_sets)
            self._finish_building()
            self._sets = self._complete(sets)
            self._engine.set_ng_sets(self._sets)
            self._columns = ColumnMaker(self._problem, self._network.origin, self._sets)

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
        fixing: ArcFixing | None = None,
        time_limit: float | None = None,
        work_limit: float | None = None,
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
        fixing
            From `fix_arcs`. The call may pass over any path that this has ruled out.
        time_limit
            In seconds.
        work_limit
            In the units of `work`, for this call. With one thread it ends the call alike on every run.
        stop
            Called about 20 times a second during a long call. True ends it, with status "interrupted".
        """
        if not isinstance(effort, str) or effort not in _EFFORTS:
            raise InputError(f"unknown effort {shown(effort)}; the efforts are {', '.join(_EFFORTS)}")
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
            fixing=fixing,
        )
        below, most = real_number(threshold, "threshold"), whole_number(max_paths, "max_paths", least=1)
        search = partial(self._price, below=below, most=min(most, _MOST_PATHS), effort=effort)
        return self._call(search, self._as_columns, master, time_limit, work_limit, stop)

    @overload
    def paths_below(
        self,
        duals: Duals,
        gap: float,
        max_paths: int = ...,
        *,
        as_arrays: Literal[False] = False,
        **options: Any,
    ) -> Pricing: ...

    @overload
    def paths_below(
        self, duals: Duals, gap: float, max_paths: int = ..., *, as_arrays: Literal[True], **options: Any
    ) -> PathArrays: ...

    def paths_below(
        self,
        duals: Duals,
        gap: float,
        max_paths: int = 10_000,
        *,
        one_per_set: bool | str = False,
        tallies: Any = None,
        elementary: bool = False,
        reports: bool = True,
        as_arrays: bool = False,
        **master: Any,
    ) -> Pricing | PathArrays:
        """All paths with a reduced cost below `gap`; with `one_per_set`, the best through each set of nodes.

        If there are more than `max_paths`, it returns the best of them with status "path_limit".
        `master` are the arguments of `price` from `fleet_dual` on.

        With `one_per_set="cost"`, each set keeps its path of least true cost among those below `gap`. Such a
        list is given up as soon as it passes `max_paths`, so "path_limit" then comes with any of its paths.

        `tallies` are whole numbers on the arcs, given like `arc_duals`. A set then keeps one path for each
        sum of them, so that a branch on a total of arcs still holds on the list.

        With `elementary`, a pricer of ng-routes lists only those without a cycle. That is quicker than a
        second pricer, which would have to learn again what this one knows.

        `reports=False` leaves each column's `rules` empty, which saves a long list much time and memory.
        `as_arrays=True` saves more: it returns `PathArrays`, with no object for each path.
        """
        most = whole_number(max_paths, "max_paths", least=1)
        if not isinstance(one_per_set, str):
            one_per_set = flag(one_per_set, "one_per_set")
        elif one_per_set != "cost" or master.get("farkas"):
            raise InputError(
                f"one_per_set must be True, False or, without farkas, 'cost'; not {one_per_set!r}"
            )
        reports = flag(reports, "reports")
        which = {"one_per_set": one_per_set, "elementary": flag(elementary, "elementary"), "tallies": tallies}
        listing = partial(self._list, duals, real_number(gap, "gap"), most + 1, which)
        if flag(as_arrays, "as_arrays"):
            arrays = listing(self._as_arrays, **master)
            overflows = arrays.status == "optimal" and len(arrays) > most
            return first_paths(arrays, most, "path_limit" if overflows else arrays.status)
        found = listing(partial(self._as_columns, has_reports=reports), **master)
        overflows = found.status == "optimal" and len(found.paths) > most
        return Pricing("path_limit" if overflows else found.status, found.paths[:most], found.bound)

    def k_best(self, duals: Duals, k: int, **master: Any) -> Pricing:
        """The `k` paths of least reduced cost, whatever its sign; fewer if there are no more.

        `master` are the arguments of `price` from `fleet_dual` on.
        """
        return self._list(duals, math.inf, whole_number(k, "k", least=1), {}, self._as_columns, **master)

    @overload
    def useless_arcs(
        self, duals: Duals, gap: float, *, as_array: Literal[False] = False, **master: Any
    ) -> list[int]: ...

    @overload
    def useless_arcs(self, duals: Duals, gap: float, *, as_array: Literal[True], **master: Any) -> Ints: ...

    def useless_arcs(
        self,
        duals: Duals,
        gap: float,
        *,
        as_array: bool = False,
        time_limit: float | None = None,
        work_limit: float | None = None,
        stop: Stop | None = None,
        **master: Any,
    ) -> list[int] | Ints:
        """The indices of arcs that no path with a reduced cost below `gap` uses: as many as it can prove.

        A limit that cuts it short only makes them fewer. `master` are the arguments of `price` from
        `fleet_dual` on. With `as_array` they come as a NumPy array, in a tenth of a list's memory.
        """
        given, below, as_array = Master(duals, **master), real_number(gap, "gap"), flag(as_array, "as_array")
        with self._lock:
            self._start(time_limit, work_limit, stop)
            useless = np.empty(0, np.int32)
            if self._finish_building() and (folded := self._folder.fold(given)):
                may_serve = self._engine.arcs_below(folded[0], below, folded[1])
                useless = other_arcs(self._problem.num_arcs, self._network.origin, may_serve)
                self._watch.add_work(_WORK_PER_ARC * self._problem.num_arcs)
            return useless if as_array else index_list(useless, self._watch)

    def fix_arcs(
        self,
        duals: Duals,
        gap: float,
        *,
        time_limit: float | None = None,
        work_limit: float | None = None,
        stop: Stop | None = None,
        **master: Any,
    ) -> ArcFixing:
        """As `useless_arcs`, but an arc also goes at each level of the main resource where it is useless.

        Pass the answer as `fixing` to the calls that need only these paths, such as those of a subtree. The
        pricer keeps nothing of it. Given a `fixing` itself, this call narrows that one.
        """
        given, below, count = Master(duals, **master), real_number(gap, "gap"), self._problem.num_arcs
        with self._lock:
            self._start(time_limit, work_limit, stop)
            if not (self._finish_building() and (folded := self._folder.fold(given))):
                return ArcFixing(np.arange(count, dtype=np.int32), count)
            may_serve = self._engine.arcs_below(folded[0], below, folded[1], by_level=True)
            levels, is_left = self._engine.open_levels(), np.zeros(count, bool)
            is_left[self._network.origin[may_serve]] = True
            self._watch.add_work(_WORK_PER_ARC * count)
            return ArcFixing(np.flatnonzero(is_left).astype(np.int32), count, levels and tuple(levels))

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            self._start(None, None, None)
            self._finish_building()
            learned, numbers = self._engine.learned_sets(), self._sets and self._complete(self._sets)
        labels = self._problem.node_labels or tuple(range(self._problem.num_nodes))
        sets = None if numbers is None else [[labels[v] for v in members] for members in numbers]
        return {"problem": self._problem, "settings": {"ng_sets": sets, **self._limits}, "learned": learned}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Pricer.__init__(self, state["problem"], **state["settings"])
        self._engine.learn_sets(state["learned"])

    def _start(self, time_limit: float | None, work_limit: float | None, stop: Stop | None) -> None:
        work = math.inf if work_limit is None else real_number(work_limit, "work_limit", least=0)
        self._watch.start(checked_seconds(time_limit), work, _checked_stop(stop))

    def _finish_building(self) -> bool:
        """Returns False if a limit comes first."""
        while self._parts_left:
            if self._parts_left[0]():
                del self._parts_left[0]
            if self._parts_left and self._watch.reason_to_stop():
                return False
        return True

    def _restate(self) -> bool:
        problem = self._problem
        steps, self._restating = self._restating or Network.in_steps(problem), None  # an error ends them
        self._watch.add_work(_WORK_PER_STEP + _WORK_PER_RESTATED_ARC * problem.num_arcs)
        try:
            next(steps)
        except StopIteration as end:
            self._network: Network = end.value
            self._folder = DualFolder(problem, self._network, self._watch)
            can_race = self._sets is None and Race.can_run(self._network)
            self._race = PricingRace(problem, self._network, self._threads) if can_race else None
            return True
        self._restating = steps
        return False

    def _find_sets(self) -> bool:
        if isinstance(self._sets, Nearest):
            self._sets = self._sets.sets(self._watch) or self._sets
        return not isinstance(self._sets, Nearest)

    def _make_engine(self) -> bool:
        sets = self._sets and self._complete(self._sets)
        self._columns = ColumnMaker(self._problem, self._network.origin, sets)
        self._engine = Engine(self._network, ng_sets=sets, threads=self._threads, watch=self._watch)
        return True

    def _neighbourhoods(self, ng_sets: NgSets) -> list[list[int]] | Nearest:
        if not is_iterable(ng_sets):
            return Nearest(self._problem, whole_number(ng_sets, "ng_sets", least=1))
        sets = NodeReader(self._problem).node_sets(ng_sets, "ng_sets")
        self._watch.add_work(_WORK_PER_SET * len(sets) + _WORK_PER_MEMBER * sum(map(len, sets)))
        return sets

    def _complete(self, sets: list[list[int]] | Nearest) -> list[list[int]]:
        """In a call without limits, where only Ctrl-C halts the watch."""
        while isinstance(sets, Nearest):
            sets = sets.sets(self._watch) or sets
            self._watch.reason_to_stop()
        return sets

    def _price(self, costs: Floats, terms: Terms, below: float, most: int, effort: str) -> Found:
        # Branch-and-cut sees only costs on arcs.
        if self._race is None or effort == "heuristic" or terms.need_label_state:
            return self._engine.price(costs, below, most, effort, terms)
        return self._race.price(self._engine, costs, below, most, effort)

    def _list(
        self,
        duals: Duals,
        below: float,
        most: int,
        which: dict[str, Any],
        shape: Callable[[Found | None], _Answer],
        /,
        time_limit: float | None = None,
        work_limit: float | None = None,
        stop: Stop | None = None,
        **master: Any,
    ) -> _Answer:
        def search(costs: Floats, terms: Terms) -> Found:
            tallies = None if which.get("tallies") is None else self._folder.tallies(which["tallies"])
            options: dict[str, Any] = which | {"tallies": tallies}
            return self._engine.list_paths(costs, below, min(most, _MOST_PATHS), terms, **options)

        return self._call(search, shape, Master(duals, **master), time_limit, work_limit, stop)

    def _call(
        self,
        search: Callable[[Floats, Terms], Found],
        shape: Callable[[Found | None], _Answer],
        master: Master,
        time_limit: float | None,
        work_limit: float | None,
        stop: Stop | None,
    ) -> _Answer:
        """`shape` gets None if a limit comes before the search."""
        with self._lock:
            self._start(time_limit, work_limit, stop)
            folded = self._folder.fold(master) if self._finish_building() else None
            return shape(None if folded is None else search(*folded))

    def _as_columns(self, found: Found | None, has_reports: bool = True) -> Pricing:
        if found is None:
            return Pricing(str(self._watch.reason_to_stop()), [], -math.inf)
        return self._columns.pricing(found, self._watch, has_reports)

    def _as_arrays(self, found: Found | None) -> PathArrays:
        if found is None:
            return no_paths(str(self._watch.reason_to_stop()))
        return self._columns.arrays(found, self._watch)


def _checked_stop(stop: Any) -> Stop | None:
    if not (stop is None or callable(stop)):
        raise InputError(f"stop must be a function, not {shown(stop)}")
    return stop
