# distutils: language = c++
"""Lists every path below a threshold: depth first, without dominance, pruned by the completion bounds."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport sort

from ..chores cimport PREFIX, SLOT, spend
from ..preprocessing.axis cimport Span, cell_of
from ..preprocessing.graph cimport FORWARD, Adjacency
from ..state.carried cimport extend_state, start_state
from ..watch cimport CALLER


@cython.final
cdef class Listing:
    """The bounds must hold for all paths below the pool's threshold, which falls once the pool is full."""

    def __init__(self, Relaxation relaxation, Pool pool, Memory rules):
        self.graph, self.relaxation, self.pool, self.rules = pool.graph, relaxation, pool, rules

    cdef int run(self, size_t patience) except -1 nogil:
        """It stops after so much work without a path, and leaves the rest in `arcs` and `choices`."""
        cdef size_t depth, steps = 0
        cdef int arc, node
        cdef bint has_forked = False
        self.arcs.clear()
        self.choices.clear()
        self.work = 0
        self.is_live.assign(self.graph.num_arcs, False)
        for arc in self.relaxation.bounds.live:
            self.is_live[arc] = True
        self.visits.assign(self.graph.num_nodes, 0)
        self.costs.assign(1, 0)
        self.values.assign(1, self.relaxation.axis.spans[FORWARD][self.graph.source].least)
        self.relaxation.carry_all(&self.carried, True)
        self.states.resize(self.carried.size)
        start_state(&self.carried, FORWARD, self.states.data())
        self.list_choices(self.graph.source)
        while True:
            steps += 1
            depth = self.arcs.size()
            if steps % 256 == 0 and self.graph.watch.over_budget(CALLER, 0):
                return 0
            if self.choices[depth].empty() or not self.pool.wants(-self.choices[depth].back().first):
                self.choices[depth].clear()
                if depth == 0:
                    return 0
                self.visits[self.graph.identity[self.graph.head[self.arcs.back()]]] -= 1
                self.arcs.pop_back()
                continue
            # Only after a fork, so that what is left is always less than what was begun.
            if self.work > patience and has_forked:
                return 0
            has_forked |= self.choices[depth].size() > 1
            arc = self.choices[depth].back().second
            self.choices[depth].pop_back()
            self.step(arc)
            self.arcs.push_back(arc)
            node = self.graph.head[arc]
            self.visits[self.graph.identity[node]] += 1
            self.list_choices(node)
            if node == self.graph.target:
                self.pool.offer(self.arcs)
                self.work = 0

    cdef int list_choices(self, int node) except -1 nogil:
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef size_t depth = self.arcs.size()
        cdef const double* completion = self.relaxation.bounds.completion(FORWARD)
        cdef const Span* span
        cdef int k, arc
        cdef double bound
        if self.choices.size() <= depth:
            self.choices.resize(depth + 1)
            self.costs.resize(depth + 2)
            self.values.resize(depth + 2)
            self.states.resize((depth + 2) * self.carried.size)
        self.choices[depth].clear()
        spend(self.graph.watch, PREFIX, 4 + out.start[node + 1] - out.start[node])
        self.work += 3 * (out.start[node + 1] - out.start[node])
        for k in range(out.start[node], out.start[node + 1]):
            arc = out.arcs[k]
            if not self.is_live[arc] or not self.may_enter(self.graph.head[arc]) or not self.step(arc):
                continue
            span = &self.relaxation.axis.spans[FORWARD][self.graph.head[arc]]
            bound = completion[cell_of(span, self.relaxation.axis.cells_per_unit, self.values[depth + 1])]
            bound += self.costs[depth + 1]
            if bound < self.pool.threshold:
                self.choices[depth].push_back(Keyed(-bound, arc))
        sort(self.choices[depth].begin(), self.choices[depth].end())
        return 0

    cdef bint may_enter(self, int node) noexcept nogil:
        cdef int k, identity = self.graph.identity[node]
        if not self.visits[identity] or (self.rules.total and not self.graph.repeatable[node]):
            return not self.visits[identity]
        for k in range(<int>self.arcs.size() - 1, -1, -1):
            if self.graph.identity[self.graph.head[self.arcs[k]]] == identity:
                return False
            if not self.rules.remembers(self.graph.head[self.arcs[k]], identity):
                break
        return True

    cdef bint step(self, int arc) noexcept nogil:
        """Write the next depth's cost, value and state, and say whether they are feasible."""
        cdef size_t depth = self.arcs.size()
        cdef int node = self.graph.head[arc]
        cdef const Span* span = &self.relaxation.axis.spans[FORWARD][node]
        cdef double use = self.graph.resources[self.relaxation.axis.resource].use[arc]
        cdef Slot* state = self.states.data() + depth * self.carried.size
        self.values[depth + 1] = max(self.values[depth] + use, span.least)
        if self.values[depth + 1] > span.most:
            return False
        self.costs[depth + 1] = self.costs[depth] + self.relaxation.bounds.cost[arc]
        spend(self.graph.watch, SLOT, self.carried.size)
        self.costs[depth + 1] += extend_state(
            &self.carried, FORWARD, arc, node, state, state + self.carried.size
        )
        return self.costs[depth + 1] < INFINITY
