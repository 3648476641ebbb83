"""Checks what a master problem hands to a `Pricer`, and folds it into the network's arc costs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ..._support.labels import is_frame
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
    refuse_mask,
)
from ...errors import InputError
from ...pricing import SubsetRow
from ...problem import Problem
from ..preprocessing.network import Network
from ..rules.pairs import evening_out, pairs_of
from ..watch import Watch
from .cuts import folded_rows
from .nodes import NodeReader, items_of
from .terms import Terms

_WORK_PER_CALL, _WORK_PER_ARC, _WORK_PER_INDEX = 1.5e-4, 3e-9, 5e-8
_WORK_PER_CUT, _WORK_PER_CUT_AND_NODE = 2e-5, 2e-8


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


class DualFolder(NodeReader):
    def __init__(self, problem: Problem, network: Network, watch: Watch) -> None:
        super().__init__(problem)
        self._network, self._watch = network, watch
        self._heads = problem.arcs[network.origin, 1].astype(np.intp)
        self._first_arcs = np.flatnonzero(network.tail == network.source)
        self._requests = pairs_of(problem)

    def fold(self, master: Master) -> tuple[Floats, Terms]:
        """The reduced cost of each arc of the network, `inf` where it may not be used, and all the rest."""
        is_farkas = flag(master.farkas, "farkas")
        costs, cuts = self._arc_costs(master, is_farkas), None
        if master.subset_rows is not None:
            size = self._network.num_nodes
            cuts, on_nodes = folded_rows(master.subset_rows, self._problem, size, self.nodes)
            count = 0 if cuts is None else len(cuts.penalties)
            self._watch.add_work(count * (_WORK_PER_CUT + _WORK_PER_CUT_AND_NODE * size))
            if on_nodes.any():
                costs += on_nodes[self._network.head]
        together, apart = self._pairs(master.together, "together"), self._pairs(master.apart, "apart")
        self._watch.add_work(
            _WORK_PER_CALL + _WORK_PER_ARC * len(costs) * (1 + 3 * (master.arc_duals is not None))
        )
        return costs, Terms(cuts, together, apart, is_farkas)

    def _arc_costs(self, master: Master, is_farkas: bool) -> Floats:
        problem, network = self._problem, self._network
        duals = self._on_nodes(master.duals)
        if len(self._requests):
            duals = duals + evening_out(duals, self._requests)
        costs: Floats = (0.0 if is_farkas else network.cost) - duals[self._heads]
        per_path = finite_number(master.fleet_dual, "fleet_dual")
        if problem.source != problem.target:
            per_path += duals[problem.source]
        if per_path:
            costs[self._first_arcs] -= per_path
        if master.arc_duals is not None:
            costs -= self._on_arcs(master.arc_duals)
        if master.forbidden_arcs is not None:
            costs[self._arc_mask(master.forbidden_arcs, "forbidden_arcs")[network.origin]] = np.inf
        if master.forced_arcs is not None:
            costs[self._rivals(master.forced_arcs)[network.origin]] = np.inf
        return costs

    def _pairs(self, pairs: Any, what: str) -> Ints | None:
        if pairs is None:
            return None
        if not isinstance(pairs, Iterable):
            raise InputError(f"{what} must be a list of pairs of nodes, not {pairs!r}")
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

    def _on_arcs(self, arc_duals: Any) -> Floats:
        problem, origin = self._problem, self._network.origin
        if is_sparse(arc_duals):
            arc_duals = values_on_arcs(arc_duals, problem.arcs, problem.num_nodes, "arc_duals")
        elif is_frame(arc_duals):
            arc_duals = self._node_axis.arrange_matrix(arc_duals, "arc_duals")
        values = as_floats(self._arc_axis.arrange(arc_duals, "arc_duals", missing=0), "arc_duals")
        if values.ndim == 2:
            matrix = float_array(values, "arc_duals", (problem.num_nodes,) * 2)
            return matrix[self._network.tail, self._heads]
        return float_array(values, "arc_duals", (problem.num_arcs,))[origin]

    def _arc_mask(self, arcs: Any, what: str) -> Bools:
        """`arcs` are indices, or (tail, head) pairs that each stand for all the arcs between two nodes."""
        problem = self._problem
        if not isinstance(arcs, Iterable):
            raise InputError(f"{what} must be a collection of arcs, not {arcs!r}")
        if isinstance(arcs, np.ndarray) and arcs.ndim:
            if not self._has_flag_labels:
                refuse_mask(arcs, what, "arc")
        else:
            arcs = items_of(arcs, what, "arc")
        mask = np.zeros(problem.num_arcs, bool)
        self._watch.add_work(
            _WORK_PER_ARC * (len(mask) + len(arcs)) + _WORK_PER_INDEX * isinstance(arcs, list) * len(arcs)
        )
        if not len(arcs) or not isinstance(arcs[0], (tuple, list, np.ndarray)):
            mask[index_array(arcs, what, problem.num_arcs, "arc")] = True
            return mask
        if any(not isinstance(pair, (tuple, list, np.ndarray)) or len(pair) != 2 for pair in arcs):
            refuse_mask(arcs, what, "arc")
            raise InputError(f"{what} must be all arc indices or all (tail, head) pairs")
        to_key = np.array([problem.num_nodes, 1], np.int64)
        wanted = self.nodes([end for pair in arcs for end in pair], what).reshape(-1, 2) @ to_key
        keys = problem.arcs @ to_key
        mask = np.isin(keys, wanted)
        missing = np.flatnonzero(~np.isin(wanted, keys[mask]))
        if len(missing):
            raise InputError(f"{what}[{missing[0]}] is {arcs[missing[0]]}, which is no arc of the problem")
        return mask

    def _rivals(self, forced_arcs: Any) -> Bools:
        """The arcs that leave a forced arc's tail or enter its head in its place, the two ends excepted."""
        problem = self._problem
        forced = self._arc_mask(forced_arcs, "forced_arcs")
        rivals = np.zeros(problem.num_arcs, bool)
        for side, free in enumerate((problem.source, problem.target)):
            ends, other_ends = problem.arcs[:, side], problem.arcs[:, 1 - side]
            pairs = np.unique(np.column_stack([ends[forced], other_ends[forced]]), axis=0)
            demands = np.bincount(pairs[:, 0], minlength=problem.num_nodes)
            demands[free] = 0
            # A node that is forced two ways cannot be visited at all.
            rivals |= demands[ends] > forced
        return rivals
