# distutils: language = c++
"""The engine's own copy of a network, with windows tightened and unusable arcs marked."""

cimport cython
from libc.math cimport fabs, floor

from ..chores cimport ARC, FAR_ARC, spend
from ..native cimport Heap, Keyed


cdef inline bint is_whole(double value) noexcept nogil:
    return fabs(value) < 1e12 and <long long>value == value


@cython.final
cdef class Graph:
    """Every resource here has upper bounds only: a minimum is a limit on a negated copy.

    It is ready once `build` says so.
    """

    def __init__(self, network, const int[::1] identity, Watch watch):
        cdef const unsigned char[::1] repeatable
        cdef int v
        cdef double stations = 0
        self.num_nodes, self.num_arcs = network.num_nodes, len(network.tail)
        self.source, self.target = network.source, network.target
        self.has_copies = identity is not None
        self.identity.resize(self.num_nodes)
        for v in range(self.num_nodes):
            self.identity[v] = identity[v] if self.has_copies else v
        self.repeatable.assign(self.num_nodes, False)
        if network.repeatable is not None:
            repeatable = network.repeatable.view("uint8")
            for v in range(self.num_nodes):
                self.repeatable[v] = repeatable[v]
                stations += repeatable[v]
        self.has_repeatable = stations > 0
        self.most_arcs = <int>min((self.num_nodes - stations - 1) * (stations + 1), 1e9)
        self.is_sparse = self.num_nodes > max(256, self.num_arcs // 16)
        self.watch, self.steps_left = watch, self.steps(network)

    cdef bint build(self) except -1:
        """Go on building until the watch halts. Returns whether the graph is ready for use."""
        for _ in self.steps_left:
            if self.watch.halted():
                return False
        return True

    def steps(self, network):
        """Each takes about one pass over the arcs."""
        cdef size_t r
        cdef int direction
        cdef bint is_done, has_dropped = False
        self.copy_arcs(network.tail, network.head)
        self.resources.reserve(2 * len(network.use) + 2)
        for r in range(<size_t>len(network.use)):
            yield
            self.add_resource(r, network.use[r], network.lower[r], network.upper[r], network.minimum[r])
        for direction in range(2):
            yield
            with nogil:
                self.index_arcs(direction)
        # Shrink each rising resource's windows to what a path can reach, and drop arcs that miss them.
        for r in range(self.resources.size()):
            if not self.resources[r].rising:
                continue
            for direction in range(2):
                is_done = False
                while not is_done:
                    yield
                    with nogil:
                        is_done = self.tighten_side(&self.resources[r], direction)
            has_dropped |= self.drop_misfits(&self.resources[r])
        for direction in range(2 if has_dropped else 0):
            yield
            with nogil:
                self.index_arcs(direction)

    cdef int copy_arcs(self, const int[::1] tail, const int[::1] head) except -1:
        cdef int a
        if self.num_arcs:
            self.tail.assign(&tail[0], &tail[0] + self.num_arcs)
            self.head.assign(&head[0], &head[0] + self.num_arcs)
        self.usable.resize(self.num_arcs)
        for a in range(self.num_arcs):
            self.usable[a] = self.identity[tail[a]] != self.identity[head[a]]
        spend(self.watch, ARC, 4 * <size_t>self.num_arcs)
        return 0

    cdef int add_resource(
        self, int row, const double[::1] use, const double[::1] lower, const double[::1] upper, double minimum
    ) except -1:
        cdef int v, a, n = self.num_nodes
        cdef bint rising = True, whole = True, waits = False, uniform = True, limited = False
        cdef Resource* resource
        for a in range(self.num_arcs):
            rising &= use[a] >= 0
            whole &= is_whole(use[a])
        for v in range(n):
            whole &= lower[v] == -INFINITY or is_whole(lower[v])
            waits |= v != self.source and lower[v] > -INFINITY
            uniform &= upper[v] == upper[self.target]
            limited |= upper[v] < INFINITY

        self.resources.resize(self.resources.size() + 1)
        resource = &self.resources.back()
        resource.row = row
        resource.rising, resource.whole, resource.plain = rising, whole, uniform and not waits
        resource.lower.resize(n)
        resource.upper.resize(n)
        if self.num_arcs:
            resource.use.assign(&use[0], &use[0] + self.num_arcs)
        spend(self.watch, ARC, 4 * <size_t>self.num_arcs)
        for v in range(n):
            resource.lower[v] = lower[v]
            resource.upper[v] = floor(upper[v]) if whole else upper[v]
        # A window can open above the limit. No extension would notice that at the source or the target.
        for v in (self.source, self.target):
            if resource.lower[v] > resource.upper[v]:
                self.usable.assign(self.num_arcs, False)
        if not limited:
            self.resources.pop_back()
        if minimum == -INFINITY or (rising and minimum <= lower[self.source]):
            return 0

        self.resources.resize(self.resources.size() + 1)
        resource = &self.resources.back()
        resource.row = -1
        resource.rising = resource.whole = resource.plain = False
        resource.use.resize(self.num_arcs)
        for a in range(self.num_arcs):
            resource.use[a] = -use[a]
        # A rising resource that has met its minimum gains nothing from more, so such labels are alike.
        resource.lower.assign(n, -minimum if rising and not waits else -INFINITY)
        resource.upper.assign(n, -lower[self.source] if rising and not waits else INFINITY)
        resource.lower[self.source] = -lower[self.source]
        resource.upper[self.target] = -minimum
        if waits:
            resource.cap.resize(n)
            for v in range(n):
                resource.cap[v] = -lower[v]
        return 0

    cdef int index_arcs(self, int direction) except -1 nogil:
        cdef const int* ends = self.tail.data() if direction == FORWARD else self.head.data()
        cdef Adjacency* leaving = &self.leaving[direction]
        cdef int a, v
        leaving.start.assign(self.num_nodes + 1, 0)
        for a in range(self.num_arcs):
            leaving.start[ends[a]] += self.usable[a]
        for v in range(self.num_nodes):
            leaving.start[v + 1] += leaving.start[v]
        leaving.arcs.resize(leaving.start[self.num_nodes])
        for a in range(self.num_arcs - 1, -1, -1):
            if self.usable[a]:
                leaving.start[ends[a]] -= 1
                leaving.arcs[leaving.start[ends[a]]] = a
        spend(self.watch, FAR_ARC, self.num_arcs)
        return 0

    cdef bint drop_misfits(self, const Resource* resource) noexcept nogil:
        """Returns whether there were any."""
        cdef int a, u, v
        cdef bint fits, dropped = False
        for a in range(self.num_arcs):
            u = self.tail[a]
            v = self.head[a]
            fits = (
                (resource.lower[u] <= resource.upper[u]) & (resource.lower[v] <= resource.upper[v])
                & (resource.lower[u] + resource.use[a] <= resource.upper[v])
            )
            dropped |= not fits
            self.usable[a] &= fits
        spend(self.watch, ARC, 2 * <size_t>self.num_arcs)
        return dropped

    cdef int tighten_side(self, Resource* resource, int direction) except -1 nogil:
        """Dijkstra's algorithm. A node out of reach gets an empty window. False if the watch has halted."""
        cdef Adjacency* leaving = &self.leaving[direction]
        cdef vector[double] best
        cdef Heap heap
        cdef int k, a, v, u = self.source if direction == FORWARD else self.target
        cdef unsigned int settled = 0
        cdef double value, reached
        best.assign(self.num_nodes, 1e300)
        best[u] = least_value(resource, direction, u)
        heap.push(Keyed(-best[u], u))
        while not heap.empty():
            value = -heap.top().first
            u = heap.top().second
            heap.pop()
            if value > best[u]:
                continue
            settled += 1
            if settled % 4096 == 0 and self.watch.halted():
                return False
            for k in range(leaving.start[u], leaving.start[u + 1]):
                a = leaving.arcs[k]
                v = far_end(self, direction, a)
                reached = max(value + resource.use[a], least_value(resource, direction, v))
                if reached < best[v] and reached <= most_value(resource, direction, v) and self.usable[a]:
                    best[v] = reached
                    heap.push(Keyed(-reached, v))
        for v in range(self.num_nodes):
            if direction == FORWARD:
                resource.lower[v] = best[v]
            else:
                resource.upper[v] = -best[v]
        spend(self.watch, FAR_ARC, self.num_arcs + 20 * <size_t>settled)
        return True
