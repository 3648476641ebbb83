# distutils: language = c++
"""Shortest paths into one node, under weights of any sign."""

cimport cython
from libc.math cimport INFINITY, fabs
from libcpp.deque cimport deque

from ..chores cimport ARC, FAR_ARC, halts_if_large, spend_on_arcs
from ..native cimport Heap, Keyed
from ..preprocessing.graph cimport BACKWARD, FORWARD, Adjacency

cdef double NOISE = 1e-15  # a gain below this share of the sums is rounding, and could go round for ever
cdef size_t MOST_SETTLINGS_PER_NODE = 8


@cython.final
cdef class Tree:
    """Distances are sums of the weights themselves. Potentials only order the nodes, and a node is settled
    again if that order was wrong, so a huge weight elsewhere never rounds a small distance.
    """

    def __init__(self, Graph graph, Watch watch):
        self.graph, self.watch = graph, watch

    cdef int is_acyclic(self) except -1 nogil:
        cdef vector[int] place
        cdef int k, arc
        self.order_from_the_end()
        place.resize(self.graph.num_nodes)
        for k in range(self.graph.num_nodes):
            place[self.from_the_end[k]] = k
        for arc in self.graph.leaving[FORWARD].arcs:
            if place[self.graph.tail[arc]] < place[self.graph.head[arc]]:
                return False
        return True

    cdef int find_potentials(self, const double* weight, vector[double]& potential) except -1 nogil:
        """Bellman-Ford, unless no weight is negative: then `potential` is left empty.

        Returns False if there is a negative cycle, which is looked for after every n changes.
        """
        cdef Adjacency* into = &self.graph.leaving[BACKWARD]
        cdef deque[int] queue
        cdef vector[char] queued
        cdef int k, arc, u, v, n = self.graph.num_nodes
        cdef size_t changes = 0, scans = 0
        cdef bint negative = False
        cdef double reached
        potential.clear()
        spend_on_arcs(self.graph, ARC, into.arcs.size())
        for arc in self.graph.leaving[FORWARD].arcs:
            negative |= weight[arc] < 0
        if not negative:
            return True
        potential.assign(n, 0)
        self.next_arc.assign(n, -1)
        queued.assign(n, True)
        self.order_from_the_end()
        for v in self.from_the_end:
            queue.push_back(v)
        while not queue.empty():
            v = queue.front()
            queue.pop_front()
            queued[v] = False
            scans += 1
            if scans % 256 == 0 and halts_if_large(self.graph):
                return False
            spend_on_arcs(self.graph, FAR_ARC, 2 + into.start[v + 1] - into.start[v])
            for k in range(into.start[v], into.start[v + 1]):
                arc = into.arcs[k]
                u = self.graph.tail[arc]
                reached = weight[arc] + potential[v]
                if reached < potential[u] + 10 * NOISE * (potential[u] + potential[v]):
                    potential[u], self.next_arc[u] = reached, arc
                    if not queued[u]:
                        queued[u] = True
                        queue.push_back(u)
                    changes += 1
                    if changes % n == 0 and (self.has_cycle() or self.watch.halted()):
                        return False
        return True

    cdef int order_from_the_end(self) except -1 nogil:
        """Depth-first postorder, in which Bellman-Ford settles a graph without cycles in one round."""
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef vector[int] stack, place
        cdef int root, v
        if not self.from_the_end.empty():
            return 0
        place.assign(self.graph.num_nodes, -1)
        for root in range(self.graph.num_nodes):
            if place[root] < 0:
                stack.push_back(root)
                place[root] = out.start[root]
            while not stack.empty():
                v = stack.back()
                if place[v] == out.start[v + 1]:
                    self.from_the_end.push_back(v)
                    stack.pop_back()
                    continue
                place[v] += 1
                v = self.graph.head[out.arcs[place[v] - 1]]
                if place[v] < 0:
                    stack.push_back(v)
                    place[v] = out.start[v]
        return 0

    cdef bint has_cycle(self) noexcept nogil:
        """Among `next_arc`."""
        cdef int start, v, n = self.graph.num_nodes
        self.order.assign(n, -1)  # here: the start from which each node was first reached
        for start in range(n):
            v = start
            while self.order[v] < 0 and self.next_arc[v] >= 0:
                self.order[v] = start
                v = self.graph.head[self.next_arc[v]]
            if self.order[v] == start:
                return True
        return False

    cdef int grow(
        self, int root, const double* weight, const vector[double]& potential, const vector[double]& floor
    ) except -1 nogil:
        """Dijkstra's algorithm. No node's distance is below its `floor`; either vector may be empty.

        Returns False if the watch halted, or if the potentials hid a negative cycle.
        """
        cdef Adjacency* into = &self.graph.leaving[BACKWARD]
        cdef Heap heap
        cdef size_t n = self.graph.num_nodes
        cdef int k, arc, u, v
        cdef double reached, here
        self.distance.assign(n, INFINITY)
        self.next_arc.assign(n, -1)
        self.settled.assign(n, False)
        self.order.clear()
        self.distance[root] = 0
        if not floor.empty():
            self.distance[root] = floor[root]
        heap.push(Keyed(0, root))
        while not heap.empty():
            v = heap.top().second
            heap.pop()
            if self.settled[v]:
                continue
            self.settled[v], here = True, self.distance[v]
            self.order.push_back(v)
            spend_on_arcs(self.graph, FAR_ARC, 20 + into.start[v + 1] - into.start[v])
            if self.order.size() > MOST_SETTLINGS_PER_NODE * n or (
                self.order.size() % 256 == 0 and self.watch.halted()
            ):
                return False
            for k in range(into.start[v], into.start[v + 1]):
                arc = into.arcs[k]
                u = self.graph.tail[arc]
                reached = here + weight[arc]
                if not floor.empty():
                    reached = max(reached, floor[u])
                if reached < self.distance[u] and u != root:
                    if self.settled[u] and reached >= self.distance[u] - NOISE * (fabs(reached) + fabs(here)):
                        continue
                    self.distance[u], self.next_arc[u], self.settled[u] = reached, arc, False
                    heap.push(Keyed(-reached if potential.empty() else potential[u] - reached, u))
        return True
