# distutils: language = c++
"""Moves that put in or take out a pickup and its delivery together."""

cimport cython
from libc.math cimport INFINITY

from ..preprocessing.graph cimport FORWARD, Resource, arrive
from .chance cimport draw
from .neighbours cimport arc_between
from .route cimport (
    Timing,
    all_fines,
    count_arc,
    count_node,
    detour_change,
    is_free,
    last_place,
    node_charge,
    shortcut_change,
)
from .soft_limits cimport row_of


cdef inline double call_change(Pairing self, int tail, int node, int head, int replaced) noexcept nogil:
    cdef int into = arc_between(self.neighbours, tail, node)
    return detour_change(self.route, into, arc_between(self.neighbours, node, head), replaced, 1)


@cython.final
cdef class Pairing:
    def __init__(self, Route route):
        self.route, self.limits, self.neighbours = route, route.limits, route.neighbours

    cdef int insert(self, int node, double bar) except -1 nogil:
        """Put a node and its partner at their best places, if that adds less than `bar`."""
        cdef int k, p, partner = self.limits.partner[node], last = last_place(self.route)
        cdef const int* nodes = self.route.plan.nodes.data()
        if not (is_free(self.route, partner) and self.neighbours.is_inner[partner]):
            return False
        if self.route.graph.identity[node] == self.route.graph.identity[partner]:
            return False
        self.pickup = node if self.limits.is_pickup[node] else partner
        self.delivery = self.limits.partner[self.pickup]
        self.values.resize(self.limits.num_timed)
        self.missed.resize(self.limits.num_timed)
        self.least_later.assign(last + 1, INFINITY)
        for p in range(last - 1, -1, -1):
            self.least_later[p] = min(
                self.least_later[p + 1],
                call_change(self, nodes[p], self.delivery, nodes[p + 1], self.route.plan.arcs[p]),
            )
        self.best_change = bar - node_charge(self.route, self.pickup, 1)
        count_node(self.route, self.pickup, 1)
        self.best_change -= node_charge(self.route, self.delivery, 1)
        count_node(self.route, self.pickup, -1)
        self.best_places[0], self.relief = -1, all_fines(self.route)
        for p in range(last):
            self.try_pickup_after(p)
        self.route.work += 3 * last
        if self.best_places[0] < 0:
            return False
        for k in range(1, -1, -1):
            self.route.put(self.delivery if k else self.pickup, self.best_places[k])
        return True

    cdef void try_pickup_after(self, int position) noexcept nogil:
        """Walk on with the request on board, and try the delivery after each node."""
        cdef const int* nodes = self.route.plan.nodes.data()
        cdef const int* arcs = self.route.plan.arcs.data()
        cdef int r, p, width = self.limits.num_timed
        cdef int into = arc_between(self.neighbours, nodes[position], self.pickup)
        cdef int onward = arc_between(self.neighbours, self.pickup, nodes[position + 1])
        cdef double change = detour_change(self.route, into, onward, arcs[position], 1)
        for r in range(width):
            self.values[r] = self.route.timings[position * width + r].ahead
            self.missed[r] = self.route.timings[position * width + r].missed_before
        cdef double fines = self.advance(into, self.pickup)
        # The delivery is charged on top of the pickup, which may have used up what room there was.
        count_arc(self.route, into, 1)
        count_arc(self.route, onward, 1)
        count_arc(self.route, arcs[position], -1)
        self.try_delivery(position, position, self.pickup, onward, change)
        for p in range(position + 1, last_place(self.route)):
            if change + self.least_later[p] + fines - self.relief >= self.best_change:
                break
            fines = self.advance(onward if p == position + 1 else arcs[p - 1], nodes[p])
            self.try_delivery(position, p, nodes[p], arcs[p], change)
            self.route.work += 1 + width // 2
        count_arc(self.route, into, -1)
        count_arc(self.route, onward, -1)
        count_arc(self.route, arcs[position], 1)

    cdef double advance(self, int arc, int node) noexcept nogil:
        """Take one step of that walk. Returns its fines so far."""
        cdef const Resource* resource
        cdef double value, fines = 0
        cdef int r
        for r in range(self.limits.num_timed):
            resource = &self.limits.timed[r]
            value = arrive(resource, FORWARD, self.values[r] + row_of(self.limits, arc)[r + 1], node)
            self.missed[r] += max(value - resource.upper[node], 0.0)
            self.values[r] = min(value, resource.upper[node])
            fines += self.limits.terms[r].fine * self.missed[r]
        return fines

    cdef void try_delivery(self, int first, int second, int node, int replaced, double change) noexcept nogil:
        """End that walk after `node`. The pickup, after position `first`, has added `change`."""
        cdef int r, after = self.route.plan.nodes[second + 1], width = self.limits.num_timed
        cdef int into = arc_between(self.neighbours, node, self.delivery)
        cdef int onward = arc_between(self.neighbours, self.delivery, after)
        cdef const Resource* resource
        cdef const Timing* end
        cdef double value, missed
        change += detour_change(self.route, into, onward, replaced, 1) - self.relief
        for r in range(width if change < self.best_change else 0):
            resource, end = &self.limits.timed[r], &self.route.timings[(second + 1) * width + r]
            value = self.values[r] + row_of(self.limits, into)[r + 1]
            value = arrive(resource, FORWARD, value, self.delivery)
            missed = self.missed[r] + max(value - resource.upper[self.delivery], 0.0) + end.missed_after
            value = min(value, resource.upper[self.delivery]) + row_of(self.limits, onward)[r + 1]
            missed += max(arrive(resource, FORWARD, value, after) + end.behind, 0.0)
            change += self.limits.terms[r].fine * missed
        if change < self.best_change and draw(&self.route.seed, 64):  # now and then a place is overlooked
            self.best_change, self.best_places[0], self.best_places[1] = change, first, second

    cdef double removal(self, int pickup, double bar) except? -1 nogil:
        """What it would add to drop a pickup and its delivery; exact only if below `bar`."""
        cdef int p, delivery = self.limits.partner[pickup]
        cdef int first = self.route.place[pickup], second = self.route.place[delivery]
        cdef double apart, charges = node_charge(self.route, pickup, -1)
        count_node(self.route, pickup, -1)
        charges += node_charge(self.route, delivery, -1)
        count_node(self.route, pickup, 1)
        if second > first + 1:
            apart = shortcut_change(self.route, first) + shortcut_change(self.route, second)
            if charges + apart - all_fines(self.route) >= bar:
                return INFINITY
        self.route.new_nodes.clear()
        for p in range(first + 1, second):
            self.route.new_nodes.push_back(self.route.plan.nodes[p])
        self.route.link(first - 1, second + 1)
        return charges + self.route.change(first - 1, second + 1, bar - charges)
