# distutils: language = c++
"""When to run which heuristic. Effort follows counts of work, never the clock, so that runs repeat."""

from ..state.pairs import OpenRequests

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport nth_element, sort

from ..chores cimport FAR_ARC, halts_if_large, spend_on_arcs
from ..native cimport Keyed
from ..pool cimport broken_resource
from ..preprocessing.graph cimport BACKWARD, Adjacency, far_end

cdef size_t SPARSE_DEGREE = 6
cdef size_t MOST_RECENT = 1000
cdef size_t MOST_REVISITS = 100
cdef size_t WORK_BEFORE_ANNEALING = 3_000_000
cdef size_t WORK_PER_ANNEALING = 32
cdef size_t WORK_PER_POLISH = 1_000_000
cdef size_t BEAM_TIMES_ARCS = 12_000
cdef double MOST_FIRST_WORK = 2e7


cdef bint has_minimum(Graph graph) noexcept nogil:
    cdef size_t r
    for r in range(graph.resources.size()):
        if graph.resources[r].row < 0 and not graph.resources[r].rising:
            return True
    return False


cdef size_t first_effort(Graph graph) noexcept nogil:
    """The work to spend on a first path. A small problem that has none is soon proven so."""
    return <size_t>min(10.0 * graph.num_nodes * graph.num_nodes * graph.num_nodes, MOST_FIRST_WORK)


@cython.final
cdef class Heuristics:
    def __init__(self, Relaxation relaxation, LocalSearch local_search):
        self.graph, self.pool = local_search.graph, local_search.pool
        self.relaxation, self.local_search = relaxation, local_search
        self.has_pairs = any([isinstance(kind, OpenRequests) for kind in self.pool.kinds])

    cdef int find_any_path(self) except -1 nogil:
        """Descend from a path of fewest arcs, or else anneal, so that a search cut short has a path."""
        cdef Adjacency* into = &self.graph.leaving[BACKWARD]
        cdef vector[int] next_arc, queue, arcs
        cdef size_t done = 0
        cdef int k, arc, node = self.graph.source
        next_arc.assign(self.graph.num_nodes, -1)
        queue.push_back(self.graph.target)
        while done < queue.size() and next_arc[node] < 0:
            for k in range(into.start[queue[done]], into.start[queue[done] + 1]):
                arc = into.arcs[k]
                if next_arc[self.graph.tail[arc]] < 0:
                    next_arc[self.graph.tail[arc]] = arc
                    queue.push_back(self.graph.tail[arc])
            done += 1
        while next_arc[node] >= 0:
            arcs.push_back(next_arc[node])
            node = self.graph.head[next_arc[node]]
        if node == self.graph.target and broken_resource(self.graph, arcs) < 0:
            self.pool.offer(arcs)
        self.polish(arcs)
        if self.pool.best.cost == INFINITY and node == self.graph.target:
            self.local_search.anneal(first_effort(self.graph), True)
        return 0

    cdef int guess(self) except -1 nogil:
        """Look for paths before any exact pass: on few arcs, then near recent paths, then on all arcs."""
        cdef vector[int] arcs
        cdef bint is_dense = self.relaxation.bounds.live.size() > 4 * SPARSE_DEGREE * self.graph.num_nodes
        if is_dense:
            self.cheapest_arcs(SPARSE_DEGREE, arcs)
        else:
            arcs = self.relaxation.bounds.live
        self.run_greedy(arcs, self.pool.cutoff)
        if self.pool.paths.size() < self.pool.most // 4:
            if self.has_pairs:  # a descent moves single nodes
                self.local_search.anneal(self.greedy_work, False)
            else:
                self.revisit()
        if is_dense and self.pool.paths.empty():
            self.run_greedy(self.relaxation.bounds.live, self.pool.cutoff)
        # A greedy pass keeps the cheap labels, which are seldom those that can meet a minimum.
        if self.pool.paths.empty() and has_minimum(self.graph):
            self.local_search.anneal(first_effort(self.graph) // 8, True)
            self.local_search.anneal(self.greedy_work, False)
        return 0

    cdef int note_paths(self) except -1 nogil:
        cdef size_t k
        for k in range(self.pool.paths.size()):
            if self.recent.size() < MOST_RECENT:
                self.recent.resize(self.recent.size() + 1)
            self.recent[self.num_recent % MOST_RECENT] = self.pool.paths[k].arcs
            self.num_recent += 1
        return 0

    cdef int revisit(self) except -1 nogil:
        """Local search from the recent paths that are now the cheapest: those are in the master's basis."""
        cdef vector[Keyed] ranked
        cdef size_t k
        for k in range(self.recent.size()):
            ranked.push_back(Keyed(self.pool.cost_of(self.recent[k]), k))
        sort(ranked.begin(), ranked.end())
        for k in range(min(ranked.size(), MOST_REVISITS)):
            self.polish(self.recent[ranked[k].second])
            if self.relaxation.watch.halted():
                break
        return 0

    cdef int accompany(self, double cutoff, size_t work) except -1 nogil:
        """Look for a better incumbent after a pass, at a fraction of the `work` that all passes took."""
        if work >= self.next_greedy or self.relaxation.work > 4 * self.greedy_work:
            self.next_greedy = 4 * work
            self.run_greedy(self.relaxation.bounds.live, cutoff)
        if work > WORK_BEFORE_ANNEALING and not self.pool.has_cuts:
            self.local_search.anneal(self.relaxation.work // WORK_PER_ANNEALING, False)
        return 0

    cdef int polish(self, const vector[int]& arcs) except -1 nogil:
        """Local search from a walk."""
        cdef vector[int] nodes
        cdef size_t k
        for k in range(arcs.size()):
            nodes.push_back(self.graph.head[arcs[k]])
        return self.local_search.polish(nodes)

    cdef int run_greedy(self, const vector[int]& arcs, double cutoff) except -1 nogil:
        """Sets of open requests are too many to keep labels for each, so they share a beam."""
        cdef size_t k, work = self.relaxation.forward.work
        cdef size_t most = min(max(self.pool.most, <size_t>16), <size_t>4096)
        cdef int beam = 1 + BEAM_TIMES_ARCS // (1 + arcs.size()) if self.has_pairs else 0
        if halts_if_large(self.graph):
            return 0
        self.relaxation.search_greedily(arcs, cutoff, most, beam, True)
        self.greedy_work = self.relaxation.forward.work - work
        for k in range(self.relaxation.guesses.size()):
            self.pool.offer(self.relaxation.guesses[k].arcs)
        for k in range(min(self.relaxation.guesses.size(), 1 + self.relaxation.work // WORK_PER_POLISH)):
            self.polish(self.relaxation.guesses[k].arcs)
        return 0

    cdef int cheapest_arcs(self, size_t count, vector[int]& arcs) except -1 nogil:
        """The `count` cheapest arcs out of and into each node, and all at the source and the target."""
        cdef vector[char] chosen
        cdef vector[Keyed] ranked
        cdef Adjacency* leaving
        cdef int direction, v, k, arc, other
        chosen.assign(self.graph.num_arcs, False)
        for direction in range(2):
            leaving = &self.graph.leaving[direction]
            for v in range(self.graph.num_nodes):
                spend_on_arcs(self.graph, FAR_ARC, leaving.start[v + 1] - leaving.start[v])
                if v % 256 == 255 and self.graph.watch.halted():
                    return 0
                ranked.clear()
                for k in range(leaving.start[v], leaving.start[v + 1]):
                    arc = leaving.arcs[k]
                    other = far_end(self.graph, direction, arc)
                    if other == self.graph.source or other == self.graph.target:
                        chosen[arc] = True
                    else:
                        ranked.push_back(Keyed(self.pool.cost[arc], arc))
                if ranked.size() > count:
                    nth_element(ranked.begin(), ranked.begin() + count, ranked.end())
                for k in range(<int>min(count, ranked.size())):
                    chosen[ranked[k].second] = True
        for arc in range(self.graph.num_arcs):
            if chosen[arc] and self.pool.cost[arc] < INFINITY:
                arcs.push_back(arc)
        return 0
