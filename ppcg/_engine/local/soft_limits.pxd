cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..preprocessing.graph cimport Graph, Resource


# What one resource adds to the value of a route.
cdef struct Term:
    double room  # the most that its total may be
    double base  # a typical cost over a typical consumption
    double price
    double slope  # per unit used, where the total is not known
    double below  # per unit of the total up to `room`
    double above  # and beyond it
    double fine  # per unit by which windows are missed
    bint rising
    bint needs_all  # of its suppliers


cdef struct Share:
    int term
    double amount


@cython.final
cdef class SoftLimits:
    cdef Graph graph
    cdef vector[Term] terms  # those with windows, then the others on arcs, then those on nodes
    cdef int num_timed
    cdef int num_on_arcs
    cdef vector[Resource] timed  # without their `use`
    cdef vector[double] table  # per arc, and for a gap: the cost, then the use of each term on arcs
    cdef vector[int] first_share  # per node, and one more
    cdef vector[Share] shares
    cdef vector[vector[int]] suppliers  # per term: the arcs, or the nodes, that lower it
    cdef bint has_minimum
    cdef bint has_pairs
    cdef vector[int] partner  # per node: the other one of its pair, or -1
    cdef vector[char] is_pickup  # per node
    cdef vector[Resource] loads  # of the pairs, which the graph leaves to their rule
    cdef int gap  # stands for an arc that the graph lacks
    cdef double scale  # a typical cost
    cdef double gap_cost
    cdef bint gaps_allowed
    cdef bint insists  # on the nodes that every path visits
    cdef double pace  # at which prices change
    cdef double spread  # of the prices within and beyond a limit
    cdef double thrift  # the share of its price that a resource with windows pays for any use

    cdef int read_pairs(self, requests) except -1
    cdef int read_resources(self) except -1 nogil
    cdef int add_term(self, const Resource* resource) except -1 nogil
    cdef int read_costs(self, const vector[double]& costs) except -1 nogil
    cdef void allow_gaps(self, bint allowed) noexcept nogil
    cdef void vary(self, uint64_t* seed) noexcept nogil
    cdef void loosen(self, double factor) noexcept nogil
    cdef void reset_prices(self) noexcept nogil
    cdef void set_price(self, int r, double price) noexcept nogil
    cdef void adapt(self, const double* excess, double rate) noexcept nogil


cdef inline const double* row_of(SoftLimits limits, int arc) noexcept nogil:
    return limits.table.data() + <size_t>arc * (limits.num_on_arcs + 1)


cdef inline double weight(SoftLimits limits, int arc) noexcept nogil:
    """The arc's cost and priced consumption."""
    cdef const double* row = row_of(limits, arc)
    cdef double total = row[0]
    cdef int r
    for r in range(limits.num_on_arcs):
        total += limits.terms[r].slope * row[r + 1]
    return limits.gap_cost if arc == limits.gap else total


cdef inline double charge(const Term* term, double total, double added) noexcept nogil:
    """What it costs to add to a total."""
    cdef double over = total - term.room
    return term.below * added + (term.above - term.below) * (max(over + added, 0.0) - max(over, 0.0))
