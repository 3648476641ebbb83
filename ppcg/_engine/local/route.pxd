cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..preprocessing.graph cimport Graph
from .neighbours cimport Neighbours, arc_between
from .soft_limits cimport Share, SoftLimits, charge, row_of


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
    cdef int put(self, int node, int before) except -1 nogil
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


cdef inline void count_node(Route route, int node, double sign) noexcept nogil:
    cdef int k
    for k in range(route.limits.first_share[node], route.limits.first_share[node + 1]):
        route.plan.total[route.limits.shares[k].term] += sign * route.limits.shares[k].amount


cdef inline void count_arc(Route route, int arc, int sign) noexcept nogil:
    cdef const double* row = row_of(route.limits, arc)
    cdef int r
    route.plan.gaps += sign * (arc == route.limits.gap)
    for r in range(route.limits.num_on_arcs):
        route.plan.total[r] += sign * row[r + 1]


cdef inline double all_fines(Route route) noexcept nogil:
    cdef double total = 0
    cdef int r
    for r in range(route.limits.num_timed):
        total += route.limits.terms[r].fine * route.plan.excess[r]
    return total


cdef inline double detour_change(Route route, int first, int second, int direct, int sign) noexcept nogil:
    """What it adds, fines apart, to take two arcs in place of one; or with `sign` -1 one in place of two."""
    cdef const double* one = row_of(route.limits, first)
    cdef const double* two = row_of(route.limits, second)
    cdef const double* old = row_of(route.limits, direct)
    cdef int r, gap = route.limits.gap
    cdef double change = sign * (one[0] + two[0] - old[0])
    for r in range(route.limits.num_on_arcs):
        change += charge(
            &route.limits.terms[r], route.plan.total[r], sign * (one[r + 1] + two[r + 1] - old[r + 1])
        )
    return change + sign * (<int>(first == gap) + (second == gap) - (direct == gap)) * route.limits.gap_cost


cdef inline int shortcut(Route route, int position) noexcept nogil:
    """The arc that passes a position by."""
    return arc_between(route.neighbours, route.plan.nodes[position - 1], route.plan.nodes[position + 1])


cdef inline double shortcut_change(Route route, int position) noexcept nogil:
    cdef const int* arcs = route.plan.arcs.data()
    return detour_change(route, arcs[position - 1], arcs[position], shortcut(route, position), -1)


cdef inline bint is_stray(Route route, int node) noexcept nogil:
    """Whether a node of the route has a partner that is missing, or on the wrong side of it."""
    cdef int partner = route.limits.partner[node]
    if partner < 0:
        return False
    cdef int there = route.place[partner]
    return there < 0 or (there > route.place[node]) != route.limits.is_pickup[node]
