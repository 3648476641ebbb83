"""The variables that rows, branches and fixing speak of, and how they relate to paths."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..._engine.preprocessing.network import Network
from ..._support.validate import Bools, Floats, Ints
from ...bcp._sparse import Sparse
from ...bcp.numerics import Indices
from ...bcp.rows import Rows
from ._bounds import drop_loose_ends
from .symmetry import paired
from .totals import least_by_head, total_range


class LinkGraph:
    """A network in which the target is merged into the source, so that a path is a cycle through this depot.

    Variable v says whether node v is visited, and variable num_nodes + e whether link e is used. A link is an
    arc or, where a stretch is as good as its reverse, a pair of opposite arcs. If that holds for all arcs but
    those at the depot, these are links of their own, and the graph `has_ends`. A formulation may ask for
    `extra` variables, which come last. A cycle needs two links, or three if all are pairs, so the
    `short_paths` are not described and have to be tried apart.
    """

    def __init__(self, network: Network, extra: int = 0) -> None:
        self.network = network
        self.num_nodes = n = network.num_nodes
        self.depot = network.source
        heads = np.where(network.head == network.target, self.depot, network.head).astype(np.int32)
        arcs = np.flatnonzero(heads != network.tail)
        self._direct = np.flatnonzero(heads == network.tail)
        pairs, single = paired(network, arcs, heads), arcs[:0]
        if pairs is None:
            is_end = (network.tail[arcs] == self.depot) | (heads[arcs] == self.depot)
            pairs = paired(network, arcs[~is_end], heads)
            single = arcs if pairs is None else arcs[is_end]
        self._pairs, self.directed = pairs, pairs is None
        self.has_ends = pairs is not None and len(single) > 0
        self.fewest_links = 2 if len(single) else 3
        self.forward: Indices = single if pairs is None else np.append(pairs.forward, single)
        self.backward: Indices = single if pairs is None else np.append(pairs.backward, single)
        arcs = self.forward
        self.tail: Ints = network.tail[arcs]
        self.head: Ints = heads[arcs]
        self.links = slice(n, n + len(arcs))
        self.width = self.links.stop + extra
        self.variable_of = np.full(network.num_arcs, -1, np.int32)  # by arc
        self.variable_of[self.forward] = self.variable_of[self.backward] = np.arange(n, self.links.stop)
        self.cost = np.zeros(self.width)
        self.cost[self.links] = self.per_link(network.cost)

    @cached_property
    def length(self) -> Floats:
        """By variable, how far apart a link's ends are: its cost and use beyond the least at its head."""
        network, length = self.network, np.zeros(self.width)
        for values in (network.cost, *network.use):
            rest = values - least_by_head(network, values)[network.head]
            rest = rest[self.forward] + rest[self.backward]
            if rest.any():
                length[self.links] += np.minimum(rest / np.median(rest[rest > 0]), 1e6)
        length[self.links] += 1e-3
        return length

    def short_paths(self) -> list[Ints]:
        """The feasible paths that no cycle stands for."""
        paths = [[arc] for arc in self._direct]
        if self.fewest_links > 2:
            paths += np.column_stack([self.forward, self.backward])[self.tail == self.depot].tolist()
            paths += np.column_stack([self.backward, self.forward])[self.head == self.depot].tolist()
        arrays = [np.array(path, np.int32) for path in paths]
        return [path for path in arrays if self.network.first_violation(path) is None]

    def base_rows(self, alive: Bools) -> Rows:
        """The depot is visited, a visited node has two links, and resource totals keep their bounds."""
        n, links = self.num_nodes, np.arange(self.links.start, self.links.stop)
        copies = 2 if self.directed else 1  # directed links get one row for out and one for in
        rows = np.concatenate([self.tail, self.head + n * (copies - 1), np.arange(n * copies)])
        variables = np.concatenate([links, links, np.tile(np.arange(n), copies)])
        values = np.concatenate([np.ones(2 * len(links)), np.full(n * copies, -2 / copies)])
        degrees = Sparse.from_entries(rows, variables, values, n * copies, self.width)
        totals = [self._total_row(r, alive) for r in range(len(self.network.use))]
        ones = [Sparse.units([self.depot], self.width)]
        if self.has_ends:
            first = links[self.tail == self.depot]
            ones.append(Sparse([0, len(first)], first, np.ones(len(first)), self.width))
        return Rows.stack([Rows.of(Sparse.stack(ones), 1, 1), Rows.of(degrees, 0, 0), *totals])

    def alive_variables(self, alive_arcs: Bools) -> Bools:
        alive = np.ones(self.width, bool)
        alive[self.network.target] = False
        alive[self.links] = alive_arcs[self.forward] | alive_arcs[self.backward]
        return alive

    def alive_arcs(self, alive: Bools) -> Bools:
        return (self.variable_of >= 0) & alive[self.variable_of]

    def propagate(self, allowed: Bools, required: Sequence[int] = ()) -> None:
        """Forbid, in place, what cannot be used with the rest: links of missing or full nodes, lone nodes."""
        n, links = self.num_nodes, allowed[self.links]
        fixed = [variable - n for variable in required if variable >= n and allowed[variable]]
        if fixed:
            leaving, entering = (np.bincount(end[fixed], minlength=n) for end in (self.tail, self.head))
            if self.directed:
                links &= (leaving == 0)[self.tail] & (entering == 0)[self.head]
            else:
                has_room = leaving + entering < 2
                links &= has_room[self.tail] & has_room[self.head]
            links[fixed] = True
        drop_loose_ends(allowed, n, self.tail, self.head, self.directed)

    def walk(self, weight: Floats) -> list[int]:
        """The arcs met by leaving the depot on the heaviest link, again and again, to nodes not yet seen."""
        network, used = self.network, np.flatnonzero(weight[self.links] > 1e-6)
        used = used[np.argsort(-weight[self.links][used], kind="stable")]
        arcs = (
            self.forward[used]
            if self.directed
            else np.column_stack([self.forward, self.backward])[used].ravel()
        )
        leaving: dict[int, list[tuple[int, int]]] = {}
        for arc, tail, head in zip(
            arcs.tolist(), network.tail[arcs].tolist(), network.head[arcs].tolist(), strict=True
        ):
            leaving.setdefault(tail, []).append((arc, head))
        path: list[int] = []
        node, seen = self.depot, set()
        while node != network.target:
            may_end = len(path) + 1 >= self.fewest_links
            steps = (
                s for s in leaving.get(node, ()) if s[1] not in seen and (may_end or s[1] != network.target)
            )
            arc, node = next(steps, (-1, network.target))
            seen.add(node)
            path += [arc] * (arc >= 0)
        return path

    def reaches_target(self, arcs: list[int]) -> bool:
        return bool(arcs) and self.network.head[arcs[-1]] == self.network.target

    def per_link(self, values: Floats) -> Floats:
        """Values by link that have the same sum along every path as these by arc."""
        mean = (values[self.forward] + values[self.backward]) / 2
        if self._pairs is not None and self.has_ends:
            half = self._pairs.potential(values) / 2
            mean += half[self.tail] * (self.head == self.depot) - half[self.head] * (self.tail == self.depot)
        return mean

    def _total_row(self, r: int, alive: Bools) -> Rows:
        network = self.network
        least, most = total_range(network, r)
        if least > most or network.minimum[r] > network.upper[r, network.target]:
            # 0 >= 1, which unlike crossed bounds the master's artificial column can meet.
            return Rows.of(Sparse([0, 0], [], [], self.width), lower=1)
        if least == -np.inf and most == np.inf:
            return Rows.none(self.width)
        demand = least_by_head(network, network.use[r])
        terms = np.zeros(self.width)
        terms[: self.num_nodes] = demand
        terms[self.depot], terms[network.target] = demand[network.target], 0
        terms[self.links] = self.per_link(network.use[r] - demand[network.head])
        terms[~alive] = 0  # a huge use on an arc that no path can take would scale the others to nothing
        variables = np.flatnonzero(terms)
        scale = 2.0 ** -np.ceil(np.log2(max(np.abs(terms).max(), 1e-30)))
        # No path's scaled total is beyond `reach`, and CLP takes larger bounds for infinite.
        reach = 2.0 * self.num_nodes + 1
        lower, upper = min(least * scale, reach), max(most * scale, -reach)
        row = Sparse([0, len(variables)], variables, terms[variables] * scale, self.width)
        return Rows.of(row, lower if lower > -reach else -np.inf, upper if upper < reach else np.inf)
