# distutils: language = c++
"""The paths found so far, and the cutoff that the best of them sets."""

cimport cython
from libc.math cimport INFINITY, fabs
from libcpp.algorithm cimport sort

from .graph cimport FORWARD, Resource, arrive, root_value
from .memory cimport penalty_of
from .native cimport Keyed


cdef int broken_resource(Graph graph, const vector[int]& arcs, int count) noexcept nogil:
    """The first of `count` resources that the walk breaks, or -1."""
    cdef Resource* resource
    cdef double value, upper
    cdef size_t k
    cdef int r
    for r in range(count):
        resource = &graph.resources[r]
        value = root_value(graph, resource, FORWARD)
        for k in range(arcs.size()):
            value = arrive(resource, FORWARD, value + resource.use[arcs[k]], graph.head[arcs[k]])
            upper = resource.upper[graph.head[arcs[k]]]
            # Two joined halves add in another order, so a part of the tolerance is allowed once more.
            if value > upper + 4e-10 + 4e-15 * fabs(upper):
                return r
    return -1


@cython.final
cdef class Pool:
    """Keeps the `most` cheapest paths below `threshold`; with `by_node_set`, one for each set of nodes.

    Only a path below `cutoff` is better than `best` by more than rounding, or by `granularity`.
    """

    def __init__(self, Graph graph, SubsetRows rows):
        self.graph = graph
        self.rows = rows

    cdef int reset(self, double threshold, size_t most, bint by_node_set) except -1 nogil:
        self.threshold = self.cutoff = min(threshold, 1e300)  # finite, so that it can be subtracted from
        self.most = most
        self.by_node_set = by_node_set
        self.best.cost = INFINITY
        self.best.arcs.clear()
        self.paths.clear()
        self.place_of.clear()
        return 0

    cdef double cost_of(self, const vector[int]& arcs) except? -1 nogil:
        cdef size_t k, w, node, words = self.rows.words
        cdef double total = 0
        self.odd.assign(words, 0)
        for k in range(arcs.size()):
            total += self.cost[arcs[k]]
            if words:
                node = self.graph.head[arcs[k]]
                total += penalty_of(self.rows, self.odd.data(), &self.rows.members[node * words], 0)
                for w in range(words):
                    self.odd[w] &= self.rows.kept[node * words + w]
                    self.odd[w] ^= self.rows.members[node * words + w]
        return total

    cdef int offer(self, const vector[int]& arcs) except -1 nogil:
        """Take a feasible path. Returns whether it is the best so far."""
        cdef double size = 0, cost = self.cost_of(arcs)
        cdef size_t k
        cdef int place
        if not cost < self.threshold:
            return False
        cdef uint64_t key = self.key_of(arcs)
        if not self.place_of.count(key):
            self.place_of[key] = self.paths.size()
            self.paths.resize(self.paths.size() + 1)
            self.paths.back().cost = INFINITY
        place = self.place_of[key]
        if cost < self.paths[place].cost:
            self.paths[place].cost = cost
            self.paths[place].arcs = arcs
        if self.paths.size() >= 2 * self.most + 16:
            self.trim()
        if cost >= self.best.cost:
            return False
        self.best.cost = cost
        self.best.arcs = arcs
        for k in range(arcs.size()):
            size += fabs(self.cost[arcs[k]])
        self.cutoff = min(self.cutoff, cost - (0.75 * self.granularity if self.granularity else 2e-15 * size))
        return True

    cdef uint64_t key_of(self, const vector[int]& arcs) noexcept nogil:
        cdef uint64_t key = 0
        cdef size_t k
        for k in range(arcs.size()):
            if self.by_node_set:
                key += scramble(self.graph.head[arcs[k]] + 1)
            else:
                key = scramble(key + arcs[k] + 1)
        return key

    cdef int trim(self) except -1 nogil:
        """Sort the paths and keep the best `most`."""
        cdef vector[Keyed] order
        cdef vector[Walk] kept
        cdef size_t k
        for k in range(self.paths.size()):
            order.push_back(Keyed(self.paths[k].cost, k))
        sort(order.begin(), order.end())
        kept.resize(min(order.size(), self.most))
        self.place_of.clear()
        for k in range(kept.size()):
            kept[k].cost = order[k].first
            kept[k].arcs.swap(self.paths[order[k].second].arcs)
            self.place_of[self.key_of(kept[k].arcs)] = k
        self.paths.swap(kept)
        if self.paths.size() == self.most:
            self.threshold = self.paths.back().cost
        return 0
