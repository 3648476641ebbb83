# distutils: language = c++
"""Removes strings of customers that lie side by side (Christiaens and Vanden Berghe, 2020)."""

cimport cython
from libc.math cimport INFINITY

from ...._engine.local.chance cimport between, draw, happens, uniform
from .route cimport append_stops, begin, customer_at, last_stop, stop_of, trace

cdef double MEAN_REMOVED = 10, LONGEST_STRING = 10
cdef double LEAST_SCALE = 0.4, MOST_SCALE = 3  # of both, drawn for each ruin
cdef double SPLIT_CHANCE = 0.5  # that a string keeps some stops in its midst
cdef double SPLIT_END_CHANCE = 0.1  # that those are no more, after each
cdef double STRING_TICKS = 100, STOP_TICKS = 4


@cython.final
cdef class Ruin:
    def __init__(self, Plan plan, Refit refit, neighbours):
        self.plan, self.refit, self.neighbours = plan, refit, neighbours

    cdef int around(self, int seed) except -1 nogil:
        """Take a string from each of some routes near a customer."""
        cdef int served = self.plan.size - self.plan.absent.size()
        cdef double scale = between(&self.plan.effort.seed, LEAST_SCALE, MOST_SCALE)
        cdef double longest = min(scale * LONGEST_STRING, served / <double>max(self.plan.num_routes, 1))
        cdef double most = max(4 * scale * MEAN_REMOVED / (1 + longest) - 1, 2.0)
        cdef size_t k, strings = <size_t>(1 + uniform(&self.plan.effort.seed) * most)
        cdef int place, customer, slot
        self.removed.clear()
        self.ruined.clear()
        for place in range(self.neighbours.shape[1]):
            customer = self.neighbours[seed, place]
            slot = self.plan.slot_of[customer]
            if slot < 0:
                continue
            k = 0
            while k < self.ruined.size() and self.ruined[k] != slot:
                k += 1
            if k == self.ruined.size():
                self.ruined.push_back(slot)
                self.cut_string(customer, max(longest, 2.0))
                if self.ruined.size() == strings:
                    break
        return 0

    cdef int cut_string(self, int customer, double longest) except -1 nogil:
        cdef int slot = self.plan.slot_of[customer]
        cdef const Route* route = &self.plan.routes[slot]
        cdef int k, inner = last_stop(route) - 1, kept = 0, stop = stop_of(route, customer)
        cdef int length = min(<int>(1 + uniform(&self.plan.effort.seed) * min(longest, inner)), inner)
        if 1 < length < inner and happens(&self.plan.effort.seed, SPLIT_CHANCE):
            kept = 1
            while length + kept < inner and not happens(&self.plan.effort.seed, SPLIT_END_CHANCE):
                kept += 1
        cdef int first = max(1, stop - length - kept + 1), last = min(stop, inner - length - kept + 1)
        first += draw(&self.plan.effort.seed, last - first + 1)
        cdef int gap = first + 1 + draw(&self.plan.effort.seed, length - 1)
        cdef bint keeps_stations = not route.vehicle.stations.empty() and happens(&self.plan.effort.seed, 0.5)
        self.is_cut.assign(inner + 2, False)
        for k in range(first, first + length + kept):
            self.is_cut[k] = not gap <= k < gap + kept and not (keeps_stations and customer_at(route, k) < 0)
        return self.cut(slot)

    cdef int cut(self, int slot) except -1 nogil:
        """Remove the stops of `is_cut`, and more beside them until what is left is a route."""
        cdef const Route* route = &self.plan.routes[slot]
        cdef int k, last = last_stop(route)
        while not self.mend(route):
            self.widen(last)
        for k in range(1, last):
            if self.is_cut[k] and customer_at(route, k) >= 0:
                self.removed.push_back(customer_at(route, k))
                self.plan.assign(customer_at(route, k), -1)
        return self.plan.replace(slot, &self.draft)

    cdef void widen(self, int last) noexcept nogil:
        """Cut one more stop before each string, or behind each; if there is none, at the other end."""
        cdef int step = 1 if happens(&self.plan.effort.seed, 0.5) else -1
        cdef int k = 1 if step > 0 else last - 1, uncut = 0
        cdef bint has_grown = False
        while 0 < k < last:
            if not self.is_cut[k]:
                uncut, self.is_cut[k] = k, self.is_cut[k + step]
                has_grown |= self.is_cut[k]
            k += step
        if not has_grown:
            self.is_cut[uncut] = True

    cdef int mend(self, const Route* route) except -1 nogil:
        """Draft what is left. Returns whether that is a route, or has no customer."""
        cdef const Route* blank = &self.plan.blanks[route.vehicle.number]
        cdef int k, first = 1, left = 0
        self.plan.effort.ticks += STRING_TICKS + STOP_TICKS * route.stops.size()
        if route.vehicle.has_pairs:
            self.cut_partners(route)
        begin(&self.draft, route.vehicle)
        for k in range(1, last_stop(route)):
            if self.is_cut[k]:
                if first < k:
                    append_stops(&self.draft, route, first, k)
                first = k + 1
            else:
                left += customer_at(route, k) >= 0
        append_stops(&self.draft, route, first, route.stops.size())
        self.draft.size = 0
        if not left or trace(&self.draft, route):
            return True
        if route.vehicle.has_choices and self.refit.run(&self.draft, blank, self.plan.penalty, INFINITY):
            return trace(&self.draft, route)
        return False

    cdef int cut_partners(self, const Route* route) except -1 nogil:
        cdef int k, other, partner
        for k in range(1, last_stop(route)):
            partner = route.vehicle.partner[route.stops[k].node]
            if self.is_cut[k] and partner >= 0:
                self.plan.effort.ticks += route.stops.size()
                for other in range(1, last_stop(route)):
                    self.is_cut[other] |= route.stops[other].node == partner
        return 0
