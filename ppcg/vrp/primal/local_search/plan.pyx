# distutils: language = c++
"""The plan that the search changes, and the way back from a change."""

cimport cython
from libc.math cimport INFINITY, fabs
from libcpp.algorithm cimport swap

from .route cimport customer_at, last_stop, make_blank
from .vehicle cimport Tables

cdef double SCORE_TICKS = 1.5, MOVE_TICKS = 8, COPY_TICKS = 4, ROW_TICKS = 6


@cython.final
cdef class Plan:
    """Routes in numbered slots, some of them empty, and the customers that are absent from them.

    Whoever replaces a route assigns the customers that came or went. `undo` goes back to the last `keep`.
    """

    def __init__(self, fleet, list tables, uint64_t seed):
        cdef Tables own
        self.tables, self.effort.seed, self.size = tables, seed, fleet.size
        self.blanks.resize(len(tables))
        for own in tables:
            own.vehicle.effort = &self.effort
            self.vehicles.push_back(&own.vehicle)
            make_blank(&self.blanks[own.vehicle.number], &own.vehicle)
        self.members.resize(self.size)
        for node, customer in enumerate(fleet.customer_of.tolist()):
            if customer >= 0:
                self.members[customer].push_back(node)
        self.skip_costs = fleet.skip_costs.tolist()
        self.slot_of.assign(self.size, -1)
        self.absent = self.place_in_absent = list(range(self.size))
        self.counts.assign(len(tables), 0)
        self.is_shut.assign(len(tables), False)
        self.most_routes, self.typical_leg = self.size, 1

    cdef int free_slot(self) except -1 nogil:
        """It may move the routes in memory."""
        cdef size_t slot
        for slot in range(self.routes.size()):
            if not self.routes[slot].size:
                return slot
        self.routes.resize(self.routes.size() + 1)
        return self.routes.size() - 1

    cdef int replace(self, int slot, Route* route) except -1 nogil:
        """By a route that has been traced, or one of size zero. `route` is left with stale contents."""
        cdef size_t k = 0
        self.count(&self.routes[slot], -1)
        self.count(route, 1)
        while k < self.changed.size() and self.changed[k] != slot:
            k += 1
        if k == self.changed.size():
            self.changed.push_back(slot)
            if k == self.former.size():
                self.former.resize(k + 1)
            swap[Route](self.former[k], self.routes[slot])
        swap[Route](self.routes[slot], route[0])
        self.stamps += 1
        self.routes[slot].stamp = self.stamps
        return 0

    cdef int assign(self, int customer, int slot) except -1 nogil:
        if self.slot_of[customer] != slot:
            self.moves.push_back(pair[int, int](customer, self.slot_of[customer]))
            self.move(customer, slot)
        return 0

    cdef int assign_all(self, int slot) except -1 nogil:
        """Assign to a route the customers that it visits."""
        cdef const Route* route = &self.routes[slot]
        cdef int stop
        for stop in range(1, last_stop(route) if route.size else 0):
            if customer_at(route, stop) >= 0:
                self.assign(customer_at(route, stop), slot)
        return 0

    cdef int dissolve(self, int slot) except -1 nogil:
        """Its customers become absent."""
        cdef const Route* route = &self.routes[slot]
        cdef Route nothing
        cdef int stop
        for stop in range(1, last_stop(route)):
            if customer_at(route, stop) >= 0:
                self.assign(customer_at(route, stop), -1)
        nothing = self.blanks[route.vehicle.number]
        return self.replace(slot, &nothing)

    cdef void keep(self) noexcept nogil:
        self.changed.clear()
        self.moves.clear()

    cdef int undo(self) except -1 nogil:
        cdef size_t k
        for k in range(self.changed.size()):
            self.count(&self.routes[self.changed[k]], -1)
            self.count(&self.former[k], 1)
            swap[Route](self.former[k], self.routes[self.changed[k]])
        while not self.moves.empty():
            self.move(self.moves.back().first, self.moves.back().second)
            self.moves.pop_back()
        self.changed.clear()
        return 0

    cdef Score score(self) noexcept nogil:
        """Summed afresh, so that no rounding builds up."""
        cdef Score score = Score(0, 0, 0, 0)
        cdef const Route* route
        cdef size_t k
        self.effort.ticks += SCORE_TICKS * (self.routes.size() + self.absent.size())
        for k in range(self.routes.size()):
            route = &self.routes[k]
            if route.size:
                score.cost += route.cost
                score.tie_cost += route.tie_cost
                score.violation += route.violation
        for k in range(self.absent.size()):
            if self.skip_costs[self.absent[k]] == INFINITY:
                score.missing += 1
            else:
                score.cost += self.skip_costs[self.absent[k]]
        for k in range(self.vehicles.size()):
            score.missing += max(self.vehicles[k].least - self.counts[k], 0)
        if self.linking is not None:
            self.effort.ticks += ROW_TICKS * (self.linking.rows.size() + self.linking.variables.size())
            score.cost += self.linking.choose_values()
            score.violation += self.linking.violation()
        return score

    cdef double added_price(self) noexcept nogil:
        """Of the routes, since the last `keep`."""
        cdef double added = 0
        cdef size_t k
        for k in range(self.changed.size()):
            added += price_of(self, &self.routes[self.changed[k]]) - price_of(self, &self.former[k])
        return added

    cdef bint needs_visit(self, const Route* route, int stop) noexcept nogil:
        """Whether the constraints would be further from met without it."""
        if self.linking is None:
            return False
        self.effort.ticks += ROW_TICKS * self.linking.rows.size()
        return self.linking.harm_of_visit(route.vehicle.number, route.stops[stop].node, -1) > 0

    cdef double relief(self, int customer) noexcept nogil:
        """The most by which a visit would lower the constraints' violation."""
        cdef double most = 0
        cdef int number
        for number in range(0 if self.linking is None else <int>self.vehicles.size()):
            self.effort.ticks += ROW_TICKS * self.linking.rows.size()
            most = max(most, -self.linking.harm_of_visit(number, self.members[customer][0], 1))
        return most

    cdef int save(self, vector[Route]& copy) except -1 nogil:
        """Only the routes that `copy` lacks are written."""
        cdef size_t slot
        copy.resize(self.routes.size())
        for slot in range(self.routes.size()):
            if copy[slot].stamp != self.routes[slot].stamp:
                copy[slot] = self.routes[slot]
                self.effort.ticks += COPY_TICKS * copy[slot].stops.size()
        self.effort.ticks += SCORE_TICKS * self.routes.size()
        return 0

    cdef int restore(self, const vector[Route]& copy) except -1 nogil:
        cdef int customer, slot
        self.routes = copy
        self.counts.assign(self.vehicles.size(), 0)
        self.num_routes = 0
        if self.linking is not None:
            self.linking.clear()
        for customer in range(self.size):
            self.move(customer, -1)
        for slot in range(<int>self.routes.size()):
            self.count(&self.routes[slot], 1)
            self.assign_all(slot)
        self.keep()
        return 0

    cdef int clear(self) except -1 nogil:
        cdef vector[Route] nothing
        return self.restore(nothing)

    cdef void measure_legs(self) noexcept nogil:
        """What a customer costs on average; failing that in fixed costs, or in being left out."""
        cdef const Route* route
        cdef double total = 0, charged = 0, fixed = 0, skipped = 0
        cdef size_t slot, k
        for slot in range(self.routes.size()):
            route = &self.routes[slot]
            if route.size:
                for k in range(1, route.stops.size()):
                    total += fabs(route.stops[k].leg)
                charged += route.stops.back().charged
                fixed += fabs(route.vehicle.fixed_cost)
        for k in range(self.skip_costs.size()):
            skipped += fabs(self.skip_costs[k]) if self.skip_costs[k] < INFINITY else 0
        self.is_led_by_charges, total = charged > total, total + charged
        self.has_free_legs = not total
        if total or fixed:
            self.typical_leg = (total if total else fixed) / (self.size - self.absent.size())
        elif skipped:
            self.typical_leg = skipped / self.size

    cdef void count(self, const Route* route, int sign) noexcept nogil:
        if route.size:
            self.counts[route.vehicle.number] += sign
            self.num_routes += sign
            if self.linking is not None:
                self.linking.count(route, sign)

    cdef int move(self, int customer, int slot) except -1 nogil:
        cdef int place = self.place_in_absent[customer]
        self.effort.ticks += MOVE_TICKS
        if slot < 0 <= self.slot_of[customer]:
            self.place_in_absent[customer] = self.absent.size()
            self.absent.push_back(customer)
        elif self.slot_of[customer] < 0 <= slot:
            self.absent[place] = self.absent.back()
            self.place_in_absent[self.absent[place]] = place
            self.absent.pop_back()
        self.slot_of[customer] = slot
        return 0
