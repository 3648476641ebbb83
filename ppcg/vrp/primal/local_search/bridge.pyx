# distutils: language = c++
"""Reaches a customer by way of other absent ones, where no single insertion is feasible: on a sparse graph,
or under a resource or rule that only several stops together satisfy."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport sort

from ...._engine.local.chance cimport draw, happens, uniform
from .plan cimport is_allowed, may_open
from .route cimport advance, append_arc, append_stops, begin, charge, last_stop, trace
from .vehicle cimport Vehicle, next_arc

cdef int MOST_STEPS = 50
cdef double HEAD_START = 0.3  # of the customer, in the draw for the next stop
cdef double LINGER_CHANCE = 0.2  # of walking on, though the customer has been reached
cdef double CHOICE_TICKS = 15


@cython.final
cdef class Bridge:
    """A random walk that leaves a route at one stop, and comes back to it at the next."""

    def __init__(self, Plan plan):
        self.plan = plan

    cdef int build(self, int customer, int slot, const vector[int]& others) except -1 nogil:
        """In the route of this slot, or with -1 in a new one. Returns whether the walk came through."""
        cdef int number = draw(&self.plan.effort.seed, self.plan.vehicles.size())
        if slot < 0 and not may_open(self.plan, self.plan.vehicles[number]):
            return False
        cdef const Route* route = &self.plan.blanks[number] if slot < 0 else &self.plan.routes[slot]
        cdef const Vehicle* vehicle = route.vehicle
        cdef int k, size, after = draw(&self.plan.effort.seed, last_stop(route))
        cdef int width = vehicle.resources.size(), slots = vehicle.carried.size
        self.values.resize(2 * width)
        self.states.resize(2 * slots)
        for k in range(width):
            self.values[k] = route.values[after * width + k]
        for k in range(slots):
            self.states[k] = route.states[after * slots + k]
        self.is_taken.assign(self.plan.size, False)
        begin(&self.draft, vehicle)
        append_stops(&self.draft, route, 1, after + 1)
        for _ in range(MOST_STEPS):
            if not self.step(customer, others):
                break
            if not self.is_taken[customer] or happens(&self.plan.effort.seed, LINGER_CHANCE):
                continue
            size = self.draft.stops.size()
            append_stops(&self.draft, route, after + 1, route.stops.size())
            if trace(&self.draft, route) and is_allowed(self.plan, &self.draft, route):
                slot = self.plan.free_slot() if slot < 0 else slot
                self.plan.replace(slot, &self.draft)
                self.plan.assign_all(slot)
                return True
            self.draft.stops.resize(size)
        return False

    cdef int step(self, int customer, const vector[int]& others) except -1 nogil:
        """Go on to a node that allows it, by choice the customer's. Returns whether there is one."""
        cdef const Vehicle* vehicle = self.draft.vehicle
        cdef const float* leaving = vehicle.leaving + self.draft.stops.back().node * vehicle.width
        cdef int other, node
        cdef size_t k
        cdef double turn
        self.plan.effort.ticks += CHOICE_TICKS * (others.size() + vehicle.stations.size() + 1)
        self.choices.clear()
        for k in range(others.size() + 1):
            other = others[k] if k < others.size() else customer
            if self.plan.slot_of[other] < 0 and not self.is_taken[other]:
                for node in self.plan.members[other]:
                    if leaving[node] < INFINITY:
                        turn = uniform(&self.plan.effort.seed) - HEAD_START * (other == customer)
                        self.choices.push_back(Keyed(turn, node))
        for k in range(vehicle.stations.size()):
            if leaving[vehicle.stations[k]] < INFINITY:
                self.choices.push_back(Keyed(uniform(&self.plan.effort.seed), vehicle.stations[k]))
        sort(self.choices.begin(), self.choices.end())
        for k in range(self.choices.size()):
            node = self.choices[k].second
            if self.take(node):
                if vehicle.customer_of[node] >= 0:
                    self.is_taken[vehicle.customer_of[node]] = True
                return True
        return False

    cdef int take(self, int node) except -1 nogil:
        """Append it by any of its arcs, if that is feasible so far."""
        cdef const Vehicle* vehicle = self.draft.vehicle
        cdef int k, width = vehicle.resources.size(), slots = vehicle.carried.size
        cdef int arc = vehicle.arc_at[self.draft.stops.back().node * vehicle.width + node]
        cdef double* values = self.values.data()
        cdef Slot* states = self.states.data()
        while next_arc(vehicle, arc) >= 0 and happens(&self.plan.effort.seed, 0.5):
            arc = next_arc(vehicle, arc)
        if not advance(vehicle, arc, node, values, values + width):
            return False
        if charge(vehicle, arc, node, states, states + slots) == INFINITY:
            return False
        for k in range(width):
            values[k] = values[width + k]
        for k in range(slots):
            states[k] = states[slots + k]
        append_arc(&self.draft, arc, node)
        return True
