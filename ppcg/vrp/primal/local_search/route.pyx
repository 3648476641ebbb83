# distutils: language = c++
"""A route, with what lets a change to it be judged without a walk from the source.

A route always keeps to its arcs, windows and rules. Only loads and minimums may be violated, at a price.
"""

from libc.string cimport memcpy

from ...._engine.state.carried cimport start_state

cdef double ROUTE_TICKS = 45, STOP_TICKS = 2.5, VALUE_TICKS = 4


cdef int make_blank(Route* route, const Vehicle* vehicle) except -1 nogil:
    """The route of a vehicle that stays at home, into which a first customer can be inserted."""
    cdef size_t r, count = vehicle.resources.size()
    cdef int k
    begin(route, vehicle)
    route.stops.push_back(Stop(vehicle.target, 0, -1, 0, 0))
    route.size, route.cost, route.tie_cost, route.violation = 0, 0, 0, 0
    for k in range(vehicle.num_loads):
        route.loads[k] = vehicle.loads[k].amount[vehicle.target]
    route.values.assign(2 * count, 0)
    route.latest.assign(2 * count, 0)
    for r in range(count):
        route.values[r] = vehicle.resources[r].lower[vehicle.source]
        route.latest[count + r] = vehicle.resources[r].upper[vehicle.target]
    route.states.resize(2 * vehicle.carried.size)
    start_state(&vehicle.carried, 0, route.states.data())
    return 0


cdef int append_stops(Route* draft, const Route* route, int first, int end) except -1 nogil:
    """Those of another route, from `first` to before `end`, by their own arcs where that can be."""
    cdef bint is_alike = draft.vehicle == route.vehicle
    cdef size_t size
    while first < end and not (is_alike and draft.stops.back().node == route.stops[first - 1].node):
        append_node(draft, draft.vehicle.target if first == last_stop(route) else route.stops[first].node)
        first += 1
    if first < end:
        size = draft.stops.size()
        draft.stops.resize(size + end - first)
        memcpy(&draft.stops[size], &route.stops[first], (end - first) * sizeof(Stop))
    return 0


cdef int trace(Route* route, const Route* like) except -1 nogil:
    """Complete a draft, and return whether it is a route. It needs a customer.

    `like` is a route of the same vehicle, perhaps the blank. Their common beginning is not walked again.
    """
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Stop* stops = route.stops.data()
    cdef int k, size = 0, shared = 1, count = route.stops.size()
    cdef double cost = 0
    vehicle.effort.ticks += ROUTE_TICKS + STOP_TICKS * count
    for k in range(1, count):
        cost += stops[k].cost
        size += vehicle.customer_of[stops[k].node] >= 0
    if cost == INFINITY or not size or (size < count - 2 and repeats_wrongly(route)):
        return False
    route.size, route.cost, route.tie_cost, route.violation = size, cost, 0, 0
    if vehicle.needs_walk or not vehicle.resources.empty():
        while shared < min(count, last_stop(like)) and stops[shared].arc == like.stops[shared].arc:
            shared += 1
        if not trace_resources(route, like, shared) or not trace_kinds(route, like, shared):
            return False
    sum_loads(route)
    return True


cdef bint repeats_wrongly(const Route* route) noexcept nogil:
    """Whether a station comes again too soon, or though this vehicle may not repeat it or its group."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef int k, other, node
    for k in range(1, last_stop(route)):
        node = route.stops[k].node
        if vehicle.is_repeatable[node]:
            other = k - 1
            while vehicle.is_repeatable[route.stops[other].node]:
                if route.stops[other].node == node:
                    return True
                other -= 1
        elif vehicle.customer_of[node] < 0:
            for other in range(1, last_stop(route)):
                if other != k and vehicle.identity[route.stops[other].node] == vehicle.identity[node]:
                    return True
    return False


cdef int trace_resources(Route* route, const Route* like, int shared) except -1 nogil:
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Stop* stops = route.stops.data()
    cdef const Resource* resource
    cdef int k, r, last = last_stop(route), width = vehicle.resources.size()
    cdef double most
    if not width:
        return True
    vehicle.effort.ticks += VALUE_TICKS * width * (last + 2)
    route.values.resize((last + 1) * width)
    route.latest.resize((last + 1) * width)
    cdef double* values = route.values.data()
    memcpy(values, like.values.data(), shared * width * sizeof(double))
    for k in range(shared, last + 1):
        if not advance(vehicle, stops[k].arc, stops[k].node, values + (k - 1) * width, values + k * width):
            return False
    for r in range(width):
        resource = &vehicle.resources[r]
        most = INFINITY
        for k in range(last, 0, -1):
            most = min(most, resource.upper[stops[k].node])
            route.latest[k * width + r] = most
            most -= resource.use[stops[k].arc]
        for k in range(1, last + 1 if resource.tie_price else 0):
            route.tie_cost += resource.tie_price * resource.use[stops[k].arc]
    route.violation += shortfall(vehicle, values + last * width)
    return True


cdef int trace_kinds(Route* route, const Route* like, int shared) except -1 nogil:
    cdef const Vehicle* vehicle = route.vehicle
    cdef Stop* stops = route.stops.data()
    cdef int k, width = vehicle.carried.size
    if vehicle.carried.parts.empty():
        return True
    route.states.resize(route.stops.size() * width)
    cdef Slot* states = route.states.data()
    if width:
        memcpy(states, like.states.data(), shared * width * sizeof(Slot))
    for k in range(shared):
        stops[k].charged = like.stops[k].charged
    for k in range(shared, <int>route.stops.size()):
        stops[k].charged = stops[k - 1].charged + charge(
            vehicle, stops[k].arc, stops[k].node, states + (k - 1) * width, states + k * width
        )
        if stops[k].charged == INFINITY:
            return False
    route.cost += route.stops.back().charged
    return True


cdef void sum_loads(Route* route) noexcept nogil:
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Load* load
    cdef double total
    cdef size_t k
    cdef int r
    for r in range(vehicle.num_loads):
        load = &vehicle.loads[r]
        total = 0
        for k in range(1, route.stops.size()):
            total += load.amount[route.stops[k].node]
        route.loads[r] = total
        route.violation += miss(total - load.limit, load.per_unit) + miss(load.minimum - total, load.per_unit)
        route.tie_cost -= packing_gain(vehicle, load, total)
