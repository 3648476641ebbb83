# distutils: language = c++
"""Each node's nearest neighbours, by the cost of an arc either way: the default ng-sets."""

cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from ..chores cimport ARC, spend
from ..native cimport Keyed
from ..watch cimport Watch

cdef size_t STEPS_PER_LOOK = 1_000_000  # at the watch


@cython.final
cdef class Nearest:
    """Sets of `size` nodes, each with its own node and without the source and the target.

    Of equally cheap arcs, the earlier one counts.
    """

    cdef const int[:, :] arcs
    cdef const double[:] costs
    cdef int source
    cdef int target
    cdef size_t room
    cdef int next_arc
    cdef vector[vector[Keyed]] ranked  # per node, nearest first
    cdef vector[double] bar  # per node, the cost from which an arc is of no use

    def __init__(self, problem, size):
        self.arcs, self.costs = problem.arcs, problem.costs
        self.source, self.target = problem.source, problem.target
        self.room = min(size, problem.num_nodes) - 1
        self.ranked.resize(problem.num_nodes)
        self.bar.assign(problem.num_nodes, INFINITY if self.room else -INFINITY)

    def sets(self, Watch watch):
        """None if the watch halts first. The next call then goes on."""
        cdef size_t steps = 0
        cdef int tail, head
        cdef Keyed near
        while self.next_arc < self.arcs.shape[0]:
            tail, head = self.arcs[self.next_arc, 0], self.arcs[self.next_arc, 1]
            if tail != head and self.is_inner(tail) and self.is_inner(head):
                steps += self.offer(tail, head, self.costs[self.next_arc])
                steps += self.offer(head, tail, self.costs[self.next_arc])
            self.next_arc += 1
            if steps > STEPS_PER_LOOK:
                spend(watch, ARC, steps)
                steps = 0
                if watch.halted():
                    return None
        spend(watch, ARC, steps)
        return [[v, *[near.second for near in self.ranked[v]]] for v in range(self.ranked.size())]

    cdef bint is_inner(self, int node) noexcept:
        return node != self.source and node != self.target

    cdef size_t offer(self, int node, int other, double cost) except 0:
        """Returns about the steps that it took."""
        cdef vector[Keyed]* ranked = &self.ranked[node]
        cdef size_t place = 0
        if cost >= self.bar[node]:
            return 1
        while place < ranked.size() and ranked[0][place].second != other:
            place += 1
        if place == ranked.size():
            ranked.push_back(Keyed(INFINITY, other))
        if cost < ranked[0][place].first:
            while place and ranked[0][place - 1].first > cost:
                ranked[0][place] = ranked[0][place - 1]
                place -= 1
            ranked[0][place] = Keyed(cost, other)
        if ranked.size() >= self.room:
            ranked.resize(self.room)
            self.bar[node] = ranked.back().first
        return 1 + ranked.size()
