cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ...._engine.state.carried cimport Carried


cdef enum:
    MOST_LOADS = 4  # any more are followed stop by stop


cdef struct Effort:
    double ticks  # counted work, of which one is about a nanosecond while all is in the cache
    uint64_t seed


# A resource that only sums amounts by node, so that a route's total says all.
cdef struct Load:
    const double* amount
    double limit
    double minimum
    double per_unit  # turns an amount into a number of typical stops


# Any other resource, as in `Network`.
cdef struct Resource:
    const double* use
    const double* lower
    const double* upper
    double minimum
    double per_unit
    double tie_price  # of its use, where costs cannot tell routes apart
    bint only_rises


cdef struct Vehicle:
    int number
    int source
    int target
    int least
    int most
    size_t width  # of the matrices
    const float* leaving  # by tail and head: the cheapest arc's `leg`, or infinity
    const float* entering  # by head and tail; in both, cells into the source or out of the target are void
    const int* arc_at  # by tail and head: that arc, or -1
    const int* next_parallel  # by arc, or NULL
    const double* cost  # by arc
    bint legs_are_exact  # whether they are the costs, which then need not be fetched
    double fixed_cost  # the least of the arcs that leave the source
    const float* cheapest_in  # by node
    const int* customer_of  # by node, or -1
    const int* partner  # by node, or -1
    const unsigned char* is_pickup
    const int* identity
    const unsigned char* is_repeatable
    vector[int] stations
    vector[int] reloads  # those of them at which its trips end
    int num_loads
    Load loads[MOST_LOADS]
    double packing_price  # what a full load gains, where costs cannot tell routes apart
    bint may_overload
    vector[Resource] resources
    Carried carried
    bint has_pairs
    bint has_choices  # of stations or parallel arcs, between two customers
    bint needs_walk  # whether only a walk along a route tells its cost
    double step_ticks  # for the kinds, at each stop
    Effort* effort


@cython.final
cdef class Tables:
    cdef Vehicle vehicle
    cdef list held
    cdef readonly object origin
    cdef bint is_flat

    cdef const void* hold(self, array, dtype) except? NULL
    cdef int index_arcs(self, network, const unsigned char[::1] is_closed, poll) except -1
    cdef int add_resource(self, network, int row, double typical_cost) except -1
    cdef int fill_legs(self, poll) except -1
    cdef int fill_entering(self, float* leaving, poll) except -1


cdef inline float leg_of(const Vehicle* vehicle, int tail, int arc) noexcept nogil:
    """What ranks an arc: its cost without the fixed cost, and with the ties broken."""
    cdef double leg = vehicle.cost[arc] - (vehicle.fixed_cost if tail == vehicle.source else 0)
    cdef size_t r
    for r in range(vehicle.resources.size()):
        if vehicle.resources[r].tie_price:
            leg += vehicle.resources[r].tie_price * vehicle.resources[r].use[arc]
    return max(min(leg, 1e36), -1e36)


cdef inline int next_arc(const Vehicle* vehicle, int arc) noexcept nogil:
    """The next with the same ends, or -1."""
    return -1 if vehicle.next_parallel == NULL else vehicle.next_parallel[arc]
