# distutils: language = c++
"""The least duration of a path that may start late (Tilk and Irnich).

Its cost and its limit are two kinds, since the cost alone leaves far fewer labels and most limits seldom
bind. Backward, time runs in reverse. `least` holds the windows' openings by direction.
"""

cimport cython
from libc.math cimport INFINITY

from .kind cimport Kind, Slot

cdef enum:
    SPAN = 0
    HASTE = 1


@cython.final
cdef class Waiting(Kind):
    """The arcs pay for their own use, so `price` is charged only for waiting that no start avoids.

    The value is minus the latest time at which the path can be at its node without more waiting. A path that
    must be there a unit earlier waits at most a unit more, so it is a soft value. Times beyond `horizon`,
    by direction, are all alike, as no window opens later.
    """

    cdef const double[::1] use
    cdef const double[:, ::1] least
    cdef double price
    cdef double horizon[2]
    cdef int root[2]

    is_shadowed = True

    def __init__(self, int source, int target, use, least, horizon, double price):
        self.root[0], self.root[1] = source, target
        self.use, self.least, self.horizon = use, least, horizon
        self.price = self.value_price = price
        self.num_values, self.two_way = 1, True

    def begin_call(self, bint counts_costs):
        self.value_price = self.price if counts_costs else 0

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        state[0].value = max(self.least[1 - direction, self.root[direction]], -self.horizon[direction])

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef double arrival = self.use[arc] - before[0].value, opening = self.least[direction, node]
        cdef double closing = min(-self.least[1 - direction, node], self.horizon[direction])
        after[0].value = -max(min(arrival, closing), opening)
        return self.value_price * max(opening - arrival, 0.0)

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        half[0].value = before[0].value - self.use[arc]


@cython.final
cdef class LongestDuration(Kind):
    """SPAN is the least duration so far, and HASTE is minus the latest start. `room` holds the most that SPAN
    may be at each node."""

    cdef const double[::1] use
    cdef const double[:, ::1] least
    cdef const double[:, ::1] room
    cdef double limit
    cdef int root[2]

    is_shadowed = True

    def __init__(self, int source, int target, use, least, room, double limit):
        self.root[0], self.root[1] = source, target
        self.use, self.least, self.room, self.limit = use, least, room, limit
        self.num_values, self.two_way = 2, True

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        state[HASTE].value = self.least[1 - direction, self.root[direction]]

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef double driven = before[SPAN].value + self.use[arc]
        after[SPAN].value = max(driven, before[HASTE].value + self.least[direction, node])
        after[HASTE].value = max(before[HASTE].value, driven + self.least[1 - direction, node])
        return INFINITY if after[SPAN].value > self.room[direction, node] else 0

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        """The whole lasts for the sum of the spans, or from the latest start to the earliest end."""
        half[SPAN].value = before[SPAN].value + self.use[arc] - self.limit
        half[HASTE].value = before[HASTE].value - self.limit
