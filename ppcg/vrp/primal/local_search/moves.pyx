# distutils: language = c++
"""Changes which insertions one by one would hardly ever make."""

cimport cython
from libc.math cimport INFINITY

from ...._engine.local.chance cimport draw, happens
from .plan cimport is_allowed, may_open, price_of
from .route cimport append_node, append_stops, begin, customer_at, last_stop, stop_of, trace

cdef int REACH = 2  # in stops, of an exchange
cdef double FAR_CHANCE = 0.3  # that it may reach any stop


cdef int append_reversed(Route* draft, const Route* route, int first, int last) except -1 nogil:
    cdef int k
    for k in range(last, first - 1, -1):
        append_node(draft, route.stops[k].node)
    draft.vehicle.effort.ticks += 6 * (last - first + 1)
    return 0


@cython.final
cdef class Moves:
    """Each returns whether it was made."""

    def __init__(self, Plan plan, Refit refit):
        self.plan, self.refit = plan, refit

    cdef int join(self, int customer, int other) except -1 nogil:
        """Make two customers follow each other: by 2-opt in one route, or by swapping the ends of two."""
        cdef int slot = self.plan.slot_of[customer], other_slot = self.plan.slot_of[other]
        if slot < 0 or other_slot < 0 or customer == other:
            return False
        cdef const Route* one = &self.plan.routes[slot]
        cdef const Route* two = &self.plan.routes[other_slot]
        cdef int i = stop_of(one, customer), j = stop_of(two, other), shift
        if slot == other_slot:
            shift = happens(&self.plan.effort.seed, 0.5)
            return self.reverse(slot, min(i, j) + shift, max(i, j) - 1 + shift)
        begin(&self.draft, one.vehicle)
        begin(&self.other_draft, two.vehicle)
        append_stops(&self.draft, one, 1, i + 1)
        if happens(&self.plan.effort.seed, 0.5):
            append_stops(&self.draft, two, j, two.stops.size())
            append_stops(&self.other_draft, two, 1, j)
            append_stops(&self.other_draft, one, i + 1, one.stops.size())
        else:
            append_reversed(&self.draft, two, 1, j)
            append_node(&self.draft, one.vehicle.target)
            append_reversed(&self.other_draft, one, i + 1, last_stop(one) - 1)
            append_stops(&self.other_draft, two, j + 1, two.stops.size())
        self.other_draft.size = 0
        if not self.complete(&self.draft, one):
            return False
        if self.draft.size < one.size + two.size and not self.complete(&self.other_draft, two):
            return False
        return self.replace_both(slot, other_slot)

    cdef int exchange(self, int customer, int other_slot) except -1 nogil:
        """Swap one or two stops from a customer on for up to two, mostly about as far along a route."""
        cdef int slot = self.plan.slot_of[customer]
        if slot < 0 or not self.plan.routes[other_slot].size:
            return False
        cdef const Route* one = &self.plan.routes[slot]
        cdef const Route* two = &self.plan.routes[other_slot]
        cdef int i = stop_of(one, customer), j = i - REACH + draw(&self.plan.effort.seed, 2 * REACH + 1)
        if happens(&self.plan.effort.seed, FAR_CHANCE):
            j = 1 + draw(&self.plan.effort.seed, last_stop(two))
        j = max(min(j, last_stop(two) - (slot == other_slot)), 1)
        if slot == other_slot:
            return self.swap_stops(slot, min(i, j), max(i, j))
        cdef int i_end = min(i + 1 + happens(&self.plan.effort.seed, 0.25), last_stop(one))
        cdef int j_end = min(j + (1 + draw(&self.plan.effort.seed, 4)) // 2, last_stop(two))
        begin(&self.draft, one.vehicle)
        append_stops(&self.draft, one, 1, i)
        append_stops(&self.draft, two, j, j_end)
        append_stops(&self.draft, one, i_end, one.stops.size())
        begin(&self.other_draft, two.vehicle)
        append_stops(&self.other_draft, two, 1, j)
        append_stops(&self.other_draft, one, i, i_end)
        append_stops(&self.other_draft, two, j_end, two.stops.size())
        if not (self.complete(&self.draft, one) and self.complete(&self.other_draft, two)):
            return False
        return self.replace_both(slot, other_slot)

    cdef int swap_stops(self, int slot, int first, int last) except -1 nogil:
        cdef const Route* route = &self.plan.routes[slot]
        if first == last:
            return False
        begin(&self.draft, route.vehicle)
        append_stops(&self.draft, route, 1, first)
        append_stops(&self.draft, route, last, last + 1)
        append_stops(&self.draft, route, first + 1, last)
        append_stops(&self.draft, route, first, first + 1)
        append_stops(&self.draft, route, last + 1, route.stops.size())
        if not self.complete(&self.draft, route):
            return False
        self.plan.replace(slot, &self.draft)
        return True

    cdef int split(self, int customer, int number) except -1 nogil:
        """Give what comes after a customer to a new route."""
        cdef int slot = self.plan.slot_of[customer]
        cdef const Route* route = &self.plan.routes[slot]
        cdef int stop = stop_of(route, customer)
        if not may_open(self.plan, self.plan.vehicles[number]):
            return False
        begin(&self.draft, route.vehicle)
        append_stops(&self.draft, route, 1, stop + 1)
        append_node(&self.draft, route.vehicle.target)
        begin(&self.other_draft, self.plan.vehicles[number])
        append_stops(&self.other_draft, route, stop + 1, route.stops.size())
        if not self.complete(&self.other_draft, &self.plan.blanks[number]):
            return False
        if not self.complete(&self.draft, route):
            return False
        self.plan.replace(slot, &self.draft)
        slot = self.plan.free_slot()
        self.plan.replace(slot, &self.other_draft)
        self.plan.assign_all(slot)
        return True

    cdef int reverse(self, int slot, int first, int last) except -1 nogil:
        cdef const Route* route = &self.plan.routes[slot]
        if first >= last:
            return False
        begin(&self.draft, route.vehicle)
        append_stops(&self.draft, route, 1, first)
        append_reversed(&self.draft, route, first, last)
        append_stops(&self.draft, route, last + 1, route.stops.size())
        if not self.complete(&self.draft, route):
            return False
        self.plan.replace(slot, &self.draft)
        return True

    cdef int change_vehicle(self, int slot, int number, bint must_pay) except -1 nogil:
        cdef const Route* route = &self.plan.routes[slot]
        cdef const Vehicle* vehicle = self.plan.vehicles[number]
        if vehicle == route.vehicle or self.plan.counts[number] >= vehicle.most:
            return False
        if self.plan.counts[route.vehicle.number] <= route.vehicle.least:
            return False
        if not self.redraft(&self.draft, route, vehicle):
            return False
        if must_pay and price_of(self.plan, &self.draft) >= price_of(self.plan, route):
            return False
        self.plan.replace(slot, &self.draft)
        return True

    cdef int swap_vehicles(self, int slot, int other_slot, bint must_pay) except -1 nogil:
        cdef const Route* one = &self.plan.routes[slot]
        cdef const Route* two = &self.plan.routes[other_slot]
        if not one.size or not two.size or one.vehicle == two.vehicle:
            return False
        if not self.redraft(&self.draft, one, two.vehicle):
            return False
        if not self.redraft(&self.other_draft, two, one.vehicle):
            return False
        cdef double price = price_of(self.plan, &self.draft) + price_of(self.plan, &self.other_draft)
        if must_pay and price >= price_of(self.plan, one) + price_of(self.plan, two):
            return False
        self.plan.replace(slot, &self.draft)
        self.plan.replace(other_slot, &self.other_draft)
        return True

    cdef int improve_choices(self, int slot) except -1 nogil:
        """Of stations and parallel arcs."""
        cdef const Route* route = &self.plan.routes[slot]
        cdef const Route* blank = &self.plan.blanks[route.vehicle.number]
        cdef double price = price_of(self.plan, route)
        self.draft.vehicle, self.draft.stops = route.vehicle, route.stops
        cdef double enough = price - route.vehicle.fixed_cost
        enough += route.vehicle.packing_price * route.vehicle.num_loads
        if not self.refit.run(&self.draft, blank, self.plan.penalty, enough):
            return False
        if not trace(&self.draft, route) or price_of(self.plan, &self.draft) >= price:
            return False
        self.plan.replace(slot, &self.draft)
        return True

    cdef int drop_unprofitable(self, int slot) except -1 nogil:
        """Leave out the optional customers whose detours cost more than that does."""
        cdef const Route* route = &self.plan.routes[slot]
        cdef const Vehicle* vehicle = route.vehicle
        cdef int k, customer, dropped = 0
        cdef double saving
        self.plan.effort.ticks += 4 * route.stops.size()
        for k in range(last_stop(route) - 1, 0, -1):
            customer = customer_at(route, k)
            if customer < 0 or route.size == 1 or vehicle.partner[route.stops[k].node] >= 0:
                continue
            saving = route.stops[k].leg + route.stops[k + 1].leg
            saving -= vehicle.leaving[route.stops[k - 1].node * vehicle.width + route.stops[k + 1].node]
            if saving > self.plan.skip_costs[customer] and not self.plan.needs_visit(route, k):
                begin(&self.draft, vehicle)
                append_stops(&self.draft, route, 1, k)
                append_stops(&self.draft, route, k + 1, route.stops.size())
                saving = price_of(self.plan, route) - self.plan.skip_costs[customer]
                if trace(&self.draft, route) and price_of(self.plan, &self.draft) < saving:
                    self.plan.replace(slot, &self.draft)
                    self.plan.assign(customer, -1)
                    dropped += 1
        return dropped > 0

    cdef int replace_both(self, int slot, int other_slot) except -1 nogil:
        self.plan.replace(slot, &self.draft)
        self.plan.replace(other_slot, &self.other_draft)
        self.plan.assign_all(slot)
        self.plan.assign_all(other_slot)
        return True

    cdef int redraft(self, Route* draft, const Route* route, const Vehicle* vehicle) except -1 nogil:
        begin(draft, vehicle)
        append_stops(draft, route, 1, route.stops.size())
        self.plan.effort.ticks += 6 * route.stops.size()
        return self.complete(draft, &self.plan.blanks[vehicle.number])

    cdef int complete(self, Route* draft, const Route* like) except -1 nogil:
        """Trace a draft, if need be with other choices. Returns whether the plan may have it."""
        cdef const Vehicle* vehicle = draft.vehicle
        cdef const Route* blank = &self.plan.blanks[vehicle.number]
        if not trace(draft, like):
            if not vehicle.has_choices or not self.refit.run(draft, blank, self.plan.penalty, INFINITY):
                return False
            if not trace(draft, like):
                return False
        return is_allowed(self.plan, draft, like)
