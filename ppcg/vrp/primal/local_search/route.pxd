from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ...._engine.state.carried cimport extend_state
from ...._engine.state.kind cimport Slot
from .vehicle cimport MOST_LOADS, Load, Resource, Vehicle, leg_of


cdef struct Stop:
    int node
    float leg  # of the arc that leads here
    int arc  # or -1 if there is none
    double cost  # of that arc
    double charged  # by the kinds, up to here


cdef struct Route:
    const Vehicle* vehicle
    int size  # in customers; a route with none is not driven
    double loads[MOST_LOADS]
    double cost
    double tie_cost
    double violation  # of the loads' limits and of all minimums, in typical stops
    uint64_t stamp  # equal only for copies
    vector[Stop] stops  # from the source to the target
    vector[double] values  # by stop and resource
    vector[double] latest  # likewise: the most that leaves the rest of the route feasible
    vector[Slot] states  # by stop, of the kinds


cdef int make_blank(Route* route, const Vehicle* vehicle) except -1 nogil
cdef int trace(Route* route, const Route* like) except -1 nogil
cdef int append_stops(Route* draft, const Route* route, int first, int end) except -1 nogil


cdef inline int last_stop(const Route* route) noexcept nogil:
    return <int>route.stops.size() - 1


cdef inline int customer_at(const Route* route, int stop) noexcept nogil:
    return route.vehicle.customer_of[route.stops[stop].node]


cdef inline int stop_of(const Route* route, int customer) noexcept nogil:
    """The route must visit it."""
    cdef int stop = 1
    while customer_at(route, stop) != customer:
        stop += 1
    return stop


cdef inline int begin(Route* draft, const Vehicle* vehicle) except -1 nogil:
    """A draft is a route of which only the stops are written, until `trace` completes it."""
    draft.vehicle = vehicle
    draft.stops.clear()
    draft.stops.push_back(Stop(vehicle.source, 0, -1, 0, 0))
    return 0


cdef inline int append_node(Route* draft, int node) except -1 nogil:
    """By the cheapest arc."""
    cdef const Vehicle* vehicle = draft.vehicle
    cdef int tail = draft.stops.back().node
    cdef int arc = vehicle.arc_at[tail * vehicle.width + node]
    cdef float leg = vehicle.leaving[tail * vehicle.width + node]
    cdef double cost = (vehicle.fixed_cost if tail == vehicle.source else 0) + leg
    if not vehicle.legs_are_exact and arc >= 0:
        cost = vehicle.cost[arc]
    draft.stops.push_back(Stop(node, leg, arc, cost, 0))
    return 0


cdef inline int append_arc(Route* draft, int arc, int node) except -1 nogil:
    cdef float leg = leg_of(draft.vehicle, draft.stops.back().node, arc)
    draft.stops.push_back(Stop(node, leg, arc, draft.vehicle.cost[arc], 0))
    return 0


cdef inline bint advance(
    const Vehicle* vehicle, int arc, int node, const double* before, double* after
) noexcept nogil:
    """Take the resources along an arc. Returns whether they stay within their bounds."""
    cdef const Resource* resource
    cdef size_t r
    for r in range(vehicle.resources.size()):
        resource = &vehicle.resources[r]
        after[r] = max(before[r] + resource.use[arc], resource.lower[node])
        if after[r] > resource.upper[node]:
            return False
    return True


cdef inline double charge(
    const Vehicle* vehicle, int arc, int node, const Slot* before, Slot* after
) noexcept nogil:
    """Take the kinds along an arc. Returns what they charge, or infinity."""
    vehicle.effort.ticks += vehicle.step_ticks
    return extend_state(&vehicle.carried, 0, arc, node, before, after)


cdef inline double miss(double amount, double per_unit) noexcept nogil:
    """The violation for missing a bound by so much. The smallest miss is not free."""
    return 0.1 + amount * per_unit if amount > 0 else 0


cdef inline double packing_gain(const Vehicle* vehicle, const Load* load, double total) noexcept nogil:
    """It grows with the square, so that a full and an empty vehicle beat two that are half full."""
    if not vehicle.packing_price or total <= 0:
        return 0
    cdef double share = total / load.limit if total < load.limit else 1
    return vehicle.packing_price * share * share


cdef inline double shortfall(const Vehicle* vehicle, const double* values) noexcept nogil:
    """The violation of the resources' minimums by these values at the target."""
    cdef double total = 0
    cdef size_t r
    for r in range(vehicle.resources.size()):
        total += miss(vehicle.resources[r].minimum - values[r], vehicle.resources[r].per_unit)
    return total
