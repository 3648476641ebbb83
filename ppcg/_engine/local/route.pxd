cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..graph cimport Graph
from .neighbours cimport Neighbours
from .soft_limits cimport Share, SoftLimits, charge


# A route as it is kept. `cost` and `excess` hold only after `Route.tally`.
cdef struct Plan:
    vector[int] nodes  # from the source to the target, no identity twice
    vector[int] arcs  # arc p, which may be the gap, leaves node p
    vector[double] total  # per term
    vector[double] excess  # per term: over its limit, or summed over the windows missed
    double cost
    int gaps


# A resource with windows at one position. A value that misses a window is set back to it.
cdef struct Timing:
    double ahead  # the forward value
    double behind  # the backward value
    double missed_before
    double missed_after


@cython.final
cdef class Route:
    cdef Graph graph
    cdef SoftLimits limits
    cdef Neighbours neighbours
    cdef Plan plan
    cdef vector[int] place  # per node, or -1
    cdef vector[char] taken  # per identity
    cdef vector[Timing] timings  # positions x timed terms
    cdef vector[int] new_nodes  # for `splice`: what comes between the two positions
    cdef vector[int] new_arcs  # one more than the nodes
    cdef uint64_t seed
    cdef size_t work

    cdef int clear(self) except -1 nogil
    cdef int restore(self, const Plan& plan) except -1 nogil
    cdef int follow(self, const vector[int]& arcs) except -1 nogil
    cdef int link(self, int before, int after) except -1 nogil
    cdef int splice(self, int before, int after) except -1 nogil
    cdef int cut(self, int before, int after) except -1 nogil
    cdef int schedule(self) except -1 nogil
    cdef void tally(self) noexcept nogil
    cdef double value(self, const Plan& plan) noexcept nogil
    cdef double change(self, int before, int after, double bar) noexcept nogil
    cdef double fines(
        self, int before, int after, const int* nodes, const int* arcs, int size
    ) noexcept nogil
    cdef int short_term(self) noexcept nogil


cdef inline bint is_free(Route route, int node) noexcept nogil:
    return not route.taken[route.graph.identity[node]]


cdef inline int last_place(Route route) noexcept nogil:
    return route.plan.arcs.size()


cdef inline double node_charge(Route route, int node, double sign) noexcept nogil:
    """What the terms on nodes charge for adding a node, or with `sign` -1 for dropping it."""
    cdef double total = 0
    cdef const Share* share
    cdef int k
    for k in range(route.limits.first_share[node], route.limits.first_share[node + 1]):
        share = &route.limits.shares[k]
        total += charge(&route.limits.terms[share.term], route.plan.total[share.term], sign * share.amount)
    return total
