# distutils: language = c++
"""The nodes that a minimum forces every path to visit, and Held and Karp's bound for visiting them."""

cimport cython
from libc.math cimport fabs

from ..chores cimport CELL, spend
from ..preprocessing.graph cimport FORWARD, root_value

cdef size_t MOST_STOPS = 18  # the table has 2^k rows
cdef double MOST_DISTANCES = 3e7


@cython.final
cdef class Stops:
    def __init__(self, Graph graph):
        self.graph = graph

    cdef int find(self) except -1 nogil:
        cdef size_t r
        self.required.clear()
        self.explained.assign(self.graph.resources.size(), False)
        for r in range(self.graph.resources.size()):
            if self.graph.resources[r].row < 0 and self.graph.resources[r].cap.empty():
                self.explained[r] = self.require_for(&self.graph.resources[r])
        return 0

    cdef int require_for(self, const Resource* resource) except -1 nogil:
        """For the negated copy of a resource. Returns whether no other node helps to meet its minimum."""
        cdef vector[double] gain
        cdef int arc, v, other, target = self.graph.target
        cdef double total = 0, need = root_value(self.graph, resource, FORWARD) - resource.upper[target]
        cdef bint explained = True, is_new
        gain.assign(self.graph.num_nodes, 0)
        for arc in self.graph.leaving[FORWARD].arcs:
            v = self.graph.head[arc]
            gain[v] = max(gain[v], -resource.use[arc])
        for v in range(self.graph.num_nodes):
            if gain[v] and self.graph.repeatable[v]:
                return False
            total += gain[v]
        for v in range(self.graph.num_nodes):
            if not gain[v] or v == target:
                continue
            if total - gain[v] >= need - 1e-12 * (total + fabs(need)):
                explained = False
                continue
            is_new = True
            for other in range(<int>min(self.required.size(), 4 * MOST_STOPS)):
                is_new &= self.required[other] != v
            if is_new:
                self.required.push_back(v)
        return explained

    cdef int measure(self, Guide guide) except -1 nogil:
        """Choose stops that lie far apart, if there are too many. It spoils the guide's tree."""
        cdef size_t k, far, v, n = self.graph.num_nodes
        cdef size_t count = min(self.required.size(), MOST_STOPS, <size_t>(MOST_DISTANCES / n))
        cdef vector[double] none, nearest
        self.nodes.clear()
        self.bit.assign(n, 0)
        self.distance.resize(n * count)
        nearest.assign(self.required.size(), INFINITY)
        while self.nodes.size() < count:
            far = 0
            for k in range(nearest.size()):
                far = k if nearest[k] > nearest[far] else far
            if not guide.tree.grow(self.required[far], guide.pool.cost.data(), guide.potential, none):
                return False
            for v in range(n):
                self.distance[v * count + self.nodes.size()] = guide.tree.distance[v]
            for k in range(nearest.size()):
                nearest[k] = min(nearest[k], guide.tree.distance[self.required[k]])
                if self.required[k] == self.required[far]:
                    nearest[k] = -INFINITY
            self.bit[self.required[far]] = (<uint32_t>1) << self.nodes.size()
            self.nodes.push_back(self.required[far])
        return True

    cdef int plan_tours(self, Guide guide) except -1 nogil:
        """After the guide has followed the costs."""
        cdef size_t stop, count = self.nodes.size()
        cdef uint32_t left, rest
        self.tours.assign(count << count, INFINITY)
        for left in range(1, (<uint32_t>1) << count):
            spend(self.graph.watch, CELL, count * count // 2)
            if left % 4096 == 0 and guide.tree.watch.halted():
                return False
            for stop in range(count):
                rest = left & ~((<uint32_t>1) << stop)
                if rest == 0:
                    self.tours[left * count + stop] = guide.unpriced[self.nodes[stop]]
                elif rest != left:
                    self.tours[left * count + stop] = through_stops(self, self.nodes[stop], rest)
        return True
