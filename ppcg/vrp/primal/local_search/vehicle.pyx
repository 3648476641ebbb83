# distutils: language = c++
"""A type of vehicle, laid out so that any two nodes lead straight to their arc."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ...._engine.state.carried cimport carry, carry_nothing

cdef int ARCS_PER_POLL = 1 << 20
cdef size_t TILE = 64  # rows that are transposed together
cdef double KIND_TICKS = 9, SLOT_TICKS = 1, PYTHON_TICKS = 900
cdef double TIE_SHARE = 0.5, PACKING_SHARE = 0.01  # of a typical cost, for all that a resource allows


@cython.final
cdef class Tables:
    """Owns the arrays of one `Vehicle`. Arcs and nodes are numbered as in its `Network`.

    `origin` has the problem's number for each arc. Costs are flat if they go by an arc's head alone.
    """

    def __init__(self, fleet, int number, network, watch, poll):
        cdef Vehicle* vehicle = &self.vehicle
        rules, width = fleet.problems[number].rules, fleet.num_nodes + 1
        self.held, self.origin = [], np.array(network.origin)
        vehicle.number, vehicle.width = number, width
        vehicle.source, vehicle.target = network.source, network.target
        vehicle.least, vehicle.most = int(min(fleet.least[number], width)), int(fleet.most[number])
        if (network.lower[:, network.source] > network.upper[:, network.source]).any():
            vehicle.most = 0
        vehicle.cost = <const double*>self.hold(network.cost, float)
        vehicle.customer_of = <const int*>self.hold(np.append(fleet.customer_of, -1), np.int32)
        vehicle.stations = fleet.stations
        vehicle.reloads = sorted({node for rule in rules for node in rule._trip_ends()})

        pairs = np.array([pair for rule in rules for pair in rule._requests()], int).reshape(-1, 2)
        partner, (is_pickup, is_repeatable, is_closed) = np.full(width, -1), np.zeros((3, width), np.uint8)
        partner[pairs], is_pickup[pairs[:, 0]] = pairs[:, ::-1], True
        is_repeatable[[node for rule in rules for node in rule._repeatable()]] = True
        is_closed[[end for end in fleet.ends if end not in (network.source, network.target)]] = True
        identity = np.arange(width) if network.identity is None else network.identity
        vehicle.has_pairs, vehicle.partner = len(pairs) > 0, <const int*>self.hold(partner, np.int32)
        vehicle.is_pickup = <const unsigned char*>self.hold(is_pickup, np.uint8)
        vehicle.is_repeatable = <const unsigned char*>self.hold(is_repeatable, np.uint8)
        vehicle.identity = <const int*>self.hold(identity, np.int32)

        self.index_arcs(network, is_closed, poll)
        vehicle.has_choices = vehicle.next_parallel != NULL or not vehicle.stations.empty()
        vehicle.may_overload = not any([rule._loads() for rule in rules])  # such a rule would refuse it
        typical_cost = _typical(network.cost[:: len(network.cost) // 10_007 + 1])
        for row in range(len(network.use)):
            poll()
            if network.upper[row].min() < np.inf or network.minimum[row] > -np.inf:
                self.add_resource(network, row, typical_cost)
        self.fill_legs(poll)
        if self.is_flat and vehicle.num_loads:
            vehicle.packing_price = PACKING_SHARE * typical_cost
            if vehicle.fixed_cost > 0 and not any([vehicle.cheapest_in[node] for node in range(width)]):
                vehicle.packing_price = vehicle.fixed_cost / vehicle.num_loads  # nothing else leads to fewer

        carry_nothing(&vehicle.carried)
        kinds = [make(watch).for_heuristics() for make in network.kinds]
        kinds = [kind for kind in kinds if kind is not None]
        self.held += kinds
        for kind in kinds:
            carry(&vehicle.carried, kind)
        vehicle.needs_walk |= bool(kinds)
        vehicle.step_ticks = sum([KIND_TICKS + kind.step_nanoseconds for kind in kinds])
        vehicle.step_ticks += SLOT_TICKS * vehicle.carried.size
        vehicle.step_ticks += PYTHON_TICKS * sum([rule._runs_python for rule in rules])

    @property
    def bytes_in_use(self):
        """Of the matrices that insertions read all the time."""
        cdef const Vehicle* vehicle = &self.vehicle
        cell = 8 + 4 * (vehicle.entering != vehicle.leaving) + 8 * (not vehicle.legs_are_exact)
        return vehicle.width * vehicle.width * (cell + 8 * vehicle.resources.size())

    cdef const void* hold(self, array, dtype) except? NULL:
        """The address of its values, which stay as long as these tables."""
        array = np.ascontiguousarray(array, dtype)
        self.held.append(array)
        return <const void*><size_t>array.ctypes.data

    cdef int index_arcs(self, network, const unsigned char[::1] is_closed, poll) except -1:
        cdef Vehicle* vehicle = &self.vehicle
        cdef const int[:] tails = network.tail, heads = network.head
        cdef const double* cost = vehicle.cost
        cdef int* arc_at = <int*>self.hold(np.full(vehicle.width * vehicle.width, -1, np.int32), np.int32)
        cdef int* following = NULL
        cdef int* first
        cdef vector[double] entry = vector[double](vehicle.width, INFINITY)
        cdef int arc, tail, head
        self.is_flat, vehicle.fixed_cost = True, INFINITY
        for arc in range(tails.shape[0]):
            if arc % ARCS_PER_POLL == 0:
                poll()
            tail, head = tails[arc], heads[arc]
            if is_closed[tail] or is_closed[head] or (tail == vehicle.source and head == vehicle.target):
                continue
            if tail == vehicle.source:
                vehicle.fixed_cost = min(vehicle.fixed_cost, cost[arc])
            else:
                self.is_flat &= entry[head] == INFINITY or entry[head] == cost[arc]
                entry[head] = cost[arc]
            first = &arc_at[tail * vehicle.width + head]
            if first[0] >= 0:
                if following == NULL:
                    following = <int*>self.hold(np.full(tails.shape[0], -1, np.int32), np.int32)
                if cost[first[0]] <= cost[arc]:  # the cheapest stays in front
                    first = &following[first[0]]
                following[arc] = first[0]
            first[0] = arc
        vehicle.arc_at, vehicle.next_parallel = arc_at, following
        if vehicle.fixed_cost == INFINITY:
            vehicle.fixed_cost = vehicle.most = 0
        return 0

    cdef int add_resource(self, network, int row, double typical_cost) except -1:
        cdef Vehicle* vehicle = &self.vehicle
        cdef const int[:] heads = network.head
        cdef const double[::1] use = network.use[row]
        lower, upper, amounts = network.lower[row], network.upper[row], np.zeros(vehicle.width)
        cdef double[::1] amount = amounts
        cdef double limit = upper[vehicle.target], minimum = network.minimum[row]
        cdef bint only_rises = True, goes_by_head = True
        cdef int arc
        for arc in range(heads.shape[0]):
            amount[heads[arc]] = use[arc]
            only_rises &= use[arc] >= 0
        for arc in range(heads.shape[0]):
            if amount[heads[arc]] != use[arc]:
                goes_by_head = False
                break
        cdef double per_unit = 1 / _typical(amounts)
        if (
            only_rises and goes_by_head and vehicle.num_loads < MOST_LOADS
            and lower.max() == 0 == lower[vehicle.source] and upper.min() == limit
            and not amounts[vehicle.stations].any()
        ):
            vehicle.loads[vehicle.num_loads] = Load(
                <const double*>self.hold(amounts, float), limit, minimum, per_unit
            )
            vehicle.num_loads += 1
            return 0
        cdef Resource resource
        resource.use = <const double*>self.hold(network.use[row], float)
        resource.lower = <const double*>self.hold(lower, float)
        resource.upper = <const double*>self.hold(upper, float)
        resource.minimum, resource.per_unit, resource.only_rises = minimum, per_unit, only_rises
        resource.tie_price = 0
        if self.is_flat and only_rises and limit > 1e-6 and minimum == -INFINITY:
            resource.tie_price = TIE_SHARE * typical_cost / limit
        vehicle.resources.push_back(resource)
        vehicle.needs_walk |= minimum > -INFINITY
        return 0

    cdef int fill_legs(self, poll) except -1:
        cdef Vehicle* vehicle = &self.vehicle
        cdef size_t tail, head, width = vehicle.width
        cdef float* leaving = <float*>self.hold(np.empty(width * width, np.float32), np.float32)
        cdef float* cheapest_in = <float*>self.hold(np.full(width, np.inf), np.float32)
        cdef float leg
        cdef double fixed_cost
        cdef int arc
        vehicle.legs_are_exact = True
        for tail in range(width):
            if tail % TILE == 0:
                poll()
            fixed_cost = vehicle.fixed_cost if <int>tail == vehicle.source else 0
            for head in range(width):
                arc = vehicle.arc_at[tail * width + head]
                leg = INFINITY if arc < 0 else leg_of(vehicle, tail, arc)
                leaving[tail * width + head] = leg
                vehicle.legs_are_exact &= arc < 0 or fixed_cost + leg == vehicle.cost[arc]
                if <int>tail != vehicle.source:
                    cheapest_in[head] = min(cheapest_in[head], leg)
        for head in range(width):
            if cheapest_in[head] == INFINITY:
                cheapest_in[head] = 0
        vehicle.leaving, vehicle.cheapest_in = leaving, cheapest_in
        return self.fill_entering(leaving, poll)

    cdef int fill_entering(self, float* leaving, poll) except -1:
        """Where the legs are symmetric, one matrix serves both ways, which halves the misses of the cache."""
        cdef Vehicle* vehicle = &self.vehicle
        cdef size_t tile, tail, head, width = vehicle.width, source = vehicle.source, target = vehicle.target
        cdef float* entering = leaving
        for head in range(width):
            leaving[head * width + source] = leaving[source * width + head]
            leaving[target * width + head] = leaving[head * width + target]
        for tile in range((width + TILE - 1) // TILE):
            poll()
            for head in range(width):
                for tail in range(tile * TILE, min((tile + 1) * TILE, width)):
                    if entering[head * width + tail] != leaving[tail * width + head]:
                        if entering == leaving:
                            entering = <float*>self.hold(np.empty(width * width, np.float32), np.float32)
                            memcpy(entering, leaving, width * width * sizeof(float))
                        entering[head * width + tail] = leaving[tail * width + head]
        vehicle.entering = entering
        return 0


cdef double _typical(values) except -1:
    """The median size of those that are not zero, or one."""
    sizes = np.sort(np.abs(values[values != 0]))
    return sizes[len(sizes) // 2] if len(sizes) else 1
