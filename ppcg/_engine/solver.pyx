# distutils: language = c++
"""Relax, then tighten: passes over ever stricter relaxations, until the best walk is a feasible path."""

cimport cython

from libc.math cimport INFINITY

from .native cimport TUNE, printf, steady_seconds
from .pool cimport broken_resource


@cython.final
cdef class Solver:
    def __init__(self, Pool pool, LocalSearch local_search, Watch watch, Options options, ng_sets):
        self.graph, self.pool, self.watch, self.options = pool.graph, pool, watch, options
        self.local_search = local_search
        self.relaxation = Relaxation(self.graph, pool.rows, watch, options, ng_sets is None)
        self.blank, self.learned = Memory(self.graph), Memory(self.graph)
        self.blank.reset(self.relaxation.axis.light_nodes)
        self.learned.reset(self.relaxation.axis.light_nodes)
        self.last_seen.assign(self.graph.num_nodes, -1)
        if ng_sets is not None:
            self.ng = Memory(self.graph)
            self.ng.reset(self.relaxation.axis.light_nodes)
            for node, members in enumerate(ng_sets):
                for member in members:
                    self.ng.remember(node, member)

    cdef int begin(self) except -1 nogil:
        """Start on the pool's costs."""
        cdef int r
        self.relaxation.set_costs(self.pool.cost)
        self.relaxation.extras.clear()
        for r in range(0 if self.options.lazy_resources else <int>self.graph.resources.size()):
            self.enforce(&self.graph.resources[r])
        self.passes = self.work = self.next_greedy = 0
        self.bound = -INFINITY
        self.proven = self.stalled = False
        return 0

    cdef int guess(self) except -1 nogil:
        return self.run_greedy(self.relaxation.bounds.live)

    cdef int advance(self) except -1 nogil:
        """One pass."""
        cdef double t0 = steady_seconds()
        if self.passes:
            self.relaxation.search(self.learned, self.pool.cutoff, max(<size_t>TUNE("WALKS", 16), self.pool.most))
        else:
            self.relaxation.search(self.blank, self.pool.cutoff, max(<size_t>TUNE("WALKS", 16), self.pool.most))
        if self.watch.halted():
            return 0
        self.passes += 1
        self.work += self.relaxation.work
        cdef double t1 = steady_seconds()
        cdef int l1 = self.relaxation.forward.labels.size()
        self.harvest()
        if self.proven:
            return 0
        cdef double t2 = steady_seconds()
        self.relaxation.tighten_bounds(self.pool.cutoff, TUNE("FORGET", 0) != 0)
        cdef int l2 = self.relaxation.forward.labels.size()
        cdef double t3 = steady_seconds()
        self.refine()
        if self.options.heuristics and self.work >= self.next_greedy and self.passes >= TUNE("G0", 1):
            self.next_greedy = <size_t>(self.work * TUNE("GX", 4))
            self.run_greedy(self.relaxation.bounds.live)
        if self.options.heuristics and self.relaxation.work > TUNE("SH", 100000):
            self.local_search.shake(<int>(self.relaxation.work / TUNE("SH", 100000)))
        if TUNE("LOG", 0):
            printf("%3d lb %.3f ub %.3f arcs %d mem %d x%d labels %d +%d work %d | search %.3f harvest %.3f tail %.3f heur %.3f\n", self.passes, self.bound, self.pool.best.cost, <int>self.relaxation.bounds.live.size(), <int>self.learned.size, <int>self.relaxation.extras.size(), l1, l2 - l1, <int>self.relaxation.work, 1e3 * (t1 - t0), 1e3 * (t2 - t1), 1e3 * (t3 - t2), 1e3 * (steady_seconds() - t3))
        return 0

    cdef int harvest(self) except -1 nogil:
        """Take the bound and the feasible paths from a pass's walks, and repair the best of the others."""
        cdef size_t k
        cdef int repairs = <int>TUNE("REPAIR", 2) if self.options.heuristics else 0
        cdef const vector[int]* arcs
        self.proven = self.relaxation.walks.empty()
        for k in range(self.relaxation.walks.size()):
            arcs = &self.relaxation.walks[k].arcs
            if not self.forbid_cycles(arcs[0], False) and broken_resource(
                self.graph, arcs[0], self.graph.resources.size()
            ) < 0:
                self.pool.offer(arcs[0])
                self.proven |= k == 0
            elif repairs and not self.proven:
                repairs -= 1
                self.polish(arcs[0])
        if not self.relaxation.walks.empty():
            self.bound = max(self.bound, self.relaxation.walks[0].cost)
        self.proven |= self.bound >= self.pool.cutoff
        return 0

    cdef int polish(self, const vector[int]& arcs) except -1 nogil:
        cdef size_t k
        self.nodes.clear()
        for k in range(arcs.size()):
            self.nodes.push_back(self.graph.head[arcs[k]])
        return self.local_search.improve(self.nodes)

    cdef int forbid_cycles(self, const vector[int]& arcs, bint learn) except -1 nogil:
        """Whether the walk has a cycle that no answer may have. With `learn`, memories grow along them."""
        cdef int p, q, identity, found = False
        cdef bint forbidden
        cdef const int* head = self.graph.head.data()
        for q in range(<int>arcs.size()):
            self.last_seen[self.graph.identity[head[arcs[q]]]] = -1
        for q in range(<int>arcs.size()):
            identity = self.graph.identity[head[arcs[q]]]
            forbidden = self.last_seen[identity] >= 0
            if forbidden and self.ng is not None:
                for p in range(self.last_seen[identity] + 1, q):
                    forbidden &= self.ng.remembers(head[arcs[p]], identity)
            if forbidden and not learn:
                return True
            if forbidden:
                found = True
                for p in range(self.last_seen[identity] + 1, q):
                    self.learned.remember(head[arcs[p]], identity)
            self.last_seen[identity] = q
        return found

    cdef int enforce(self, Resource* resource) except -1 nogil:
        cdef size_t k
        for k in range(self.relaxation.extras.size()):
            if self.relaxation.extras[k] == resource:
                return 0
        if resource != &self.graph.resources[self.relaxation.axis.resource]:
            self.relaxation.extras.push_back(resource)
        return 0

    cdef int refine(self) except -1 nogil:
        cdef size_t k, before = self.learned.size + self.relaxation.extras.size()
        cdef int broken
        for k in range(min(self.relaxation.walks.size(), <size_t>TUNE("WALKS", 16))):
            if not self.forbid_cycles(self.relaxation.walks[k].arcs, True):
                broken = broken_resource(self.graph, self.relaxation.walks[k].arcs, self.graph.resources.size())
                if broken >= 0:
                    self.enforce(&self.graph.resources[broken])
        self.stalled = self.passes > 1 and before == self.learned.size + self.relaxation.extras.size()
        return 0

    cdef int run_greedy(self, const vector[int]& arcs) except -1 nogil:
        cdef size_t k
        self.relaxation.search_greedily(arcs, self.pool.cutoff, self.pool.most)
        for k in range(self.relaxation.walks.size()):
            self.pool.offer(self.relaxation.walks[k].arcs)
        if not self.relaxation.walks.empty():
            self.polish(self.relaxation.walks[0].arcs)
        return 0
