# distutils: language = c++
"""Which nodes are near each other, and which arc joins two, at the current prices."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport nth_element, sort

from ..chores cimport FAR_ARC, halts_if_large, spend_on_arcs
from ..native cimport Keyed
from ..preprocessing.graph cimport BACKWARD, FORWARD, Adjacency
from .chance cimport draw
from .soft_limits cimport row_of, weight

cdef size_t MOST_NEAR = 40
cdef size_t CELLS_PER_ARC = 32  # at most, in a node-by-node table of over a million cells
cdef int CLOSURE_SAMPLE = 200


@cython.final
cdef class Neighbours:
    """Nearness is judged among the arcs into one node, since these all carry the same prize."""

    def __init__(self, SoftLimits limits):
        self.graph, self.limits, self.n = limits.graph, limits, limits.graph.num_nodes

    cdef int build(self) except -1 nogil:
        """Returns False if the watch halted, which leaves it unusable."""
        cdef Adjacency* into = &self.graph.leaving[BACKWARD]
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef vector[Keyed] ranked
        cdef Near near
        cdef int v, k
        self.first.assign(1, 0)
        self.near.clear()
        self.inner.clear()
        self.is_inner.assign(self.n, False)
        for v in range(<int>self.n):
            if v % 64 == 0 and halts_if_large(self.graph):
                return False
            spend_on_arcs(self.graph, FAR_ARC, 2 * (into.start[v + 1] - into.start[v]))
            ranked.clear()
            for k in range(into.start[v], into.start[v + 1]):
                if row_of(self.limits, into.arcs[k])[0] < INFINITY:
                    ranked.push_back(Keyed(weight(self.limits, into.arcs[k]), into.arcs[k]))
            if ranked.size() > MOST_NEAR:
                nth_element(ranked.begin(), ranked.begin() + MOST_NEAR, ranked.end())
                ranked.resize(MOST_NEAR)
            sort(ranked.begin(), ranked.end())
            for k in range(<int>ranked.size()):
                near.node, near.arc = self.graph.tail[ranked[k].second], ranked[k].second
                self.near.push_back(near)
            self.first.push_back(self.near.size())
            if not ranked.empty() and out.start[v + 1] > out.start[v]:
                self.inner.push_back(v)
                self.is_inner[v] = True
        self.link_arcs()
        self.measure_closure()
        return True

    cdef int link_arcs(self) except -1 nogil:
        cdef vector[int] last_into
        cdef int arc, other, tail, head, gap = self.limits.gap
        cdef int* cell
        last_into.assign(self.n, -1)
        self.twin.clear()
        self.bargains.clear()
        if self.n * self.n <= max(<size_t>1_000_000, CELLS_PER_ARC * gap):
            self.arc_at.assign(self.n * self.n, gap)
        for arc in self.graph.leaving[FORWARD].arcs:  # these come tail by tail
            if row_of(self.limits, arc)[0] == INFINITY:
                continue
            if row_of(self.limits, arc)[0] < 0:
                self.bargains.push_back(arc)
            tail, head = self.graph.tail[arc], self.graph.head[arc]
            other, last_into[head] = last_into[head], arc
            if other >= 0 and self.graph.tail[other] == tail:
                while <int>self.twin.size() <= gap:
                    self.twin.push_back(self.twin.size())
                self.twin[arc], self.twin[other] = self.twin[other], arc
            if not self.arc_at.empty():
                cell = &self.arc_at[tail * self.n + head]
                if cell[0] == gap or weight(self.limits, arc) < weight(self.limits, cell[0]):
                    cell[0] = arc
        return 0

    cdef void measure_closure(self) noexcept nogil:
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef uint64_t seed = 0
        cdef int v, before, after, closed = 0
        for _ in range(0 if self.inner.empty() else CLOSURE_SAMPLE):
            v = self.inner[draw(&seed, self.inner.size())]
            before = self.near[self.first[v] + draw(&seed, self.first[v + 1] - self.first[v])].node
            after = self.graph.head[out.arcs[out.start[v] + draw(&seed, out.start[v + 1] - out.start[v])]]
            closed += arc_between(self, before, after) != self.limits.gap
        self.closure = closed / <double>CLOSURE_SAMPLE

    cdef int look_up(self, int tail, int head) noexcept nogil:
        """`arc_between` without the table, by the shorter of the two nodes' lists."""
        cdef Adjacency* side = &self.graph.leaving[FORWARD]
        cdef Adjacency* into = &self.graph.leaving[BACKWARD]
        cdef const int* ends = self.graph.head.data()
        cdef int k, arc, best = self.limits.gap, here = tail, there = head
        if into.start[head + 1] - into.start[head] < side.start[tail + 1] - side.start[tail]:
            side, ends, here, there = into, self.graph.tail.data(), head, tail
        for k in range(side.start[here], side.start[here + 1]):
            arc = side.arcs[k]
            if ends[arc] == there and row_of(self.limits, arc)[0] < INFINITY:
                if best == self.limits.gap or weight(self.limits, arc) < weight(self.limits, best):
                    best = arc
        return best
