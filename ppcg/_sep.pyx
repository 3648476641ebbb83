"""Separation kernels. They take the support of a fractional point and know nothing of LPs."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

cdef double NEGLIGIBLE = 1e-9


@cython.final
cdef class MinCut:
    """Minimum cuts in one small graph, by shortest augmenting paths.

    Edge e is the residual arcs 2e (tail to head) and 2e + 1. A node's reward is its excess: flow goes from
    nodes with a positive excess to nodes with a negative one, which saves a super source and sink.
    """

    cdef int num_nodes, sink
    cdef int[::1] first, following, head, queue, entered_by
    cdef double[::1] residual, excess
    cdef unsigned char[::1] reached

    def __init__(self, int num_nodes, const int[::1] tails, const int[::1] heads, int sink):
        cdef int arc, size = 2 * tails.shape[0]
        self.num_nodes, self.sink = num_nodes, sink
        self.first, self.queue, self.entered_by = np.full((3, num_nodes), -1, np.int32)
        self.following, self.head = np.empty((2, size), np.int32)
        self.residual, self.excess = np.empty(size), np.empty(num_nodes)
        self.reached = np.empty(num_nodes, np.uint8)
        for arc in range(size):
            self.head[arc] = tails[arc >> 1] if arc & 1 else heads[arc >> 1]
        for arc in range(size):
            self.following[arc] = self.first[self.head[arc ^ 1]]
            self.first[self.head[arc ^ 1]] = arc

    def light_sets(
        self,
        const double[::1] forward,
        const double[::1] backward,
        const double[::1] reward,
        const int[::1] anchors,
        const double[::1] limits,
    ):
        """For each anchor, the set around it and without the sink of least capacity out minus reward inside.

        Returns the sets whose value is below their anchor's limit, as rows of flags, and those values.
        """
        cdef int e, k, v, count = 0
        cdef double value, base = 0
        sets, values = np.empty((anchors.shape[0], self.num_nodes), np.uint8), np.empty(anchors.shape[0])
        cdef unsigned char[:, ::1] sets_view = sets
        cdef double[::1] values_view = values
        cdef double[::1] shared_residual = np.empty(self.residual.shape[0])
        cdef double[::1] shared_excess = np.empty(self.num_nodes)
        with nogil:
            for e in range(forward.shape[0]):
                self.residual[2 * e], self.residual[2 * e + 1] = forward[e], backward[e]
            for v in range(self.num_nodes):
                self.excess[v] = -INFINITY if v == self.sink else reward[v]
                base -= max(self.excess[v], 0.0)
            base += self._push(INFINITY)
            shared_residual[:] = self.residual
            shared_excess[:] = self.excess
            for k in range(anchors.shape[0]):
                self.residual[:] = shared_residual
                self.excess[:] = shared_excess
                value = base - min(self.excess[anchors[k]], 0.0)
                self.excess[anchors[k]] = INFINITY
                value += self._push(limits[k] - value)
                if value < limits[k]:
                    sets_view[count, :] = self.reached
                    values_view[count] = value
                    count += 1
        return sets[:count].view(bool), values[:count]

    cdef double _push(self, double enough) noexcept nogil:
        """Send flow until it is `enough` or is blocked; then `reached` is the source side of the cut."""
        cdef double amount, total = 0
        cdef int v, end
        while total < enough:
            end = self._search()
            if end < 0:
                break
            amount, v = -self.excess[end], end
            while self.entered_by[v] >= 0:
                amount = min(amount, self.residual[self.entered_by[v]])
                v = self.head[self.entered_by[v] ^ 1]
            amount = min(amount, self.excess[v])
            self.excess[v] -= amount
            self.excess[end] += amount
            while self.entered_by[end] >= 0:
                self.residual[self.entered_by[end]] -= amount
                self.residual[self.entered_by[end] ^ 1] += amount
                end = self.head[self.entered_by[end] ^ 1]
            total += amount
        return total

    cdef int _search(self) noexcept nogil:
        cdef int v, arc, size = 0, done = 0
        for v in range(self.num_nodes):
            self.reached[v] = self.excess[v] > NEGLIGIBLE
            if self.reached[v]:
                self.entered_by[v], self.queue[size] = -1, v
                size += 1
        while done < size:
            arc = self.first[self.queue[done]]
            done += 1
            while arc >= 0:
                v = self.head[arc]
                if not self.reached[v] and self.residual[arc] > NEGLIGIBLE:
                    self.reached[v], self.entered_by[v], self.queue[size] = True, arc, v
                    size += 1
                    if self.excess[v] < -NEGLIGIBLE:
                        return v
                arc = self.following[arc]
        return -1


def heavy_triples(const unsigned char[:, ::1] visits, const double[::1] weights, double limit):
    """For each pair of nodes, the third with which the pieces that visit two of the three weigh most.

    `visits` is nodes x pieces. Returns the sorted triples that weigh more than `limit`, and their weights.
    """
    cdef int a, b, c, p, third, count = 0, num_nodes = visits.shape[0], num_pieces = visits.shape[1]
    cdef double both, weight, best
    triples, totals = np.empty((num_nodes * num_nodes, 3), np.int32), np.empty(num_nodes * num_nodes)
    cdef int[:, ::1] triples_view = triples
    cdef double[::1] totals_view = totals
    with nogil:
        for a in range(num_nodes):
            for b in range(a):
                both = 0
                for p in range(num_pieces):
                    both += weights[p] * (visits[a, p] & visits[b, p])
                if 3 * both <= limit:  # one pair of a heavy triple carries a third of it
                    continue
                best, third = limit, -1
                for c in range(num_nodes):
                    weight = both
                    for p in range(num_pieces):
                        weight += weights[p] * (visits[c, p] & (visits[a, p] ^ visits[b, p]))
                    if weight > best and c != a and c != b:
                        best, third = weight, c
                if third >= 0:
                    triples_view[count, 0], triples_view[count, 1], triples_view[count, 2] = a, b, third
                    totals_view[count] = best
                    count += 1
    return np.sort(triples[:count], axis=1), totals[:count]


cdef enum:
    LONGEST_STRETCH = 64  # arcs; the tree cuts off a longer one when it meets it whole
    STEPS_PER_START = 500


@cython.final
cdef class LateStretches:
    """Finds stretches of a fractional point at whose end one resource passes its bound.

    A stretch v1 ... vk is entered by any arc that reaches v1 no sooner than a given arc, and is left by any
    arc that is then too late. Its excess is the flow on all those arcs and its own, minus y(v1) ... y(vk).
    """

    cdef const int[::1] first_out, heads
    cdef const double[::1] flow, use, visited, lower, upper
    cdef unsigned char[::1] on_stretch
    cdef int stretch[LONGEST_STRETCH]
    cdef int best_stretch[LONGEST_STRETCH]
    cdef int best_length, steps_left
    cdef double best_excess, best_value

    def __init__(self, first_out, heads, flow, use, visited, lower, upper):
        """The arcs are sorted by tail; node v has those from first_out[v] to first_out[v + 1] - 1."""
        self.first_out, self.heads, self.flow, self.use = first_out, heads, flow, use
        self.visited, self.lower, self.upper = visited, lower, upper
        self.on_stretch = np.zeros(len(visited), np.uint8)

    def search(self, const double[::1] arrival, double least_excess):
        """Given each arc's soonest arrival, lists (excess, entering arc, arcs, value at the last node)."""
        cdef int a, b
        cdef double entering
        found = []
        for a in range(self.heads.shape[0]):
            self.best_excess, self.best_length, self.steps_left = least_excess, -1, STEPS_PER_START
            with nogil:
                entering = 0
                for b in range(self.heads.shape[0]):
                    if self.heads[b] == self.heads[a] and arrival[b] >= arrival[a]:
                        entering += self.flow[b]
                self._extend(self.heads[a], arrival[a], entering, 0)
            if self.best_length >= 0:
                arcs = [self.best_stretch[b] for b in range(self.best_length)]
                found.append((self.best_excess, a, arcs, self.best_value))
        return found

    cdef void _extend(self, int node, double value, double excess, int length) noexcept nogil:
        # `excess` counts the arcs into `node` but not yet the node; it never grows along the stretch.
        cdef int a, head
        cdef double late = excess - self.visited[node]
        self.steps_left -= 1
        for a in range(self.first_out[node], self.first_out[node + 1]):
            if value + self.use[a] > self.upper[self.heads[a]]:
                late += self.flow[a]
        if late > self.best_excess + NEGLIGIBLE:
            self.best_excess, self.best_length, self.best_value = late, length, value
            for a in range(length):
                self.best_stretch[a] = self.stretch[a]
        if length == LONGEST_STRETCH:
            return
        self.on_stretch[node] = True
        for a in range(self.first_out[node], self.first_out[node + 1]):
            head, late = self.heads[a], excess - self.visited[node] + self.flow[a]
            if late > self.best_excess + NEGLIGIBLE and self.steps_left > 0 and not self.on_stretch[head]:
                self.stretch[length] = a
                self._extend(head, max(value + self.use[a], self.lower[head]), late, length + 1)
        self.on_stretch[node] = False
