# distutils: language = c++
"""Counts along many routes at once. Route r has the steps starts[r] to starts[r + 1] - 1."""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..._engine.native cimport lowest_bit, scramble

import numpy as np


def route_keys(const int[::1] starts, const int[::1] arcs):
    keys = np.zeros(starts.shape[0] - 1, np.uint64)
    cdef uint64_t[::1] out = keys
    cdef int route, step
    for route in range(out.shape[0]):
        for step in range(starts[route], starts[route + 1]):
            out[route] = scramble(out[route] + arcs[step] + 1)
    return keys


def have_repeats(const int[::1] starts, const int[::1] customers, int size):
    repeats = np.zeros(starts.shape[0] - 1, np.uint8)
    cdef unsigned char[::1] out = repeats
    cdef vector[int] last_route = vector[int](size, -1)
    cdef int route, step
    for route in range(out.shape[0]):
        for step in range(starts[route], starts[route + 1]):
            out[route] |= last_route[customers[step]] == route
            last_route[customers[step]] = route
    return repeats.view(bool)


@cython.final
cdef class NodeSets:
    """Each node has a bit for each set, so an arc's sets are the bits that its two ends share."""

    cdef vector[uint64_t] bits
    cdef size_t words, count

    def __init__(self, const int[::1] sizes, const int[::1] members, int num_nodes):
        cdef size_t number, place = 0
        self.count, self.words = sizes.shape[0], (sizes.shape[0] + 63) // 64
        self.bits.assign(self.words * num_nodes, 0)
        for number in range(self.count):
            for _ in range(sizes[number]):
                self.bits[members[place] * self.words + number // 64] |= <uint64_t>1 << (number % 64)
                place += 1

    def steps_inside(self, const int[::1] starts, const int[::1] heads, const int[::1] sources):
        """Compressed rows: for each route, the sets in which it takes steps, and how many."""
        cdef vector[int] ends = [0], sets, steps, tally = vector[int](self.count, 0)
        cdef int route, step, tail, number
        cdef size_t word, k
        cdef uint64_t shared
        with nogil:
            for route in range(sources.shape[0]):
                tail = sources[route]
                for step in range(starts[route], starts[route + 1]):
                    for word in range(self.words):
                        shared = self.shared(tail, heads[step], word)
                        while shared:
                            number = 64 * word + lowest_bit(shared)
                            shared &= shared - 1
                            if not tally[number]:
                                sets.push_back(number)
                            tally[number] += 1
                    tail = heads[step]
                for k in range(steps.size(), sets.size()):
                    steps.push_back(tally[sets[k]])
                    tally[sets[k]] = 0
                ends.push_back(sets.size())
        return as_array(ends), as_array(sets), as_array(steps)

    def add_to_arcs(self, const int[:, ::1] arcs, const double[::1] values, double[::1] totals):
        """Add each set's value to the totals of the arcs inside it."""
        cdef Py_ssize_t arc
        cdef size_t word
        cdef uint64_t shared
        with nogil:
            for arc in range(arcs.shape[0]):
                for word in range(self.words):
                    shared = self.shared(arcs[arc, 0], arcs[arc, 1], word)
                    while shared:
                        totals[arc] += values[64 * word + lowest_bit(shared)]
                        shared &= shared - 1

    cdef inline uint64_t shared(self, int tail, int head, size_t word) noexcept nogil:
        return self.bits[tail * self.words + word] & self.bits[head * self.words + word]


cdef object as_array(vector[int]& values):
    return np.array(<int[:values.size()]>values.data()) if values.size() else np.zeros(0, np.int32)
