# distutils: language = c++
"""Finds the cheapest place for a node, and its partner if it has one, in the routes that it is shown."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport make_heap, pop_heap, swap

from ...._engine.local.chance cimport draw, happens
from .places cimport draft_of, fits, loading_cost, most_relief, narrow, walk
from .refit cimport cheapest_way
from .route cimport Stop, advance, last_stop, trace
from .vehicle cimport Vehicle

cdef int MOST_REFITS = 2  # of routes that are driven, for one queue
cdef double REFIT_CHANCE = 0.7  # so that those are not always the same
cdef double MISFIT_CHANCE = 0.03  # for each route with trips
cdef double TRIP_TICKS = 12
cdef double SCAN_TICKS = 15, PLACE_TICKS = 1.3, QUEUE_TICKS = 8, POP_TICKS = 30, PAIR_TICKS = 6


@cython.final
cdef class Finder:
    """Arc costs rank the places, and resources are tested in constant time. Where a vehicle has kinds or
    choices, the places queue until `test_the_rest`, and only those that might still win are walked."""

    def __init__(self, Plan plan, Refit refit):
        cdef const Vehicle* vehicle
        self.plan, self.refit = plan, refit
        for vehicle in plan.vehicles:
            self.states.resize(max(self.states.size(), <size_t>(2 * vehicle.carried.size)))
            self.values.resize(max(self.values.size(), vehicle.resources.size()))
        self.walked_values = self.values

    cdef void start(self, double enough) noexcept nogil:
        """Look for a place that costs less than this."""
        self.best.cost = enough
        self.best.route = NULL

    cdef int look_at(self, const Route* route, int node) except -1 nogil:
        cdef const Vehicle* vehicle = route.vehicle
        cdef Place place = Place(0, route, node, 0, vehicle.partner[node], 0)
        cdef int other = -1 if place.delivery < 0 else vehicle.customer_of[place.delivery]
        self.plan.effort.ticks += SCAN_TICKS
        if other >= 0 and (self.plan.slot_of[other] >= 0 or other == vehicle.customer_of[node]):
            return 0
        place.cost = self.side_cost(route, place.delivery, node)
        if place.cost == INFINITY:
            return 0
        if place.delivery < 0 and not vehicle.reloads.empty():
            return self.scan_trips(place)
        if place.delivery < 0:
            return self.scan_lazily(place) if vehicle.needs_walk or vehicle.has_choices else self.scan(place)
        if not vehicle.is_pickup[node]:
            place.node, place.delivery = place.delivery, node
        if vehicle.has_choices:
            self.guess_pair(place)
        return self.scan_pair(place)

    cdef double side_cost(self, const Route* route, int partner, int node) noexcept nogil:
        """What is the same for all places in a route."""
        cdef const Vehicle* vehicle = route.vehicle
        cdef double penalty = self.plan.penalty, cost = 0
        cdef double overloading = penalty if self.plan.may_overload and vehicle.may_overload else INFINITY
        cdef int r
        if not route.size and vehicle.number == self.manner.favoured:
            penalty = 0
        elif not route.size:
            cost = vehicle.fixed_cost
        if partner >= 0 and vehicle.customer_of[partner] >= 0:
            if self.plan.skip_costs[vehicle.customer_of[partner]] < INFINITY:
                cost -= self.plan.skip_costs[vehicle.customer_of[partner]]
        if self.manner.load_price:
            for r in range(vehicle.num_loads):
                cost += self.manner.load_price * vehicle.loads[r].amount[node] * vehicle.loads[r].per_unit
        return cost + loading_cost(route, node, partner, penalty, overloading)

    cdef int scan(self, Place place) except -1 nogil:
        cdef const Route* route = place.route
        cdef const Vehicle* vehicle = route.vehicle
        cdef const Stop* stops = route.stops.data()
        cdef const float* entering = vehicle.entering + place.node * vehicle.width
        cdef const float* leaving = vehicle.leaving + place.node * vehicle.width
        cdef const double* values = route.values.data()
        cdef size_t width = vehicle.resources.size()
        cdef double detour, enough = self.best.cost - place.cost
        cdef int k, first, end
        narrow(route, place.node, &first, &end)
        self.plan.effort.ticks += PLACE_TICKS * (last_stop(route) + (end - first) * (width > 0))
        for k in range(first, end):
            detour = entering[stops[k].node] + leaving[stops[k + 1].node] - stops[k + 1].leg
            if detour < enough and fits(route, values + k * width, stops[k].node, place.node, k + 1):
                if not happens(&self.plan.effort.seed, self.manner.blink):
                    self.best, self.is_refitted, enough = place, False, detour
                    self.best.cost += detour
                    self.best.after = k
        return 0

    cdef int scan_lazily(self, Place place) except -1 nogil:
        cdef const Route* route = place.route
        cdef const Vehicle* vehicle = route.vehicle
        cdef const Stop* stops = route.stops.data()
        cdef const float* entering = vehicle.entering + place.node * vehicle.width
        cdef const float* leaving = vehicle.leaving + place.node * vehicle.width
        cdef double detour, side_cost = place.cost
        cdef int k, first, end
        narrow(route, place.node, &first, &end)
        self.plan.effort.ticks += PLACE_TICKS * last_stop(route) + QUEUE_TICKS * (end - first)
        for k in range(first, end):
            detour = entering[stops[k].node] + leaving[stops[k + 1].node]
            if detour == INFINITY and not vehicle.stations.empty():
                detour = cheapest_way(vehicle, stops[k].node, place.node)
                detour += cheapest_way(vehicle, place.node, stops[k + 1].node)
            place.cost = side_cost + detour - stops[k + 1].leg - most_relief(route, k, self.plan.penalty)
            if place.cost < self.best.cost:
                place.after = k
                self.untested.push_back(place)
        return 0

    cdef int scan_trips(self, Place place) except -1 nogil:
        """Queue the places that fit the resources: as they are, or with a reload just before or after.

        Now and then the best other one goes too, for a refit.
        """
        cdef const Route* route = place.route
        cdef const Vehicle* vehicle = route.vehicle
        cdef const Stop* stops = route.stops.data()
        cdef size_t row = vehicle.width, width = vehicle.resources.size()
        cdef Place misfit = place
        cdef double base, side_cost = place.cost
        cdef int k, first, end, tail, head, node = place.node
        cdef bint is_fit
        narrow(route, node, &first, &end)
        self.plan.effort.ticks += PLACE_TICKS * last_stop(route) + TRIP_TICKS * (end - first)
        misfit.cost = self.best.cost
        for k in range(first, end):
            tail, head, place.after = stops[k].node, stops[k + 1].node, k
            base = side_cost - stops[k + 1].leg - most_relief(route, k, self.plan.penalty)
            place.cost = base + vehicle.entering[node * row + tail] + vehicle.leaving[node * row + head]
            is_fit = place.cost < self.best.cost
            is_fit = is_fit and fits(route, route.values.data() + k * width, tail, node, k + 1)
            if is_fit:
                self.untested.push_back(place)
            elif place.cost < misfit.cost:
                misfit = place
            if route.size and (vehicle.needs_walk or not is_fit):
                self.queue_with_reload(route, k, node, base, True)
                self.queue_with_reload(route, k, node, base, False)
        if not route.size and self.untested.empty():  # a trip of its own may need a reload all the same
            misfit.cost = side_cost + cheapest_way(vehicle, vehicle.source, node)
            misfit.cost += cheapest_way(vehicle, node, vehicle.target)
        if misfit.cost < self.best.cost:
            if not route.size or happens(&self.plan.effort.seed, MISFIT_CHANCE):
                self.untested.push_back(misfit)
        return 0

    cdef int queue_with_reload(
        self, const Route* route, int after, int node, double base, bint is_first
    ) except -1 nogil:
        """With the reload that lies best, as a place for two nodes."""
        cdef const Vehicle* vehicle = route.vehicle
        cdef const float* legs = vehicle.leaving
        cdef size_t k, row = vehicle.width
        cdef int one, two, tail = route.stops[after].node, head = route.stops[after + 1].node
        cdef Place place = Place(self.best.cost, route, -1, after, -1, after)
        cdef double cost
        if vehicle.is_repeatable[tail if is_first else head]:
            return 0
        for k in range(vehicle.reloads.size()):
            one, two = vehicle.reloads[k], node
            if not is_first:
                one, two = two, one
            cost = base + legs[tail * row + one] + legs[one * row + two] + legs[two * row + head]
            if cost < place.cost:
                place.cost, place.node, place.delivery = cost, one, two
        self.plan.effort.ticks += PAIR_TICKS * vehicle.reloads.size()
        if place.node >= 0 and advance(
            vehicle, vehicle.arc_at[tail * row + place.node], place.node,
            route.values.data() + after * vehicle.resources.size(), self.values.data(),
        ) and fits(route, self.values.data(), place.node, place.delivery, after + 1):
            self.untested.push_back(place)
        return 0

    cdef int scan_pair(self, Place place) except -1 nogil:
        """After each place for the pickup, the resources go on for as long as a delivery could win."""
        cdef const Route* route = place.route
        cdef const Vehicle* vehicle = route.vehicle
        cdef const Stop* stops = route.stops.data()
        cdef size_t width = vehicle.resources.size(), row = vehicle.width
        cdef int k, j, arc, tail, first, end, first_drop, end_drop, pickup = place.node, drop = place.delivery
        cdef double base, side_cost = place.cost
        cdef double* values = self.values.data()
        narrow(route, pickup, &first, &end)
        narrow(route, drop, &first_drop, &end_drop)
        end = min(end, end_drop)
        self.plan.effort.ticks += PAIR_TICKS * last_stop(route)
        if first >= end or first_drop >= end_drop:
            return 0
        self.detours.resize(end_drop + 1)
        self.least_detours.resize(end_drop + 1)
        self.least_detours[end_drop] = INFINITY
        for j in range(end_drop - 1, first, -1):
            self.detours[j] = INFINITY if j < first_drop else (
                vehicle.entering[drop * row + stops[j].node]
                + vehicle.leaving[drop * row + stops[j + 1].node] - stops[j + 1].leg
            )
            self.least_detours[j] = min(self.detours[j], self.least_detours[j + 1])

        for k in range(first, end):
            base = side_cost + vehicle.entering[pickup * row + stops[k].node] - stops[k + 1].leg
            base -= most_relief(route, k, self.plan.penalty)
            place.cost = base + vehicle.leaving[pickup * row + drop]
            place.cost += vehicle.leaving[drop * row + stops[k + 1].node]
            base += vehicle.leaving[pickup * row + stops[k + 1].node]
            if not min(place.cost, base + self.least_detours[k + 1]) < self.best.cost:
                continue
            self.plan.effort.ticks += 2 * PAIR_TICKS
            arc = vehicle.arc_at[stops[k].node * row + pickup]
            if not advance(vehicle, arc, pickup, route.values.data() + k * width, values):
                continue
            place.after = place.delivery_after = k
            if place.cost < self.best.cost and fits(route, values, pickup, drop, k + 1):
                if not self.offer(place):
                    continue
            tail = pickup
            for j in range(k + 1, end_drop):
                if not base + self.least_detours[j] < self.best.cost:
                    break
                self.plan.effort.ticks += PAIR_TICKS
                arc = vehicle.arc_at[pickup * row + stops[j].node] if tail == pickup else stops[j].arc
                tail = stops[j].node
                if not advance(vehicle, arc, tail, values, values):
                    break
                place.cost, place.delivery_after = base + self.detours[j], j
                if place.cost < self.best.cost and fits(route, values, tail, drop, j + 1):
                    if not self.offer(place):
                        break
        return 0

    cdef int guess_pair(self, Place place) except -1 nogil:
        """Queue one place for a refit. It is drawn, since arc costs say little of where stations will lie."""
        cdef const Route* route = place.route
        place.after = draw(&self.plan.effort.seed, last_stop(route))
        place.delivery_after = place.after + draw(&self.plan.effort.seed, last_stop(route) - place.after)
        place.cost += min(route.vehicle.cheapest_in[place.node], 0)
        place.cost += min(route.vehicle.cheapest_in[place.delivery], 0)
        self.untested.push_back(place)
        return 0

    cdef bint offer(self, Place place) noexcept nogil:
        """Walk a place that fits, and keep it if it is best. Returns whether a later delivery could do."""
        cdef bint fails_early = False
        if happens(&self.plan.effort.seed, self.manner.blink):
            return True
        if place.route.vehicle.needs_walk:
            place.cost += walk(
                &place, self.plan.penalty, self.best.cost - place.cost,
                self.states.data(), self.walked_values.data(), &fails_early,
            )
        if place.cost < self.best.cost:
            self.best, self.is_refitted = place, False
        return not fails_early

    cdef int test_the_rest(self) except -1 nogil:
        """The queued places, the most promising first."""
        cdef const Route* route
        cdef const Vehicle* vehicle
        cdef Place place
        cdef int k, tail, refits = 0
        cdef double before
        if self.untested.empty():
            return 0
        self.queue.clear()
        for k in range(<int>self.untested.size()):
            self.queue.push_back(Keyed(-self.untested[k].cost, k))
        make_heap(self.queue.begin(), self.queue.end())
        while not self.queue.empty() and -self.queue[0].first < self.best.cost:
            self.plan.effort.ticks += POP_TICKS
            place, before = self.untested[self.queue[0].second], self.best.cost
            pop_heap(self.queue.begin(), self.queue.end())
            self.queue.pop_back()
            route, vehicle, k = place.route, place.route.vehicle, place.after
            tail = route.stops[k].node
            if place.delivery >= 0 and vehicle.partner[place.node] < 0:  # with a reload
                self.offer(place)
                continue
            if (
                place.delivery < 0
                and vehicle.entering[place.node * vehicle.width + tail] < INFINITY
                and vehicle.leaving[place.node * vehicle.width + route.stops[k + 1].node] < INFINITY
                and fits(route, route.values.data() + k * vehicle.resources.size(), tail, place.node, k + 1)
            ):
                self.offer(place)
                if not vehicle.reloads.empty() and route.size and vehicle.next_parallel == NULL:
                    continue  # the places with a reload are in the queue
            if vehicle.has_choices and self.best.cost == before:
                if not route.size or (refits < MOST_REFITS and happens(&self.plan.effort.seed, REFIT_CHANCE)):
                    refits += route.size > 0
                    self.offer_refitted(place)
        self.untested.clear()
        return 0

    cdef int offer_refitted(self, Place place) except -1 nogil:
        cdef const Route* route = place.route
        cdef const Vehicle* vehicle = route.vehicle
        cdef const Route* blank = &self.plan.blanks[vehicle.number]
        cdef double side_cost = self.side_cost(route, place.delivery, place.node), before = 0
        cdef size_t k
        if route.size:
            before = most_relief(route, 0, self.plan.penalty)
            for k in range(1, route.stops.size()):
                before += route.stops[k].leg
        if side_cost == INFINITY:
            return 0
        draft_of(&place, &self.draft)
        if self.refit.run(&self.draft, blank, self.plan.penalty, self.best.cost - side_cost + before):
            if trace(&self.draft, route):
                place.cost = side_cost - before + most_relief(&self.draft, 0, self.plan.penalty)
                for k in range(1, self.draft.stops.size()):
                    place.cost += self.draft.stops[k].leg
                if place.cost < self.best.cost:
                    self.best, self.is_refitted = place, True
                    swap[Route](self.refitted, self.draft)
        return 0
