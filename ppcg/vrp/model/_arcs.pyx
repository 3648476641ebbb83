"""Single passes over a type's arcs. At millions of arcs, NumPy's temporaries would cost seconds."""

cimport cython
from libc.math cimport INFINITY, fabs, fmod, rint

import numpy as np

ctypedef unsigned char flag


def usable_arcs(const int[:, ::1] arcs, is_inner, int source, int target):
    """Those that join two inner nodes, or one of them with the source or the target."""
    cdef const flag[::1] inner = is_inner.view(np.uint8)
    usable = np.empty(arcs.shape[0], np.uint8)
    cdef flag[::1] out = usable
    cdef Py_ssize_t arc
    cdef int tail, head
    with nogil:
        for arc in range(arcs.shape[0]):
            tail, head = arcs[arc, 0], arcs[arc, 1]
            if inner[tail]:
                out[arc] = head == target or (inner[head] and head != tail)
            else:
                out[arc] = tail == source and inner[head]
    return usable.view(bool)


def ways_in(const int[:, ::1] arcs, const double[::1] costs, usable, const double[::1] cost_of_leaving):
    """By node: the least cost of an arc into it, with that of leaving its tail; and the least size of one."""
    cdef const flag[::1] is_usable = usable.view(np.uint8)
    cheapest, smallest = np.full((2, cost_of_leaving.shape[0]), INFINITY)
    cdef double[::1] cheapest_view = cheapest, smallest_view = smallest
    cdef Py_ssize_t arc
    cdef int head
    with nogil:
        for arc in range(arcs.shape[0]):
            if is_usable[arc]:
                head = arcs[arc, 1]
                cheapest_view[head] = min(cheapest_view[head], costs[arc] + cost_of_leaving[arcs[arc, 0]])
                if fabs(costs[arc]) < fabs(smallest_view[head]):
                    smallest_view[head] = costs[arc]
    return cheapest, smallest


def common_divisor(const double[::1] values, double scale, double divisor):
    """The greatest of `divisor` and all `values` times `scale`; -1 if one of those is not whole."""
    cdef Py_ssize_t k
    cdef double scaled, whole
    with nogil:
        for k in range(values.shape[0]):
            scaled = fabs(values[k]) * scale
            whole = <double><long long>(scaled + 0.5) if scaled < 1e15 else rint(scaled)
            if fabs(scaled - whole) > 1e-15 * scaled:
                divisor = -1
                break
            while divisor != 1 and whole:
                divisor, whole = whole, remainder(divisor, whole)
    return divisor


cdef inline double remainder(double whole, double divisor) noexcept nogil:
    return <long long>whole % <long long>divisor if max(whole, divisor) < 1e18 else fmod(whole, divisor)


def sorted_starts(const int[:, ::1] arcs, int num_nodes):
    """Where each tail's arcs start, if the arcs are sorted by tail and then by head; or else None."""
    starts = np.zeros(num_nodes + 1, np.int64)
    cdef long long[::1] counts = starts
    cdef long long key, last = -1
    cdef Py_ssize_t arc
    for arc in range(arcs.shape[0]):
        key = <long long>arcs[arc, 0] * num_nodes + arcs[arc, 1]
        if key < last:
            return None
        last = key
        counts[arcs[arc, 0] + 1] += 1
    return starts.cumsum()


@cython.final
cdef class Nearest:
    """Each customer's nearest others, by the cheapest arc either way. Of equals, the lower number wins."""

    cdef double[:, ::1] costs
    cdef int[:, ::1] others
    cdef readonly object customers  # by customer, the nearest first, and then -1

    def __init__(self, int size, int count):
        self.costs = np.full((size, count), INFINITY)
        self.others = self.customers = np.full((size, count), -1, np.int32)

    def add(self, const int[:, ::1] arcs, const double[::1] costs, const int[::1] customer_of):
        cdef Py_ssize_t arc
        cdef int tail, head
        with nogil:
            for arc in range(arcs.shape[0] if self.costs.shape[1] else 0):
                tail, head = customer_of[arcs[arc, 0]], customer_of[arcs[arc, 1]]
                if tail >= 0 and head >= 0 and tail != head:
                    self.offer(tail, head, costs[arc])
                    self.offer(head, tail, costs[arc])

    cdef inline bint is_nearer(self, int customer, int other, double cost, int place) noexcept nogil:
        cdef double known = self.costs[customer, place]
        return cost < known or (cost == known and other < self.others[customer, place])

    cdef inline void offer(self, int customer, int other, double cost) noexcept nogil:
        cdef int k, place = self.costs.shape[1] - 1
        if not self.is_nearer(customer, other, cost, place):
            return
        for k in range(place):
            if self.others[customer, k] == other:
                if not self.is_nearer(customer, other, cost, k):
                    return
                place = k
                break
        while place and self.is_nearer(customer, other, cost, place - 1):
            self.costs[customer, place] = self.costs[customer, place - 1]
            self.others[customer, place] = self.others[customer, place - 1]
            place -= 1
        self.costs[customer, place], self.others[customer, place] = cost, other
