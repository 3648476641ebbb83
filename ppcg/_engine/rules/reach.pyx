# distutils: language = c++
"""What the paths of a network can reach within its resources."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from ..native cimport Heap, Keyed, scramble

cdef int RANDOM_PATHS = 16


cdef inline bint fits(
    double[:, ::1] values, const double[:, ::1] use, const double[:, ::1] lower, const double[:, ::1] upper,
    int tail, int arc, int head,
) noexcept:
    cdef int r
    for r in range(use.shape[0]):
        if max(values[r, tail] + use[r, arc], lower[r, head]) > upper[r, head]:
            return False
    return True


cdef inline void follow(
    double[:, ::1] values, const double[:, ::1] use, const double[:, ::1] lower, int tail, int arc, int head
) noexcept:
    cdef int r
    for r in range(use.shape[0]):
        values[r, head] = max(values[r, tail] + use[r, arc], lower[r, head])


@cython.final
cdef class Reach:
    """For the backward direction, swap `tail` and `head`, and negate and swap the windows."""

    cdef const int[::1] start
    cdef const int[::1] arcs
    cdef const int[::1] head

    def __init__(self, int num_nodes, const int[:] tail, head):
        cdef int[::1] start = np.zeros(num_nodes + 1, np.int32), arcs = np.empty(tail.shape[0], np.int32)
        cdef int v, arc
        for arc in range(tail.shape[0]):
            start[tail[arc]] += 1
        for v in range(num_nodes):
            start[v + 1] += start[v]
        for arc in range(tail.shape[0] - 1, -1, -1):
            start[tail[arc]] -= 1
            arcs[start[tail[arc]]] = arc
        self.start, self.arcs, self.head = start, arcs, head

    def least_values(
        self, int node, double value, const double[::1] use, const double[::1] lower, const double[::1] upper
    ):
        """By node, for walks that leave `node` with `value`; or infinity. No use may be negative."""
        values = np.full(lower.shape[0], INFINITY)
        cdef double[::1] best = values
        cdef Heap heap
        cdef double reached
        cdef int k, v
        if value <= upper[node]:
            best[node] = value
            heap.push(Keyed(-value, node))
        while not heap.empty():
            value, node = -heap.top().first, heap.top().second
            heap.pop()
            for k in range(self.start[node], self.start[node + 1] if value == best[node] else 0):
                v = self.head[self.arcs[k]]
                reached = max(value + use[self.arcs[k]], lower[v])
                if reached < best[v] and reached <= upper[v]:
                    best[v] = reached
                    heap.push(Keyed(-reached, v))
        return values

    def first_steps(
        self, int source, const double[:, ::1] use, const double[:, ::1] lower, const double[:, ::1] upper,
        size_t most,
    ):
        """Breadth first, up to `most` steps that fit the resources, each out of the first path to its tail.

        A row is an arc, and the row of the step before it or -1.
        """
        cdef vector[int] rows, queue
        cdef int[::1] row_into = np.full(lower.shape[1], -2, np.int32)
        cdef double[:, ::1] values = np.array(lower)
        cdef size_t done = 0
        cdef int k, arc, v, node
        row_into[source] = -1
        queue.push_back(source)
        while done < queue.size() and rows.size() < 2 * most:
            node = queue[done]
            done += 1
            for k in range(self.start[node], self.start[node + 1]):
                arc = self.arcs[k]
                v = self.head[arc]
                if fits(values, use, lower, upper, node, arc, v):
                    if row_into[v] == -2:
                        row_into[v] = rows.size() // 2
                        queue.push_back(v)
                        follow(values, use, lower, node, arc, v)
                    rows.push_back(arc)
                    rows.push_back(row_into[node])
        return np.array(rows, np.int32).reshape(-1, 2)[:most]

    def random_paths(
        self, int source, const double[:, ::1] use, const double[:, ::1] lower, const double[:, ::1] upper,
        size_t most,
    ):
        """Rows as those of `first_steps`, of a few paths that go on for as long as they can."""
        cdef vector[int] rows
        cdef int[::1] last_path = np.full(lower.shape[1], -1, np.int32)
        cdef double[:, ::1] values = np.array(lower)
        cdef int path, k, count, first, arc, v, node, row
        for path in range(RANDOM_PATHS):
            node, row = source, -1
            while rows.size() < 2 * most:
                count, last_path[node] = self.start[node + 1] - self.start[node], path
                first = scramble(rows.size() + path + 1) % max(count, 1)
                for k in range(count):
                    arc = self.arcs[self.start[node] + (first + k) % count]
                    v = self.head[arc]
                    if last_path[v] != path and self.start[v] < self.start[v + 1]:
                        if fits(values, use, lower, upper, node, arc, v):
                            break
                else:
                    break
                follow(values, use, lower, node, arc, v)
                rows.push_back(arc)
                rows.push_back(row)
                node, row = v, rows.size() // 2 - 1
        return np.array(rows, np.int32).reshape(-1, 2)
