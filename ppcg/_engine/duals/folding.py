"""Checks what a master problem hands to a `Pricer`, and folds it into the network's arc costs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.labels import is_frame
from ..._support.ordering import distinct
from ..._support.printing import shown
from ..._support.sparse import is_sparse, values_on_arcs
from ..._support.validate import (
    Bools,
    Floats,
    Ints,
    as_floats,
    finite_number,
    flag,
    float_array,
    index_array,
    is_iterable,
    refuse_mask,
)
from ...errors import InputError
from ...pricing import ArcFixing, SubsetRow
from ...problem import Problem
from ..preprocessing.network import Network
from ..rules.pairs import evening_out, pairs_of
from ..watch import Watch
from .cuts import RowFolder
from .nodes import NodeReader, items_of
from .on_arcs import close_arcs, less_duals, mark_indices, mark_pairs
from .terms import Levels, Terms

_WORK_PER_CALL, _WORK_PER_ARC, _WORK_PER_INDEX, _WORK_PER_PAIR = 1e-4, 4e-9, 8e-9, 2e-7
_FEW_ARCS = 500_000


@dataclass(slots=True)
class Master:
    """A master problem's duals and branching decisions for one call, as the user gave them."""

    duals: Any
    _: KW_ONLY
    fleet_dual: float = 0.0
    arc_duals: Any = None
    forbidden_arcs: Iterable[Any] | None = None
    forced_arcs: Iterable[Any] | None = None
    subset_rows: Iterable[SubsetRow] | None = None
    together: Iterable[Any] | None = None
    apart: Iterable[Any] | None = None
    farkas: bool = False
    fixing: ArcFixing | None = None


class DualFolder(NodeReader):
    def __init__(self, problem: Problem, network: Network, watch: Watch) -> None:
        super().__init__(problem)
        self._network, self._watch = network, watch
        self._first_arcs = np.flatnonzero(network.tail == network.source)
        self._requests = pairs_of(problem)
        self._rows = RowFolder(problem, network.num_nodes, NodeReader(problem), watch)

    def fold(self, master: Master) -> tuple[Floats, Terms] | None:
        """The reduced cost of each arc of the network, `inf` where it may not be used, and all the rest.

        In a large graph the watch may halt first, which gives None.
        """
        is_farkas = flag(master.farkas, "farkas")
        costs, cuts = self._less_node_duals(master, is_farkas), None
        for _ in self._apply_to_arcs(master, costs):
            self._watch.add_work(_WORK_PER_ARC * len(costs))
            if len(costs) > _FEW_ARCS and self._watch.reason_to_stop():
                return None
        if master.subset_rows is not None:
            cuts, on_nodes = self._rows.fold(master.subset_rows)
            if on_nodes.any():
                costs = less_duals(costs, self._network.head, -on_nodes)
        together, apart = self._pairs(master.together, "together"), self._pairs(master.apart, "apart")
        self._watch.add_work(_WORK_PER_CALL)
        return costs, Terms(cuts, together, apart, is_farkas, self._levels(master.fixing))

    def tallies(self, given: Any) -> NDArray[np.uint64]:
        """For each arc of the network, in a form whose sums are exact."""
        values = self._on_arcs(given, "tallies")
        if (values != np.rint(values)).any() or (np.abs(values) > 2**53).any():
            raise InputError("tallies must be whole numbers, of at most 2**53 in size")
        return values[self._network.origin].astype(np.int64).view(np.uint64)

    def _less_node_duals(self, master: Master, is_farkas: bool) -> Floats:
        problem, network = self._problem, self._network
        duals = self._on_nodes(master.duals)
        if len(self._requests):
            duals = duals + evening_out(duals, self._requests)
        by_head = np.append(duals, duals[problem.source])  # a tour ends at a copy of its depot
        costs = less_duals(None if is_farkas else network.cost, network.head, by_head)
        per_path = finite_number(master.fleet_dual, "fleet_dual")
        if problem.source != problem.target:
            per_path += duals[problem.source]
        if per_path:
            costs[self._first_arcs] -= per_path
        return costs

    def _apply_to_arcs(self, master: Master, costs: Floats) -> Iterator[None]:
        """Pauses after each few passes over the arcs."""
        origin = self._network.origin
        yield
        if master.arc_duals is not None:
            arc_duals = self._on_arcs(master.arc_duals, "arc_duals")
            yield
            costs -= arc_duals[origin]
            yield
        if master.forbidden_arcs is not None:
            close_arcs(costs, origin, self._arc_mask(master.forbidden_arcs, "forbidden_arcs"))
            yield
        if master.fixing is not None:
            close_arcs(costs, origin, ~self._left_by(master.fixing))
            yield
        if master.forced_arcs is not None:
            forced = self._arc_mask(master.forced_arcs, "forced_arcs")
            for side in range(2):
                yield
                close_arcs(costs, origin, self._rivals(forced, side))

    def _left_by(self, fixing: Any) -> Bools:
        if not isinstance(fixing, ArcFixing):
            raise InputError(f"fixing must be what fix_arcs returns, not {shown(fixing)}")
        if fixing.num_arcs != (count := self._problem.num_arcs):
            raise InputError(f"fixing is for a problem with {fixing.num_arcs} arcs, and this one has {count}")
        return self._arc_mask(fixing.arcs, "fixing.arcs")

    def _levels(self, fixing: ArcFixing | None) -> Levels | None:
        if fixing is None or fixing._levels is None:
            return None
        levels = Levels(*fixing._levels)
        if levels.arcs.max(initial=-1) >= len(self._network.tail):
            raise InputError("fixing is for another problem")
        return levels

    def _pairs(self, pairs: Any, what: str) -> Ints | None:
        if pairs is None:
            return None
        if not is_iterable(pairs):
            raise InputError(f"{what} must be a list of pairs of nodes, not {shown(pairs)}")
        numbers = []
        for k, pair in enumerate(items_of(pairs, what, "node")):
            ends = [] if isinstance(pair, str) else self.nodes(pair, f"{what}[{k}]").tolist()
            if len(ends) != 2 or ends[0] == ends[1]:
                raise InputError(f"{what}[{k}] must be two different nodes, not {pair!r}")
            if self._problem.source in ends or self._problem.target in ends:
                raise InputError(f"{what}[{k}] holds the source or the target")
            numbers.append(ends)
        return np.array(numbers, np.int32) if numbers else None

    def _on_nodes(self, duals: Any) -> Floats:
        if isinstance(duals, Mapping):
            given, duals = duals, np.zeros(self._problem.num_nodes)
            duals[self.nodes(given.keys(), "duals")] = float_array(
                list(given.values()), "duals", (len(given),)
            )
        return float_array(
            self._node_axis.arrange(duals, "duals", missing=0), "duals", (self._problem.num_nodes,)
        )

    def _on_arcs(self, given: Any, what: str) -> Floats:
        """For each arc of the problem."""
        problem = self._problem
        if is_sparse(given):
            given = values_on_arcs(given, problem.arcs, problem.num_nodes, what)
        elif is_frame(given):
            given = self._node_axis.arrange_matrix(given, what)
        values = as_floats(self._arc_axis.arrange(given, what, missing=0), what)
        if values.ndim == 2:
            matrix = float_array(values, what, (problem.num_nodes,) * 2)
            return matrix[problem.arcs[:, 0], problem.arcs[:, 1]]
        return float_array(values, what, (problem.num_arcs,))

    def _arc_mask(self, arcs: Any, what: str) -> Bools:
        """`arcs` are indices, or (tail, head) pairs that each stand for all the arcs between two nodes."""
        problem = self._problem
        if not is_iterable(arcs):
            raise InputError(f"{what} must be a collection of arcs, not {shown(arcs)}")
        mask = np.zeros(problem.num_arcs, bool)
        if isinstance(arcs, np.ndarray) and arcs.ndim:
            if not self._has_flag_labels:
                refuse_mask(arcs, what, "arc")
        elif type(arcs) is not list:
            arcs = items_of(arcs, what, "arc")
        self._watch.add_work(_WORK_PER_INDEX * len(arcs))
        if type(arcs) is list and mark_indices(arcs, mask):
            return mask
        if not len(arcs) or not isinstance(arcs[0], (tuple, list, np.ndarray)):
            mask[index_array(arcs, what, problem.num_arcs, "arc")] = True
            return mask
        ends = self.node_pairs(arcs, what, "all arc indices or all (tail, head) pairs")
        missing = mark_pairs(problem.num_nodes, problem.arcs, ends, mask)
        self._watch.add_work(_WORK_PER_PAIR * len(ends) + _WORK_PER_ARC * len(mask))
        if missing >= 0:
            raise InputError(f"{what}[{missing}] is {arcs[missing]}, which is no arc of the problem")
        return mask

    def _rivals(self, forced: Bools, side: int) -> Bools:
        """The arcs that leave a forced arc's tail in its place, or on side 1 enter its head.

        The source and the target are excepted.
        """
        problem = self._problem
        keys = distinct(problem.arcs[forced].astype(np.int64) @ [problem.num_nodes, 1])
        pairs = np.column_stack(np.divmod(keys, problem.num_nodes))
        demands = np.bincount(pairs[:, side], minlength=problem.num_nodes)
        demands[problem.target if side else problem.source] = 0
        # A node that is forced two ways cannot be visited at all.
        return np.minimum(demands, 2).astype(np.int8)[problem.arcs[:, side]] > forced
