# distutils: language = c++
"""The labeling engine's door: it solves whole problems, and prices pieces and routes."""

from dataclasses import dataclass

import numpy as np

from ._machine import default_memory_limit
from .errors import SolverError

cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from ._engine.graph cimport FORWARD, Graph
from ._engine.local_search cimport LocalSearch
from ._engine.memory cimport SubsetRows
from ._engine.native cimport steady_seconds
from ._engine.options cimport Options
from ._engine.pool cimport Pool
from ._engine.solver cimport Solver
from ._engine.watch cimport CANCELLED, OUT_OF_MEMORY, OUT_OF_TIME, RUNNING, Watch

TECHNIQUES = (
    "bidirectional", "symmetry", "completion_bounds", "arc_elimination", "lazy_resources", "heuristics",
    "penalties", "vectors", "best_first", "patience",
)
_HALTS = {OUT_OF_TIME: "time_limit", OUT_OF_MEMORY: "memory_limit", CANCELLED: "interrupted"}


@dataclass(frozen=True)
class Found:
    """Paths in order of cost; the arcs of path k are `arcs[starts[k]:starts[k + 1]]`."""

    status: str
    bound: float
    starts: object
    arcs: object
    costs: object
    labels: int


@cython.final
cdef class Engine:
    """Built once for a network, and run on any costs for its arcs. One thread at a time may use it.

    A path visits each `identity` at most once; by default each node is its own.
    With `ng_sets`, one list of nodes per node, ng-routes take the place of paths.
    """

    cdef object network
    cdef object ng_sets
    cdef Options options
    cdef Watch watch
    cdef Graph graph
    cdef Pool pool
    cdef LocalSearch local_search
    cdef Solver solver
    cdef const int[::1] stop_flag
    cdef bint has_own_costs
    cdef public int threads

    def __init__(
        self, network, identity=None, *, ng_sets=None, int threads=1, memory_limit=None, without=(), stop_flag=None,
        double time_limit=INFINITY, monitor=None,
    ):
        self.network, self.ng_sets, self.threads = network, ng_sets, threads
        self.options = {name: name not in without for name in TECHNIQUES}
        self.watch = Watch()
        self.watch.memory_limit = default_memory_limit() if memory_limit is None else memory_limit
        if stop_flag is not None:
            self.stop_flag = stop_flag
            self.watch.stop_flag = &self.stop_flag[0]
        self.watch.arm(time_limit, monitor)
        self.graph = Graph(network, identity, self.watch)
        self.watch.raise_error()
        self.pool = Pool(self.graph, SubsetRows())
        self.local_search = LocalSearch(self.pool, self.watch)

    cdef int load_costs(self, const double[::1] costs, subset_rows) except -1:
        if costs.shape[0] != self.graph.num_arcs:
            raise ValueError(f"{costs.shape[0]} costs for {self.graph.num_arcs} arcs")
        self.pool.cost.clear()
        if costs.shape[0]:
            self.pool.cost.assign(&costs[0], &costs[0] + costs.shape[0])
        self.pool.granularity = 0
        self.pool.rows.words = 0
        if subset_rows is not None and len(subset_rows[2]):
            members, memory = (np.ascontiguousarray(part, bool).view(np.uint8) for part in subset_rows[:2])
            if not members.shape == memory.shape == (len(subset_rows[2]), self.graph.num_nodes):
                raise ValueError("subset rows need one entry per row and node")
            self.pool.rows.load(members, memory, np.ascontiguousarray(subset_rows[2], float))
        self.local_search.loaded = self.has_own_costs = False
        return 0

    cdef int begin(self) except -1:
        if self.solver is None:
            self.solver = Solver(self.pool, self.local_search, self.watch, self.options, self.ng_sets)
        self.solver.relaxation.labels = 0
        with nogil:
            self.solver.begin()
        return 0

    cdef int iterate(self, double seconds, bint until_found) except -1:
        cdef double pause = steady_seconds() + seconds
        self.solver.relaxation.threads = self.threads
        with nogil:
            while not (self.solver.proven or self.solver.stalled or self.watch.halted()):
                self.solver.advance()
                if steady_seconds() > pause or (until_found and not self.pool.paths.empty()):
                    break
        if self.solver.stalled and not self.solver.proven and self.watch.halt == RUNNING:
            raise SolverError("labeling cannot tell whether a path is feasible: its consumption is too large to add up")
        return 0

    def solve(self, exchange=None):
        """Solve on the network's own costs, within the limits that the engine was built with."""
        self.load_costs(self.network.cost, None)
        self.pool.granularity = self.network.has_whole_costs
        self.pool.reset(INFINITY, 1, True)
        try:
            self.begin()
            while not self.solver.proven and self.watch.halt == RUNNING:
                self.iterate(0.05, False)
                if exchange is not None:
                    exchange(self.found())
        finally:
            self.solver.relaxation.partner.dismiss()
        self.watch.raise_error()
        return self.found()

    def price(
        self, costs, double cutoff=-1e-7, size_t max_paths=50, effort="auto", subset_rows=None,
        double time_limit=INFINITY, monitor=None,
    ):
        """Up to `max_paths` paths that cost less than `cutoff`, each through another set of nodes."""
        self.watch.arm(time_limit, monitor)
        self.load_costs(costs, subset_rows)
        self.pool.reset(cutoff, max_paths, True)
        try:
            self.begin()
            if effort != "exact" and self.options.heuristics:
                with nogil:
                    self.solver.guess()
            if effort == "exact" or (effort == "auto" and self.pool.paths.empty()):
                self.iterate(INFINITY, effort == "auto")
        finally:
            self.solver.relaxation.partner.dismiss()
        self.watch.raise_error()
        return self.found()

    cdef object found(self):
        cdef size_t k, size = 0
        cdef int arc
        self.pool.trim()
        for k in range(self.pool.paths.size()):
            size += self.pool.paths[k].arcs.size()
        starts, arcs = np.zeros(self.pool.paths.size() + 1, np.int32), np.empty(size, np.int32)
        costs = np.empty(self.pool.paths.size())
        cdef int[::1] start_view = starts, arc_view = arcs
        cdef double[::1] cost_view = costs
        size = 0
        for k in range(self.pool.paths.size()):
            for arc in self.pool.paths[k].arcs:
                arc_view[size] = arc
                size += 1
            start_view[k + 1], cost_view[k] = size, self.pool.paths[k].cost
        cdef double bound = min(self.pool.best.cost, self.pool.threshold if self.pool.threshold < 1e300 else INFINITY)
        if self.solver.proven:
            status = "optimal"
        else:
            status, bound = _HALTS.get(self.watch.halt, "heuristic"), min(bound, self.solver.bound)
        return Found(status, bound, starts, arcs, costs, self.solver.relaxation.labels)

    def improve(self, nodes, int rounds=0):
        """A feasible path by local search on the network's own costs from a sequence of nodes, or None."""
        cdef vector[int] start = np.asarray(nodes, np.int64).tolist()
        if not all(0 <= node < self.graph.num_nodes for node in start):
            raise ValueError("a node is not in the network")
        self.watch.arm(INFINITY, None)
        if not self.has_own_costs:
            self.load_costs(self.network.cost, None)
            self.has_own_costs = True
        self.pool.reset(INFINITY, 1, True)
        with nogil:
            if self.local_search.improve(start) and rounds:
                self.local_search.shake(rounds)
        self.watch.raise_error()
        return np.array(self.pool.best.arcs, np.int32) if self.pool.best.cost < INFINITY else None

    def tightened(self):
        """The arcs that a feasible path may use, and the network's `lower` and `upper` made tighter."""
        cdef Graph graph = Graph(self.network, None, Watch())  # the engine's own may have been restated
        cdef size_t k
        lower, upper = self.network.lower.copy(), self.network.upper.copy()
        for k in range(graph.resources.size()):
            row = graph.resources[k].row
            if row >= 0 and graph.resources[k].rising:
                lower[row], upper[row] = graph.resources[k].lower, graph.resources[k].upper
        alive = np.zeros(graph.num_arcs, bool)
        alive[graph.leaving[FORWARD].arcs] = True
        on_path = np.zeros(graph.num_nodes, bool)
        on_path[self.network.tail[alive]] = on_path[self.network.head[alive]] = True
        return alive, np.where(on_path, lower, self.network.lower), np.where(on_path, upper, self.network.upper)
