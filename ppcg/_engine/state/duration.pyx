# distutils: language = c++
"""The least duration of a path that may start late (Tilk and Irnich)."""

cimport cython
from libc.math cimport INFINITY

from .kind cimport Kind, Slot

cdef enum:
    SLACK = 0
    SPAN = 1
    HASTE = 2


@cython.final
cdef class LeastDuration(Kind):
    """SPAN is the least duration so far, and HASTE is minus the latest start. Backward, time runs in reverse.

    `least` holds the windows' openings by direction, and `room` the most that SPAN may be at each node.
    The arcs pay for their own use, so `price` is charged only for waiting that no start avoids. Only a half
    for the join uses SLACK; elsewhere it is minus infinity, which fits anything.
    """

    cdef const double[::1] use
    cdef const double[:, ::1] least
    cdef const double[:, ::1] room
    cdef double limit
    cdef double full_price
    cdef double price
    cdef int root[2]

    is_shadowed = True

    def __init__(self, int source, int target, use, least, room, double limit, double price):
        self.root[0], self.root[1] = source, target
        self.use, self.least, self.room, self.limit, self.full_price = use, least, room, limit, price
        self.num_values, self.two_way = 3, True
        self.count_costs(True)

    def count_costs(self, bint count):
        self.price = self.full_price if count else 0
        self.charges_join = self.price > 0
        self.value_prices = [0, self.price, 0]

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        state[HASTE].value = self.least[1 - direction, self.root[direction]]
        state[SLACK].value = -INFINITY

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef double driven = before[SPAN].value + self.use[arc]
        after[SPAN].value = max(driven, before[HASTE].value + self.least[direction, node])
        after[HASTE].value = max(before[HASTE].value, driven + self.least[1 - direction, node])
        after[SLACK].value = -INFINITY
        if after[SPAN].value > self.room[direction, node]:
            return INFINITY
        return self.price * (after[SPAN].value - driven)

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        """The whole lasts for the sum of the spans, or from the latest start to the earliest end."""
        cdef double driven = before[SPAN].value + self.use[arc]
        half[SPAN].value, half[HASTE].value = driven - self.limit, before[HASTE].value - self.limit
        half[SLACK].value = before[HASTE].value - driven

    cdef double join_cost(self, const Slot* half, const Slot* backward) noexcept nogil:
        return self.price * max(half[SLACK].value + backward[HASTE].value - backward[SPAN].value, 0.0)
