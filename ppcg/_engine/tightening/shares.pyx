# distutils: language = c++
"""How a pickup and its delivery share their cost: Lagrangian multipliers for serving both or neither."""

from ..state.pairs import OpenRequests

cimport cython
from libc.math cimport INFINITY, exp, fabs
from libcpp.algorithm cimport nth_element

from ..chores cimport ARC, PLANE, spend
from ..passes.join cimport Walk

cdef int ROUNDS = 8
cdef size_t PATHS_PER_ROUND = 100
cdef double WORK_PER_ARC = 100  # of all rounds, about
cdef int STEPS_PER_ROUND = 30
cdef double HEAT = 0.5  # of the soft minimum, in typical costs
cdef double STEP = 0.2  # in units of the heat
cdef double PULL = 0.03  # of each step, back to where its round began


@cython.final
cdef class Shares:
    """Cost that moves between the two nodes of a request changes no path's. But completion bounds come from
    passes without the rule, whose walks visit only the cheaper node. So cost moves to the nodes that the best
    of those visit alone, which can spare the first pass with the rule nearly all its labels.
    """

    def __init__(self, Relaxation relaxation):
        self.graph, self.relaxation = relaxation.graph, relaxation
        for kind in relaxation.pool.kinds:
            if isinstance(kind, OpenRequests):
                self.kind, self.partner = <void*>kind, kind.partners()

    cdef double effort(self) noexcept nogil:
        """About the work of `tune`."""
        return WORK_PER_ARC * self.relaxation.bounds.live.size()

    cdef int tune(self) except -1 nogil:
        """Fill `cost` from the pool's. The relaxation must start anew afterwards."""
        cdef double heat = HEAT * self.typical_cost()
        self.shift.assign(self.graph.num_nodes, 0)
        self.paths.clear()
        self.apply()
        for _ in range(ROUNDS if heat > 0 else 0):
            self.collect()
            if self.paths.empty() or self.relaxation.watch.halted():
                break
            self.ascend(heat)
            self.apply()
        return 0

    cdef double typical_cost(self) except -1 nogil:
        """The median size of the cheapest way into a node. Shifts stay of that order, so that a few huge
        costs do not blur the others."""
        cdef vector[double] cheapest, sizes
        cdef int arc, v
        cheapest.assign(self.graph.num_nodes, INFINITY)
        for arc in self.relaxation.bounds.live:
            v = self.graph.head[arc]
            cheapest[v] = min(cheapest[v], self.relaxation.pool.cost[arc])
        for v in range(self.graph.num_nodes):
            if cheapest[v] < INFINITY:
                sizes.push_back(fabs(cheapest[v]))
        if sizes.empty():
            return 0
        nth_element(sizes.begin(), sizes.begin() + (sizes.size() - 1) // 2, sizes.end())
        return sizes[(sizes.size() - 1) // 2]

    cdef int collect(self) except -1 nogil:
        """Add paths that are cheap if no rule holds."""
        cdef Walk* walk
        cdef Lopsided path
        cdef vector[char] is_visited
        cdef size_t k
        cdef int arc, v
        self.relaxation.set_costs(self.cost)
        self.relaxation.search_greedily(
            self.relaxation.bounds.live, self.relaxation.pool.cutoff, PATHS_PER_ROUND, 0, False
        )
        for k in range(self.relaxation.guesses.size()):
            walk = &self.relaxation.guesses[k]
            is_visited.assign(self.graph.num_nodes, False)
            path.cost = 0
            path.lone.clear()
            for arc in walk.arcs:
                is_visited[self.graph.head[arc]] = True
                path.cost += self.relaxation.pool.cost[arc]
            for arc in walk.arcs:
                v = self.graph.head[arc]
                if self.partner[v] >= 0 and not is_visited[self.partner[v]]:
                    path.lone.push_back(v)
            self.paths.push_back(path)
        return 0

    cdef int ascend(self, double heat) except -1 nogil:
        """Raise the soft minimum of the paths' costs: labels are saved on all cheap walks, not on one."""
        cdef vector[double] start = self.shift, weights = vector[double](self.paths.size())
        cdef double least, total, rise
        cdef size_t k
        cdef int v
        spend(self.graph.watch, PLANE, STEPS_PER_ROUND * 10 * self.paths.size())
        for _ in range(STEPS_PER_ROUND):
            least, total = INFINITY, 0
            for k in range(self.paths.size()):
                weights[k] = self.paths[k].cost
                for v in self.paths[k].lone:
                    weights[k] += self.shift[v]
                least = min(least, weights[k])
            for k in range(self.paths.size()):
                weights[k] = exp((least - weights[k]) / heat)
                total += weights[k]
            for v in range(self.graph.num_nodes):
                self.shift[v] += PULL * (start[v] - self.shift[v])
            for k in range(self.paths.size()):
                rise = STEP * heat * weights[k] / total
                for v in self.paths[k].lone:
                    self.shift[v] += rise
                    self.shift[self.partner[v]] -= rise
        return 0

    cdef int apply(self) except -1 nogil:
        cdef int arc
        spend(self.graph.watch, ARC, self.graph.num_arcs)
        self.cost = self.relaxation.pool.cost
        for arc in range(self.graph.num_arcs):
            self.cost[arc] += self.shift[self.graph.head[arc]]
        return 0
