# distutils: language = c++
"""Costs for being late."""

cimport cython

from .kind cimport Kind, Slot


@cython.final
cdef class LateCosts(Kind):
    """The value is the time. Each arc has `paid` for the lateness that it cannot avoid."""

    cdef const double[::1] use
    cdef const double[::1] earliest
    cdef const double[::1] due
    cdef const double[::1] price
    cdef const double[::1] paid
    cdef int source
    cdef bint is_free

    def __init__(self, int source, use, earliest, due, price, paid):
        self.source, self.use, self.earliest = source, use, earliest
        self.due, self.price, self.paid = due, price, paid
        self.num_values = 1

    def begin_call(self, bint counts_costs):
        self.is_free = not counts_costs

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        state[0].value = self.earliest[self.source]

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        if self.is_free:
            after[0] = before[0]
            return 0
        after[0].value = max(before[0].value + self.use[arc], self.earliest[node])
        return max(self.price[node] * max(after[0].value - self.due[node], 0.0) - self.paid[arc], 0.0)
