# Where a customer or a pair could go in one route, and the tests of such a place.

from libc.math cimport INFINITY
from libc.string cimport memcmp

from ...._engine.state.kind cimport Slot
from .route cimport (
    Route, Stop, advance, append_node, append_stops, begin, charge, last_stop, miss, packing_gain, shortfall
)
from .vehicle cimport Load, Resource, Vehicle


cdef struct Place:
    double cost  # what the plan would cost more, as far as it is known
    const Route* route
    int node
    int after  # the stop that it follows
    int delivery  # a second node, or -1
    int delivery_after  # the route's last stop before it


cdef inline int draft_of(const Place* place, Route* draft) except -1 nogil:
    cdef const Route* route = place.route
    cdef int rest = place.after + 1
    begin(draft, route.vehicle)
    append_stops(draft, route, 1, rest)
    append_node(draft, place.node)
    if place.delivery >= 0:
        append_stops(draft, route, rest, place.delivery_after + 1)
        append_node(draft, place.delivery)
        rest = place.delivery_after + 1
    return append_stops(draft, route, rest, route.stops.size())


cdef inline double loading_cost(
    const Route* route, int node, int delivery, double penalty, double overload_penalty
) noexcept nogil:
    """What the loads of one or two more nodes add to a route's price."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Load* load
    cdef double before, after, cost = 0
    cdef int r
    for r in range(vehicle.num_loads):
        load = &vehicle.loads[r]
        before = route.loads[r]
        after = before + load.amount[node] + (load.amount[delivery] if delivery >= 0 else 0)
        if after > load.limit and after > before:
            cost += overload_penalty * (
                miss(after - load.limit, load.per_unit) - miss(before - load.limit, load.per_unit)
            )
        if vehicle.packing_price:
            cost -= packing_gain(vehicle, load, after) - packing_gain(vehicle, load, before)
        if before < load.minimum:
            cost += penalty * miss(load.minimum - after, load.per_unit)
            cost -= penalty * miss(load.minimum - before, load.per_unit) if route.size else 0
    return cost


cdef inline void narrow(const Route* route, int node, int* first, int* end) noexcept nogil:
    """The stops that a node's windows let it follow."""
    cdef const Resource* resource
    cdef size_t r, width = route.vehicle.resources.size()
    first[0], end[0] = 0, last_stop(route)
    for r in range(width):
        resource = &route.vehicle.resources[r]
        if resource.only_rises:
            while first[0] < end[0] and route.values[(end[0] - 1) * width + r] > resource.upper[node]:
                end[0] -= 1
            while first[0] < end[0] and route.latest[(first[0] + 1) * width + r] < resource.lower[node]:
                first[0] += 1


cdef inline bint fits(const Route* route, const double* values, int tail, int node, int stop) noexcept nogil:
    """Whether resources with these values at `tail` allow `node`, and then the route from `stop` on.

    Both arcs must exist.
    """
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Resource* resource
    cdef size_t r, width = vehicle.resources.size()
    if not width:
        return True
    cdef int arc = vehicle.arc_at[tail * vehicle.width + node]
    cdef int onward = vehicle.arc_at[node * vehicle.width + route.stops[stop].node]
    cdef double value
    vehicle.effort.ticks += 9
    for r in range(width):
        resource = &vehicle.resources[r]
        value = max(values[r] + resource.use[arc], resource.lower[node])
        if value > resource.upper[node] or value + resource.use[onward] > route.latest[stop * width + r]:
            return False
    return True


cdef inline double most_relief(const Route* route, int after, double penalty) noexcept nogil:
    """The most that a change behind a stop can save in charges, and in shortfalls that are not of loads."""
    cdef const Vehicle* vehicle = route.vehicle
    if not route.size or not vehicle.needs_walk:
        return 0
    cdef int last = last_stop(route)
    cdef double relief = route.stops[last].charged - route.stops[after].charged
    if route.violation:
        relief += penalty * shortfall(vehicle, route.values.data() + last * vehicle.resources.size())
    return relief


cdef inline double walk(
    const Place* place, double penalty, double enough, Slot* two_states, double* values, bint* fails_early
) noexcept nogil:
    """The charges and such shortfalls from a place on; infinity if it fails or they reach `enough`.

    Its arcs must exist, and its resources fit. It fails early if it does before the delivery.
    """
    cdef const Route* route = place.route
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Stop* stops = route.stops.data()
    cdef size_t r, slots = vehicle.carried.size, width = vehicle.resources.size()
    cdef const Slot* before = route.states.data() + place.after * slots
    cdef Slot* after = two_states
    cdef int arc, stop = place.after, last = last_stop(route), tail = stops[stop].node, node = place.node
    cdef bint is_due = place.delivery >= 0, has_minimum = False
    cdef double total = 0
    for r in range(width):
        values[r] = route.values[stop * width + r]
        has_minimum |= vehicle.resources[r].minimum > -INFINITY
    while True:
        vehicle.effort.ticks += 4
        if stop > place.after and node == stops[stop].node and tail == stops[stop - 1].node:
            arc = stops[stop].arc
        else:
            arc = vehicle.arc_at[tail * vehicle.width + node]
        total += charge(vehicle, arc, node, before, after)
        if total >= enough or (has_minimum and not advance(vehicle, arc, node, values, values)):
            fails_early[0] = total == INFINITY and is_due
            return INFINITY
        if node == vehicle.target:
            return total + penalty * shortfall(vehicle, values) if has_minimum else total
        if node == stops[stop].node and not is_due and not has_minimum:
            if not slots or memcmp(after, route.states.data() + stop * slots, slots * sizeof(Slot)) == 0:
                return total + stops[last].charged - stops[stop].charged  # the rest is as it was
        before, tail = after, node
        after = two_states + slots if after == two_states else two_states
        if is_due and stop == place.delivery_after:
            node, is_due = place.delivery, False
        else:
            stop += 1
            node = stops[stop].node
