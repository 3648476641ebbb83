# distutils: language = c++
"""One step of the search: ruin the plan around a customer, and recreate it."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport sort

from ...._engine.local.chance cimport draw, draw_size, happens, uniform
from .plan cimport price_of
from .refit cimport Refit
from .route cimport Route
from .vehicle cimport Vehicle
import os
cdef double BLINK_CHANCE = float(os.environ.get("BLINK", 0.01))
cdef double JOIN_CHANCE = float(os.environ.get("JOIN", 0.3))
cdef double VEHICLE_CHANCE = float(os.environ.get("VEH", 0.05))  # of beginning with another vehicle for a route
cdef double OPEN_CHANCE = float(os.environ.get("OPEN", 0.05))  # of beginning with a new route
cdef double FAR_CHANCE = float(os.environ.get('FAR', 0.1))
cdef double SPLIT_CHANCE = float(os.environ.get('SPLIT', 0.05))
cdef double JOIN_LEEWAY = float(os.environ.get('LEE', 2))
cdef double EAGER_CHANCE = 0.2  # of inserting optional customers at a loss, since they may pay together
cdef double BRIDGE_SHARE = 0.03  # of all work, while bridges fail
cdef int MOST_ABSENT = 15  # that are tried again in one step
cdef double STEP_TICKS = 250, SORT_TICKS = 25


@cython.final
cdef class Rebuild:
    def __init__(self, Plan plan, neighbours):
        cdef Refit refit = Refit()
        cdef const Vehicle* vehicle
        cdef int customer, node, r
        self.plan, self.neighbours = plan, neighbours
        self.ruin, self.insertion = Ruin(plan, refit, neighbours), Insertion(plan, refit, neighbours)
        self.bridge, self.moves = Bridge(plan), Moves(plan, refit)
        self.bulk.assign(plan.size, 0)
        self.remoteness.assign(plan.size, INFINITY)
        self.deadline.assign(plan.size, INFINITY)
        for customer in range(plan.size):
            self.has_optional |= plan.skip_costs[customer] < INFINITY
            node = plan.members[customer][0]
            for vehicle in plan.vehicles:
                for r in range(vehicle.num_loads):
                    self.bulk[customer] += vehicle.loads[r].amount[node] * vehicle.loads[r].per_unit
                if vehicle.num_loads and plan.vehicles[0].num_loads:
                    self.sizes_differ |= vehicle.loads[0].amount[node] != plan.vehicles[0].loads[0].amount[node]
                for r in range(<int>vehicle.resources.size()):
                    self.deadline[customer] = min(self.deadline[customer], vehicle.resources[r].upper[node])
                self.remoteness[customer] = min(
                    self.remoteness[customer],
                    vehicle.leaving[vehicle.source * vehicle.width + node],
                    vehicle.entering[vehicle.target * vehicle.width + node],
                )

        self.sizes_differ &= not self.has_optional

    cdef int change(self) except -1 nogil:
        """Leaves it to the caller to keep or undo."""
        cdef int customer, seed = draw(&self.plan.effort.seed, self.plan.size)
        cdef int number = draw(&self.plan.effort.seed, self.plan.vehicles.size())
        cdef int routes_before = self.plan.num_routes
        self.plan.effort.ticks += STEP_TICKS
        if not self.plan.absent.empty() and happens(&self.plan.effort.seed, 0.3):
            seed = self.plan.absent[draw(&self.plan.effort.seed, self.plan.absent.size())]
        self.shake(seed)
        self.ruin.removed.clear()
        self.ruin.around(seed)
        self.waiting = self.ruin.removed
        self.add_absent(seed)
        if self.waiting.empty():
            return 0

        cdef int way = draw(&self.plan.effort.seed, 12 + 3 * self.has_optional)
        self.sort_waiting(
            BY_CHANCE if way < 4 else BULKY_FIRST if way < 8 else FAR_FIRST if way < 10
            else NEAR_FIRST if way < 11 else URGENT_FIRST if way < 12 else DEAR_FIRST
        )
        cdef bint is_eager = self.has_optional and happens(&self.plan.effort.seed, EAGER_CHANCE)
        self.insertion.blink = BLINK_CHANCE if happens(&self.plan.effort.seed, 0.95) else 0.3
        self.insertion.favoured, self.insertion.load_price = -1, 0
        if self.sizes_differ and happens(&self.plan.effort.seed, 0.8):
            self.insertion.load_price = 2 * self.plan.typical_leg * uniform(&self.plan.effort.seed)
        self.insertion.looks_far = happens(&self.plan.effort.seed, FAR_CHANCE)
        if self.plan.num_routes < routes_before and happens(&self.plan.effort.seed, 0.5):
            self.insertion.favoured = number
        elif happens(&self.plan.effort.seed, OPEN_CHANCE):
            self.insertion.open_route(self.waiting[0], number)
        elif happens(&self.plan.effort.seed, OPEN_CHANCE):
            self.try_bridge(self.waiting[0])
        for customer in self.waiting:
            self.place(customer, is_eager)
        return self.polish()

    cdef int shake(self, int seed) except -1 nogil:
        """Now and then, begin with a move whose flaws the ruin may then mend."""
        cdef int slot = self.plan.slot_of[seed], count = self.plan.vehicles.size(), other
        cdef double added = 0
        cdef size_t k
        if slot < 0:
            return 0
        if count > 1 and happens(&self.plan.effort.seed, VEHICLE_CHANCE):
            if not self.moves.change_vehicle(slot, draw(&self.plan.effort.seed, count), False):
                self.moves.swap_vehicles(slot, draw(&self.plan.effort.seed, self.plan.routes.size()), False)
        elif happens(&self.plan.effort.seed, SPLIT_CHANCE):
            self.moves.split(seed, draw(&self.plan.effort.seed, count))
        elif self.plan.size > 1 and happens(&self.plan.effort.seed, JOIN_CHANCE):
            for _ in range(3):
                other = draw_size(&self.plan.effort.seed, min(self.neighbours.shape[1] - 1, 20))
                if self.moves.join(seed, self.neighbours[seed, other]):
                    added = 0
                    for k in range(self.plan.changed.size()):
                        added += price_of(self.plan, &self.plan.routes[self.plan.changed[k]])
                        added -= price_of(self.plan, &self.plan.former[k])
                    if added < JOIN_LEEWAY * self.plan.typical_leg:
                        break
                    self.plan.undo()
        return 0

    cdef int add_absent(self, int seed) except -1 nogil:
        """Of those that were absent before the ruin: all if they are few, or else the nearest and some others."""
        cdef int k, customer, added = 0
        cdef int count = self.plan.absent.size() - self.ruin.removed.size()  # they are the first of the list
        if count <= MOST_ABSENT:
            for k in range(count):
                self.waiting.push_back(self.plan.absent[k])
            return 0
        for k in range(self.neighbours.shape[1]):
            customer = self.neighbours[seed, k]
            if added < MOST_ABSENT - 3 and self.plan.slot_of[customer] < 0 and self.plan.place_in_absent[customer] < count:
                self.waiting.push_back(customer)
                added += 1
        for k in range(3):
            self.waiting.push_back(self.plan.absent[draw(&self.plan.effort.seed, count)])
        return 0

    cdef int sort_waiting(self, int way) except -1 nogil:
        """Customers that must be served mostly come first, and ties go by chance."""
        cdef size_t k, other, count = self.waiting.size()
        cdef bint puts_optional_last = self.has_optional and happens(&self.plan.effort.seed, 0.7)
        cdef int customer
        cdef double key
        self.plan.effort.ticks += SORT_TICKS * count
        for k in range(count):
            other = draw(&self.plan.effort.seed, k + 1)
            self.waiting[k], self.waiting[other] = self.waiting[other], self.waiting[k]
        self.order.clear()
        for k in range(count):
            customer, key = self.waiting[k], 0
            if way == BULKY_FIRST:
                key = -self.bulk[customer]
            elif way == FAR_FIRST or way == NEAR_FIRST:
                key = self.remoteness[customer] * (1 if way == NEAR_FIRST else -1)
            elif way == URGENT_FIRST:
                key = self.deadline[customer]
            elif way == DEAR_FIRST:
                key = self.plan.vehicles[0].cheapest_in[self.plan.members[customer][0]]
                key = (key - self.plan.skip_costs[customer]) * (1 + uniform(&self.plan.effort.seed))
            if puts_optional_last and self.plan.skip_costs[customer] == INFINITY:
                key = -INFINITY
            self.order.push_back(Keyed(key, k))
        sort(self.order.begin(), self.order.end())
        for k in range(count):
            self.order[k].second = self.waiting[self.order[k].second]
        for k in range(count):
            self.waiting[k] = self.order[k].second
        return 0

    cdef int place(self, int customer, bint is_eager) except -1 nogil:
        cdef double enough = INFINITY if is_eager else self.plan.skip_costs[customer]
        if self.plan.slot_of[customer] < 0 and not self.insertion.insert(customer, enough) and enough == INFINITY:
            self.try_bridge(customer)
        return 0

    cdef int try_bridge(self, int customer) except -1 nogil:
        cdef double ticks = self.plan.effort.ticks
        cdef int slot = -1
        if self.bridge_ticks > BRIDGE_SHARE * ticks:
            return 0
        if not self.plan.changed.empty() and happens(&self.plan.effort.seed, 0.5):
            slot = self.plan.changed[draw(&self.plan.effort.seed, self.plan.changed.size())]
            slot = slot if self.plan.routes[slot].size else -1
        cdef bint is_built = self.bridge.build(customer, slot, self.waiting)
        cdef bint was_needed = is_built and self.plan.skip_costs[customer] == INFINITY and customer != self.waiting[0]
        self.bridge_ticks += (self.plan.effort.ticks - ticks) * (-10 if was_needed else 1)
        return 0

    cdef int polish(self) except -1 nogil:
        """The routes that have changed."""
        cdef int slot, count = self.plan.vehicles.size()
        cdef size_t k, changed = self.plan.changed.size()
        for k in range(changed):
            slot = self.plan.changed[k]
            if not self.plan.routes[slot].size:
                continue
            if self.has_optional:
                self.moves.drop_unprofitable(slot)
            if count > 1 and happens(&self.plan.effort.seed, 0.5):
                if not self.moves.change_vehicle(slot, draw(&self.plan.effort.seed, count), True):
                    if happens(&self.plan.effort.seed, 0.2):
                        self.moves.swap_vehicles(slot, self.plan.changed[draw(&self.plan.effort.seed, changed)], True)
            if self.plan.routes[slot].vehicle.has_choices:
                self.moves.improve_choices(slot)
        return 0
