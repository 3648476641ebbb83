# distutils: language = c++
"""Gets all customers into a given number of routes."""

cimport cython
from libc.math cimport INFINITY, ceil, fabs, log

from ...._engine.local.chance cimport uniform
from ...._engine.watch cimport RUNNING
from .route cimport customer_at, last_stop
from .vehicle cimport MOST_LOADS, Vehicle

# In typical legs: the temperature, and the price of an absent customer at first and for each step of absence.
cdef double TEMPERATURE = 0.5, FIRST_PRICE = 2, PRICE_PER_ABSENCE = 0.02


@cython.final
cdef class Squeezing:
    """A customer's absence gets dearer with each step that it lasts, so those that are hard to place get
    their turn (after Christiaens and Vanden Berghe, 2020). Costs still count, to keep the routes short."""

    def __init__(self, Rebuild rebuild, Watch watch):
        self.plan, self.rebuild, self.watch = rebuild.plan, rebuild, watch
        self.absences.assign(self.plan.size, 0)
        self.fewest_routes = fewest_routes(self.plan)

    cdef double worth(self) noexcept nogil:
        """Of trying with one route fewer, from 0 to 1: by how much the fixed costs outweigh all others."""
        cdef const Route* route
        cdef double fixed = 0, others = 0
        cdef size_t slot
        for slot in range(self.plan.routes.size()):
            route = &self.plan.routes[slot]
            if route.size:
                fixed += route.vehicle.fixed_cost
                others += fabs(route.cost - route.vehicle.fixed_cost)
        return 1 - others / fixed if fixed > others and self.plan.num_routes > self.fewest_routes else 0

    cdef int begin(self, int most_routes) except -1 nogil:
        """From where it paused, if that was for as many routes."""
        self.most_routes = most_routes
        if self.paused_for == most_routes:
            self.plan.restore(self.paused)
        if self.plan.num_routes > most_routes:
            self.drop_route()
        self.paused_for = 0
        self.resume()
        return 0

    cdef void resume(self) noexcept nogil:
        self.plan.may_overload, self.plan.most_routes = False, self.most_routes
        self.current = self.plan.score()

    cdef int pause(self) except -1 nogil:
        self.paused_for = self.most_routes
        return self.plan.save(self.paused)

    cdef int step(self) except -1 nogil:
        """Returns whether nothing is missing any more."""
        cdef double before = self.price_of(self.current)
        cdef int customer
        self.rebuild.change()
        cdef Score score = self.plan.score()
        cdef double allowed = before - TEMPERATURE * log(uniform(&self.plan.effort.seed))
        if self.watch.halt == RUNNING and (not score.missing or self.price_of(score) <= allowed):
            self.plan.keep()
            self.current = score
        else:
            self.plan.undo()
        for customer in self.plan.absent:
            self.absences[customer] += 1
        return not self.current.missing

    cdef int drop_route(self) except -1 nogil:
        """The one whose customers have been absent least."""
        cdef const Route* route
        cdef double total, least = INFINITY
        cdef int slot, stop, chosen = -1
        for slot in range(<int>self.plan.routes.size()):
            route = &self.plan.routes[slot]
            if route.size and self.plan.counts[route.vehicle.number] > route.vehicle.least:
                total = 0
                for stop in range(1, last_stop(route)):
                    if customer_at(route, stop) >= 0:
                        total += 1 + self.absences[customer_at(route, stop)]
                if total < least:
                    chosen, least = slot, total
        if chosen >= 0:
            self.plan.dissolve(chosen)
            self.plan.keep()
        return 0

    cdef double price_of(self, Score score) noexcept nogil:
        """Of the plan as it is."""
        cdef double total = (score.cost + score.tie_cost) / self.plan.typical_leg
        total += FIRST_PRICE * score.missing
        cdef int customer
        for customer in self.plan.absent:
            if self.plan.skip_costs[customer] == INFINITY:
                total += PRICE_PER_ABSENCE * self.absences[customer]
        return total


cdef int fewest_routes(Plan plan) except -1:
    """A lower bound: each customer that must be served takes up a share of whichever vehicle."""
    cdef const Vehicle* vehicle
    cdef int customer, node, r, fewest = 0
    cdef double share, total
    for vehicle in plan.vehicles:
        fewest += vehicle.least
    for r in range(MOST_LOADS):
        total = 0
        for customer in range(plan.size):
            share = plan.skip_costs[customer] == INFINITY
            for vehicle in plan.vehicles:
                for node in plan.members[customer]:
                    if r < vehicle.num_loads and vehicle.loads[r].limit > 0:
                        share = min(share, vehicle.loads[r].amount[node] / vehicle.loads[r].limit)
                    else:
                        share = 0
            total += share
        fewest = max(fewest, <int>ceil(total - 1e-9))
    return max(fewest, 1)
