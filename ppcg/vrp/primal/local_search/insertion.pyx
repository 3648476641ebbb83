# distutils: language = c++
"""Puts an absent customer, with its partner if it has one, where it costs least."""

cimport cython
from libc.math cimport INFINITY

from ...._engine.local.chance cimport draw
from .places cimport Place, draft_of
from .plan cimport may_open
from .refit cimport Refit
from .route cimport Route, trace
from .vehicle cimport Load, Vehicle

cdef int NEAR = 20  # the neighbours whose routes are near
cdef double CUSTOMER_TICKS = 60, ROUTE_TICKS = 4, LIST_TICKS = 3


@cython.final
cdef class Insertion:
    """It chooses the routes to look at, and its methods return whether the customer was inserted."""

    def __init__(self, Plan plan, Refit refit, neighbours):
        self.plan, self.finder, self.neighbours = plan, Finder(plan, refit), neighbours

    cdef int insert(self, int customer, double enough) except -1 nogil:
        """In a route that has yet to be driven, or else anywhere for less than `enough`."""
        cdef bint looks_far = self.finder.manner.looks_far
        cdef size_t k
        cdef int node
        self.plan.effort.ticks += CUSTOMER_TICKS
        for k in range(self.plan.vehicles.size()):
            if self.plan.counts[k] < self.plan.vehicles[k].least and self.open_route(customer, k):
                return True
        self.finder.start(enough)
        self.is_near.assign(self.plan.routes.size(), False)
        if not looks_far:
            self.list_near(customer)
            for node in self.plan.members[customer]:
                self.look_at_slots(node, True)
        if self.finder.best.route == NULL or not self.finder.best.route.size:
            self.list_the_others()
            for node in self.plan.members[customer]:
                self.look_at_slots(node, looks_far)
        return self.commit()

    cdef int open_route(self, int customer, int number) except -1 nogil:
        """With a vehicle of this type, or with -1 of any, whatever it costs."""
        cdef int k, node
        self.finder.start(INFINITY)
        for k in range(<int>self.plan.vehicles.size()):
            if (number < 0 or k == number) and may_open(self.plan, self.plan.vehicles[k]):
                for node in self.plan.members[customer]:
                    self.finder.look_at(&self.plan.blanks[k], node)
        return self.commit()

    cdef int insert_into(self, int customer, int slot) except -1 nogil:
        """If that costs less than leaving it out."""
        cdef int node
        self.finder.start(self.plan.skip_costs[customer])
        for node in self.plan.members[customer]:
            self.finder.look_at(&self.plan.routes[slot], node)
        return self.commit()

    cdef int list_near(self, int customer) except -1 nogil:
        """The routes that have just changed, and those of its neighbours."""
        cdef int k, slot, count = min(NEAR, self.neighbours.shape[1])
        self.plan.effort.ticks += LIST_TICKS * (self.plan.changed.size() + count)
        self.slots = self.plan.changed
        for slot in self.slots:
            self.is_near[slot] = True
        for k in range(count):
            slot = self.plan.slot_of[self.neighbours[customer, k]]
            if slot >= 0 and not self.is_near[slot]:
                self.is_near[slot] = True
                self.slots.push_back(slot)
        return 0

    cdef int list_the_others(self) except -1 nogil:
        cdef int slot, count = 0
        self.slots.resize(self.plan.routes.size())
        for slot in range(<int>self.plan.routes.size()):
            self.slots[count] = slot
            count += not self.is_near[slot]
        self.slots.resize(count)
        return 0

    cdef int look_at_slots(self, int node, bint also_new) except -1 nogil:
        """Routes that it would overload come last, when most of them are out of the question."""
        cdef const Route* routes = self.plan.routes.data()
        cdef const Route* route
        cdef const Load* load
        cdef int k, count = self.slots.size()
        cdef int turn = draw(&self.plan.effort.seed, count)  # so that ties go to any route
        cdef double least
        self.plan.effort.ticks += ROUTE_TICKS * count
        self.overloading.clear()
        for _ in range(count):
            turn = turn + 1 if turn + 1 < count else 0
            route = routes + self.slots[turn]
            if not route.size:
                continue
            load = &route.vehicle.loads[0]
            if not route.vehicle.num_loads or route.loads[0] + load.amount[node] <= load.limit:
                self.finder.look_at(route, node)
            elif self.plan.may_overload and route.vehicle.may_overload:
                least = (min(route.loads[0] - load.limit, 0.0) + load.amount[node]) * load.per_unit
                least = self.plan.penalty * least + min(route.vehicle.cheapest_in[node], 0)
                if least < self.finder.best.cost:
                    self.overloading.push_back(Keyed(least, self.slots[turn]))
        for k in range(<int>self.plan.vehicles.size() if also_new else 0):
            if may_open(self.plan, self.plan.vehicles[k]):
                self.finder.look_at(&self.plan.blanks[k], node)
        self.finder.test_the_rest()
        for k in range(<int>self.overloading.size()):
            if self.overloading[k].first < self.finder.best.cost:
                self.finder.look_at(routes + self.overloading[k].second, node)
        return self.finder.test_the_rest()

    cdef int commit(self) except -1 nogil:
        """The route of the best place is traced in full, so no shortcut of the finder can spoil a plan."""
        self.finder.test_the_rest()
        cdef Place best = self.finder.best
        cdef Route* draft = &self.finder.refitted
        if best.route == NULL:
            return False
        if not self.finder.is_refitted:
            draft_of(&best, draft)
            if not trace(draft, best.route):
                return False
        cdef const Vehicle* vehicle = best.route.vehicle
        if not best.route.size and vehicle.number == self.finder.manner.favoured:
            self.finder.manner.favoured = -1
        cdef int slot = best.route - self.plan.routes.data() if best.route.size else self.plan.free_slot()
        self.plan.replace(slot, draft)
        if vehicle.customer_of[best.node] >= 0:
            self.plan.assign(vehicle.customer_of[best.node], slot)
        if best.delivery >= 0 and vehicle.customer_of[best.delivery] >= 0:
            self.plan.assign(vehicle.customer_of[best.delivery], slot)
        return True
