# distutils: language = c++
"""One step of the search: ruin the plan around a customer, and recreate it."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport sort

from ...._engine.local.chance cimport draw, draw_size, happens, uniform
from .finder cimport Manner
from .refit cimport Refit

# The chances that a step begins with such a move.
cdef double JOIN_CHANCE = 0.3, SPLIT_CHANCE = 0.12, VEHICLE_CHANCE = 0.05
# Where charges depend on all that came before, the cheapest place in a ruined plan is seldom a good one.
cdef double EXCHANGE_CHANCE = 0.98  # that a step is then only an exchange
cdef double JOIN_LEEWAY = 3  # what a join may cost, in typical legs
cdef int JOIN_TRIES = 3, JOIN_NEIGHBOURS = 20
# The chances that the first customer gets a new route, or a bridge, without need.
cdef double OPEN_CHANCE = 0.12, BRIDGE_CHANCE = 0.05
cdef double DEAR_LEGS = 20, DEAR_APPEAL = 0.2  # a vehicle that costs more is tried that much less often
cdef double BRIDGE_SHARE = 0.03, BRIDGE_REWARD = 10  # of all work; and for the work of one that was needed
cdef double ABSENT_SEED_CHANCE = 0.5
cdef double SEED_FIRST_CHANCE = 0.8  # under hard limits, so that an absent seed may take another's place
cdef int NEAR_ABSENT = 12, OTHER_ABSENT = 3  # that are tried again in one step
cdef double BLINK = 0.01, WILD_BLINK = 0.3, WILD_CHANCE = 0.05
cdef double FAR_CHANCE = 0.1  # of looking at all routes
cdef double EAGER_CHANCE = 0.2  # of inserting optional customers at a loss, since they may pay together
# Where types have switches, such as depots: that one which is off may get routes, and that one is emptied.
cdef double WAKE_CHANCE = 0.03, NEEDY_WAKE_CHANCE = 0.3, RELOCATE_CHANCE = 0.01
cdef double BARGAIN_LEGS = 2  # the most that a typical amount of a constraint's total is worth at first
cdef double STEP_TICKS = 250, SORT_TICKS = 25

# The orders of insertion, each as often as it is to be drawn.
cdef int PLAIN_ORDERS = 12, ORDERS_FOR_OPTIONAL = 15
cdef vector[int] ORDERS = (
    [BY_CHANCE] * 4 + [BULKY_FIRST] * 4 + [FAR_FIRST] * 2 + [NEAR_FIRST, URGENT_FIRST] + [DEAR_FIRST] * 3
)


@cython.final
cdef class Rebuild:
    def __init__(self, Plan plan, neighbours):
        cdef Refit refit = Refit()
        cdef const Vehicle* vehicle
        cdef int customer
        self.plan, self.neighbours = plan, neighbours
        self.ruin, self.insertion = Ruin(plan, refit, neighbours), Insertion(plan, refit, neighbours)
        self.bridge, self.moves = Bridge(plan), Moves(plan, refit)
        self.bulk.assign(plan.size, 0)
        self.remoteness.assign(plan.size, INFINITY)
        self.deadline.assign(plan.size, INFINITY)
        for customer in range(plan.size):
            self.has_optional |= plan.skip_costs[customer] < INFINITY
            for vehicle in plan.vehicles:
                self.size_up(customer, vehicle)

    cdef void size_up(self, int customer, const Vehicle* vehicle) noexcept:
        cdef const Vehicle* first = self.plan.vehicles[0]
        cdef int r, node = self.plan.members[customer][0]
        for r in range(vehicle.num_loads):
            self.bulk[customer] += vehicle.loads[r].amount[node] * vehicle.loads[r].per_unit
        if vehicle.num_loads and first.num_loads:
            self.sizes_differ |= vehicle.loads[0].amount[node] != first.loads[0].amount[node]
        for r in range(<int>vehicle.resources.size()):
            self.deadline[customer] = min(self.deadline[customer], vehicle.resources[r].upper[node])
        self.remoteness[customer] = min(
            self.remoteness[customer],
            vehicle.leaving[vehicle.source * vehicle.width + node],
            vehicle.entering[vehicle.target * vehicle.width + node],
        )

    cdef int change(self) except -1 nogil:
        """Leaves it to the caller to keep or undo."""
        if self.plan.linking is None or not self.plan.linking.has_switches or not self.plan.num_routes:
            return self.change_nearby()
        cdef uint64_t* chance = &self.plan.effort.seed
        cdef int slot = self.plan.slot_of[draw(chance, self.plan.size)], types = self.plan.vehicles.size()
        cdef int switch = -1
        if slot >= 0:
            switch = self.plan.linking.switches[self.plan.routes[slot].vehicle.number]
        cdef bint relocates = switch >= 0 and happens(chance, RELOCATE_CHANCE)
        cdef double waking = WAKE_CHANCE if self.plan.absent.empty() else NEEDY_WAKE_CHANCE
        self.shut_idle(draw(chance, types) if relocates or happens(chance, waking) else -1)
        if relocates:
            self.relocate(switch)
        else:
            self.change_nearby()
        self.plan.is_shut.assign(types, False)
        return 0

    cdef void shut_idle(self, int woken) noexcept nogil:
        """An insertion does not see what a switch costs, so it is kept from those that are off."""
        cdef const int* switches = self.plan.linking.switches.data()
        cdef int number, other, types = self.plan.vehicles.size()
        for number in range(types):
            self.plan.is_shut[number] = switches[number] >= 0
        for other in range(types):
            for number in range(types if self.plan.counts[other] or other == woken else 0):
                if switches[number] == switches[other]:
                    self.plan.is_shut[number] = False

    cdef int relocate(self, int switch) except -1 nogil:
        """All the customers of the types that have this switch."""
        cdef const int* switches = self.plan.linking.switches.data()
        cdef int slot, number
        for slot in range(<int>self.plan.routes.size()):
            if self.plan.routes[slot].size and switches[self.plan.routes[slot].vehicle.number] == switch:
                self.plan.dissolve(slot)
        for number in range(<int>self.plan.vehicles.size()):
            if switches[number] == switch:
                self.plan.is_shut[number] = True
        self.waiting = self.plan.absent
        self.sort_waiting(ORDERS[draw(&self.plan.effort.seed, PLAIN_ORDERS)])
        self.recreate(False)
        return self.polish()

    cdef int change_nearby(self) except -1 nogil:
        cdef uint64_t* chance = &self.plan.effort.seed
        cdef int seed = draw(chance, self.plan.size), routes_before = self.plan.num_routes
        self.plan.effort.ticks += STEP_TICKS
        if not self.plan.absent.empty() and happens(chance, ABSENT_SEED_CHANCE):
            seed = self.plan.absent[draw(chance, self.plan.absent.size())]
        elif self.plan.is_led_by_charges and routes_before and happens(chance, EXCHANGE_CHANCE):
            return self.exchange(seed)
        else:
            self.shake(seed)
        self.ruin.around(seed)
        self.waiting = self.ruin.removed
        self.add_absent(seed)
        if self.waiting.empty():
            return 0
        self.sort_waiting(ORDERS[draw(chance, ORDERS_FOR_OPTIONAL if self.has_optional else PLAIN_ORDERS)])
        if not self.plan.may_overload and happens(chance, SEED_FIRST_CHANCE):
            self.put_first(seed)
        self.recreate(self.plan.num_routes < routes_before)
        return self.polish()

    cdef int exchange(self, int seed) except -1 nogil:
        """With the route of a near customer, which may be its own."""
        cdef int rank = draw(&self.plan.effort.seed, min(self.neighbours.shape[1], JOIN_NEIGHBOURS))
        cdef int slot = self.plan.slot_of[self.neighbours[seed, rank]]
        return slot >= 0 and self.moves.exchange(seed, slot)

    cdef int shake(self, int seed) except -1 nogil:
        """Now and then, begin with a move whose flaws the ruin may then mend."""
        cdef uint64_t* chance = &self.plan.effort.seed
        cdef int slot = self.plan.slot_of[seed], number = draw(chance, self.plan.vehicles.size()), rank
        if slot < 0:
            return 0
        if self.plan.vehicles.size() > 1 and happens(chance, VEHICLE_CHANCE):
            if not self.moves.change_vehicle(slot, number, False):
                self.moves.swap_vehicles(slot, draw(chance, self.plan.routes.size()), False)
        elif happens(chance, SPLIT_CHANCE * self.appeal(number)):
            self.moves.split(seed, number)
        elif self.plan.size > 1 and happens(chance, JOIN_CHANCE):
            for _ in range(JOIN_TRIES):
                rank = draw_size(chance, min(self.neighbours.shape[1] - 1, JOIN_NEIGHBOURS))
                if self.moves.join(seed, self.neighbours[seed, rank]):
                    if self.plan.added_price() < JOIN_LEEWAY * self.plan.typical_leg:
                        break
                    self.plan.undo()
        return 0

    cdef int recreate(self, bint has_lost_route) except -1 nogil:
        cdef uint64_t* chance = &self.plan.effort.seed
        cdef int customer, number = draw(chance, self.plan.vehicles.size())
        cdef bint is_eager = self.has_optional and happens(chance, EAGER_CHANCE)
        cdef Manner manner = Manner(BLINK, 0, -1, happens(chance, FAR_CHANCE))
        if happens(chance, WILD_CHANCE):
            manner.blink = WILD_BLINK
        if self.sizes_differ and not self.has_optional:
            manner.load_price = max(2.5 * uniform(chance) - 0.5, 0.0) * self.plan.typical_leg
        if has_lost_route and happens(chance, 0.5):
            manner.favoured = number
        self.insertion.finder.manner = manner
        if manner.favoured < 0 and happens(chance, OPEN_CHANCE * self.appeal(number)):
            self.insertion.open_route(self.waiting[0], number)
        elif happens(chance, BRIDGE_CHANCE):
            self.try_bridge(self.waiting[0], False)
        if self.has_optional and self.plan.linking is not None:
            self.place_bargains(BARGAIN_LEGS * uniform(chance) * self.plan.typical_leg)
        for customer in self.waiting:
            self.place(customer, is_eager)
        return 0

    cdef int place_bargains(self, double price) except -1 nogil:
        """Of the optional customers that a constraint asks for, those that cost little for their relief."""
        cdef double relief, skip_cost
        cdef int customer
        for customer in self.waiting:
            skip_cost = self.plan.skip_costs[customer]
            relief = self.plan.relief(customer) if skip_cost < INFINITY else 0
            if relief > 0 and self.plan.slot_of[customer] < 0:
                self.insertion.insert(customer, skip_cost + price * relief)
        return 0

    cdef double appeal(self, int number) noexcept nogil:
        """Of trying one more route of this type."""
        return 1 if self.plan.vehicles[number].fixed_cost < DEAR_LEGS * self.plan.typical_leg else DEAR_APPEAL

    cdef int add_absent(self, int seed) except -1 nogil:
        """Of those that were absent before the ruin: all if they are few, or the nearest and some others."""
        cdef int k, customer, near = 0
        cdef int count = self.plan.absent.size() - self.ruin.removed.size()  # they are the first of the list
        if count <= NEAR_ABSENT + OTHER_ABSENT:
            for k in range(count):
                self.waiting.push_back(self.plan.absent[k])
            return 0
        for k in range(self.neighbours.shape[1]):
            customer = self.neighbours[seed, k]
            if near < NEAR_ABSENT and self.plan.slot_of[customer] < 0:
                if self.plan.place_in_absent[customer] < count:
                    self.waiting.push_back(customer)
                    near += 1
        for _ in range(OTHER_ABSENT):
            self.waiting.push_back(self.plan.absent[draw(&self.plan.effort.seed, count)])
        return 0

    cdef void put_first(self, int customer) noexcept nogil:
        cdef size_t k
        for k in range(self.waiting.size() - 1, 0, -1):
            if self.waiting[k] == customer:
                self.waiting[k], self.waiting[k - 1] = self.waiting[k - 1], customer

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
        cdef double skip_cost = self.plan.skip_costs[customer]
        cdef bint is_wanted = is_eager or (skip_cost < INFINITY and self.plan.relief(customer) > 0)
        cdef double enough = INFINITY if is_wanted else skip_cost
        if self.plan.slot_of[customer] < 0 and not self.insertion.insert(customer, enough):
            if enough == INFINITY:
                self.try_bridge(customer, skip_cost == INFINITY)
        return 0

    cdef int try_bridge(self, int customer, bint is_needed) except -1 nogil:
        """In a route that has changed, or in a new one."""
        cdef double ticks = self.plan.effort.ticks
        cdef int slot = -1
        if self.bridge_ticks > BRIDGE_SHARE * ticks:
            return 0
        if not self.plan.changed.empty() and happens(&self.plan.effort.seed, 0.5):
            slot = self.plan.changed[draw(&self.plan.effort.seed, self.plan.changed.size())]
            slot = slot if self.plan.routes[slot].size else -1
        cdef bint has_paid = self.bridge.build(customer, slot, self.waiting) and is_needed
        self.bridge_ticks += (self.plan.effort.ticks - ticks) * (-BRIDGE_REWARD if has_paid else 1)
        return 0

    cdef int polish(self) except -1 nogil:
        """The routes that have changed."""
        cdef uint64_t* chance = &self.plan.effort.seed
        cdef int slot, count = self.plan.vehicles.size()
        cdef size_t k, changed = self.plan.changed.size()
        for k in range(changed):
            slot = self.plan.changed[k]
            if not self.plan.routes[slot].size:
                continue
            if self.has_optional:
                self.moves.drop_unprofitable(slot)
            if count > 1 and happens(chance, 0.5):
                if not self.moves.change_vehicle(slot, draw(chance, count), True) and happens(chance, 0.2):
                    self.moves.swap_vehicles(slot, self.plan.changed[draw(chance, changed)], True)
            if self.plan.routes[slot].vehicle.has_choices:
                self.moves.improve_choices(slot)
        return 0
