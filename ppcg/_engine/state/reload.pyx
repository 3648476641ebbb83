# distutils: language = c++
"""A resource that is checked at a reload before it is emptied, which no plain resource can do."""

cimport cython
from libc.math cimport INFINITY

from ..preprocessing.graph cimport FORWARD
from .kind cimport Kind, Slot


@cython.final
cdef class TripLimits(Kind):
    """As a resource, with its bounds by direction in `least`. At a reload, the value is forward that after
    the emptying, and backward that before it."""

    cdef const double[::1] use
    cdef const double[:, ::1] least
    cdef const unsigned char[::1] is_reload
    cdef double empty
    cdef int root[2]

    is_shadowed = True

    def __init__(self, int source, int target, use, least, is_reload, double empty):
        self.root[0], self.root[1] = source, target
        self.use, self.least, self.is_reload, self.empty = use, least, is_reload, empty
        self.num_values, self.two_way = 1, True

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        state[0].value = self.least[direction, self.root[direction]]

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef double value = before[0].value + self.use[arc]
        if direction != FORWARD and self.is_reload[node]:
            if value + self.empty > 0:
                return INFINITY
            value = -INFINITY
        value = max(value, self.least[direction, node])
        after[0].value = self.empty if direction == FORWARD and self.is_reload[node] else value
        return INFINITY if value + self.least[1 - direction, node] > 0 else 0

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        half[0].value = max(before[0].value + self.use[arc], self.least[FORWARD, node])
