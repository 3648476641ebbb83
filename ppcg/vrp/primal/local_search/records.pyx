# distutils: language = c++
"""What the search has to show: its best plan, and the routes of good ones."""

cimport cython
from libc.math cimport INFINITY, fabs
from libcpp.algorithm cimport sort, swap

from ...._engine.native cimport Keyed, scramble
from .route cimport customer_at, last_stop

cdef size_t MOST_ENTRIES = 20_000, MOST_ARCS = 1_000_000
cdef double ENTRY_TICKS = 80, STOP_TICKS = 3


@cython.final
cdef class Records:
    """Routes are given out as their vehicle's number and their arcs in its network."""

    def __init__(self, Plan plan):
        self.plan, self.cost = plan, INFINITY

    def best_routes(self):
        cdef const Route* route
        cdef size_t slot, k
        routes = []
        for slot in range(self.best.size()):
            route = &self.best[slot]
            if route.size:
                arcs = [route.stops[k].arc for k in range(1, route.stops.size())]
                routes.append((route.vehicle.number, arcs))
        return routes

    def take(self, size_t most):
        """Those of the best plans first. The others are forgotten too."""
        cdef size_t k
        cdef double ticks = self.plan.effort.ticks
        for k in range(0 if self.is_best_taken else self.best.size()):
            if self.best[k].size:
                self.add(&self.best[k], -INFINITY)
        self.trim(most)
        routes = [(self.entries[k].number, self.entries[k].arcs) for k in range(self.entries.size())]
        self.trim(0)
        self.is_best_taken, self.plan.effort.ticks = True, ticks
        return routes

    cdef int note(self, Score score, double margin) except -1 nogil:
        """The plan as it is, which is good within `margin` of the best. Returns whether it is the best."""
        cdef size_t slot
        if score.missing or score.violation or score.cost > self.cost + margin:
            return False
        self.noted.resize(self.plan.routes.size())
        for slot in range(self.plan.routes.size()):
            if self.plan.routes[slot].size and self.noted[slot] != self.plan.routes[slot].stamp:
                self.noted[slot] = self.plan.routes[slot].stamp
                self.add(&self.plan.routes[slot], score.cost)
        if self.entries.size() > MOST_ENTRIES or self.num_arcs > MOST_ARCS:
            self.trim(self.entries.size() // 2)
        if not score.cost + 1e-14 * fabs(score.cost) < self.cost:  # another order of adding is no gain
            return False
        self.plan.save(self.best)
        self.cost, self.ticks_at_best, self.is_best_taken = score.cost, self.plan.effort.ticks, False
        return True

    cdef int add(self, const Route* route, double plan_cost) except -1 nogil:
        """Of the routes of one vehicle through the same customers, the cheapest stays."""
        cdef uint64_t key = scramble(~<uint64_t>route.vehicle.number)
        cdef Entry* entry
        cdef int stop
        self.plan.effort.ticks += ENTRY_TICKS + STOP_TICKS * route.stops.size()
        for stop in range(1, last_stop(route)):
            key += scramble(customer_at(route, stop) + 1)  # nothing for a station
        if not self.place_of.count(key):
            self.place_of[key] = self.entries.size()
            self.entries.resize(self.entries.size() + 1)
            entry = &self.entries.back()
            entry.key, entry.number = key, route.vehicle.number
            entry.cost = entry.plan_cost = INFINITY
        entry = &self.entries[self.place_of[key]]
        entry.plan_cost = min(entry.plan_cost, plan_cost)
        if route.cost < entry.cost:
            self.num_arcs += last_stop(route) - entry.arcs.size()
            entry.cost = route.cost
            entry.arcs.resize(last_stop(route))
            for stop in range(last_stop(route)):
                entry.arcs[stop] = route.stops[stop + 1].arc
        return 0

    cdef int trim(self, size_t most) except -1 nogil:
        """Sort the entries by their plans' costs, and keep the first."""
        cdef vector[Keyed] order
        cdef vector[Entry] kept
        cdef size_t k
        for k in range(self.entries.size()):
            order.push_back(Keyed(self.entries[k].plan_cost, k))
        sort(order.begin(), order.end())
        kept.resize(min(most, order.size()))
        self.place_of.clear()
        self.num_arcs = 0
        for k in range(kept.size()):
            swap[Entry](kept[k], self.entries[order[k].second])
            self.place_of[kept[k].key] = k
            self.num_arcs += kept[k].arcs.size()
        self.entries.swap(kept)
        return 0
