# distutils: language = c++
"""Pickups and their deliveries."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from ..native cimport lowest_bit
from ..preprocessing.graph cimport FORWARD
from .kind cimport Kind, Slot


@cython.final
cdef class OpenRequests(Kind):
    """The keys have a bit for each request on board: forward on leaving the node, backward on arriving at it.

    `sizes` (loads x requests) and `capacities` limit what is on board together. With a clock, one value is
    the time, which must leave room to close each open request: `deadlines` is by direction, node and request.
    """

    cdef readonly const int[::1] request  # by node, or -1
    cdef readonly const unsigned char[::1] is_pickup
    cdef readonly const double[:, ::1] sizes
    cdef readonly const double[::1] capacities
    cdef const double[::1] use
    cdef const double[:, ::1] least  # by direction and node
    cdef const double[:, :, ::1] deadlines
    cdef int root[2]

    def __init__(
        self, int source, int target, request, is_pickup, sizes, capacities,
        use=None, least=None, deadlines=None,
    ):
        self.root[0], self.root[1] = source, target
        self.request, self.is_pickup, self.sizes, self.capacities = request, is_pickup, sizes, capacities
        self.use, self.least, self.deadlines = use, least, deadlines
        self.num_values = use is not None
        self.num_keys = (self.sizes.shape[1] + 63) // 64
        self.two_way = True

    def partners(self):
        """By node, the other node of its request, or -1."""
        request = np.asarray(self.request)
        pairs = np.argsort(request)[(request < 0).sum():].reshape(-1, 2)
        partner = np.full(len(request), -1)
        partner[pairs] = pairs[:, ::-1]
        return partner.tolist()

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        if self.num_values:
            state[0].value = self.least[direction, self.root[direction]]

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef Slot* keys = after + self.num_values
        cdef int w, request = self.request[node]
        cdef bint opens = False
        cdef uint64_t bit
        for w in range(self.num_keys):
            keys[w] = before[self.num_values + w]
            if keys[w].bits and node == self.root[1 - direction]:
                return INFINITY
        if request >= 0:
            bit = (<uint64_t>1) << (request & 63)
            opens = self.is_pickup[node] == (direction == FORWARD)
            if opens == ((keys[request >> 6].bits & bit) != 0):
                return INFINITY
            keys[request >> 6].bits ^= bit
        if self.num_values:
            after[0].value = max(before[0].value + self.use[arc], self.least[direction, node])
            if not self.is_in_time(direction, node, after[0].value, keys):
                return INFINITY
        return INFINITY if opens and not self.fits(keys) else 0

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        cdef int k
        for k in range(self.num_values + self.num_keys):
            half[k] = after[k] if k < self.num_values else before[k]

    cdef bint is_in_time(self, int direction, int node, double time, const Slot* keys) noexcept nogil:
        cdef uint64_t word
        cdef int w
        for w in range(self.num_keys):
            word = keys[w].bits
            while word:
                if time > self.deadlines[direction, node, 64 * w + lowest_bit(word)]:
                    return False
                word &= word - 1
        return True

    cdef bint fits(self, const Slot* keys) noexcept nogil:
        cdef uint64_t word
        cdef double load
        cdef int k, w
        for k in range(self.capacities.shape[0]):
            load = 0
            for w in range(self.num_keys):
                word = keys[w].bits
                while word:
                    load += self.sizes[k, 64 * w + lowest_bit(word)]
                    word &= word - 1
            if load > self.capacities[k]:
                return False
        return True
