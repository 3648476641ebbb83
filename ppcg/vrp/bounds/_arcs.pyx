# distutils: language = c++
"""Passes over all the arcs of one type of vehicle. They read the problem's own arrays, and copy none."""

cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

import numpy as np


cdef struct Stop:  # a row of `Commodity.table`
    double least_out, most_out, use, floor, least_in, most_in

cdef struct Carried:
    const Stop* stops
    const double* arc_use  # or NULL

cdef struct Span:  # the values with which a route can start along an arc, and what the arc makes of them
    double low, high, gain, floor


cdef inline Span span(const Carried* carried, int arc, int tail, int head) noexcept nogil:
    cdef const Stop* to = carried.stops + head
    cdef Span found
    found.gain = to.use + (carried.arc_use[arc] if carried.arc_use else 0.0)
    found.floor = to.floor
    found.low = carried.stops[tail].least_out
    found.high = min(carried.stops[tail].most_out, to.most_in - found.gain)
    if to.least_in > to.floor:
        found.low = max(found.low, to.least_in - found.gain)
    return found


cdef inline double arrival(const Span* s, double value) noexcept nogil:
    return max(value + s.gain, s.floor)


cdef inline double best_value(const Span* s, double at_tail, double at_head) noexcept nogil:
    """The value that makes at_head * arrival - at_tail * value least. Waiting bends that line once."""
    cdef double bend = s.floor - s.gain
    if bend <= s.low:
        return s.high if at_tail > at_head else s.low
    if bend >= s.high:
        return s.high if at_tail > 0 else s.low
    cdef double to_bend = -at_tail * (bend - s.low)
    cdef double to_high = to_bend + (at_head - at_tail) * (s.high - bend)
    if to_high < min(to_bend, 0.0):
        return s.high
    return bend if to_bend < 0 else s.low


cdef Carried carried_of(commodity) except *:
    """Pointers into the commodity, which must outlive them."""
    cdef const double[:, ::1] table = commodity.table
    cdef const double[::1] arc_use
    cdef Carried carried = Carried(<const Stop*> &table[0, 0], NULL)
    if commodity.arc_use is not None and len(commodity.arc_use):
        arc_use = commodity.arc_use
        carried.arc_use = &arc_use[0]
    return carried


def route_arcs(const int[:, ::1] arcs, const unsigned char[::1] is_inner, int source, int target):
    """Marks the arcs that have an inner node, and no end but the source as tail or the target as head."""
    cdef unsigned char[::1] usable = np.zeros(arcs.shape[0], np.uint8)
    cdef int arc, tail, head
    with nogil:
        for arc in range(arcs.shape[0]):
            tail, head = arcs[arc, 0], arcs[arc, 1]
            if is_inner[tail]:
                usable[arc] = tail != head and (is_inner[head] or head == target)
            else:
                usable[arc] = tail == source and is_inner[head]
    return np.asarray(usable)


def uses_into(const int[:, ::1] arcs, const unsigned char[::1] usable, const double[::1] use, int num_nodes):
    """By node, the least and the most use of a usable arc into it; zero if it has none."""
    least, most = np.full(num_nodes, np.inf), np.full(num_nodes, -np.inf)
    cdef double[::1] low = least, high = most
    cdef int arc, head
    with nogil:
        for arc in range(arcs.shape[0]):
            if usable[arc]:
                head = arcs[arc, 1]
                low[head], high[head] = min(low[head], use[arc]), max(high[head], use[arc])
    return np.where(least > most, 0.0, [least, most])


def drop_misfits(const int[:, ::1] arcs, unsigned char[::1] usable, commodity):
    """Unmarks the arcs along which no value of the commodity fits."""
    cdef Carried carried = carried_of(commodity)
    cdef Span s
    cdef int arc
    with nogil:
        for arc in range(arcs.shape[0]):
            if usable[arc]:
                s = span(&carried, arc, arcs[arc, 0], arcs[arc, 1])
                usable[arc] = s.low <= s.high and s.floor <= carried.stops[arcs[arc, 1]].most_in


@cython.final
cdef class Tariff:
    """`ArcPrices` for the loops."""

    cdef const double[::1] leaving, entering, tolls
    cdef const double[:, ::1] potentials
    cdef const unsigned char[:, ::1] holds
    cdef const int[::1] starts, members
    cdef vector[double] shared  # by head, the tolls of the sets that hold it and the tail at hand

    def __init__(self, prices):
        self.leaving, self.entering, self.potentials = prices.leaving, prices.entering, prices.potentials
        self.tolls, self.holds = prices.tolls, prices.holds
        self.starts, self.members = prices.starts, prices.members

    cdef int start_from(self, int tail) except -1 nogil:
        cdef int cut, k
        self.shared.assign(self.entering.shape[0], 0.0)
        for cut in range(self.tolls.shape[0]):
            if self.holds[cut, tail] and self.tolls[cut]:
                for k in range(self.starts[cut], self.starts[cut + 1]):
                    self.shared[self.members[k]] += self.tolls[cut]
        return 0


@cython.final
cdef class Arcs:
    """The usable arcs, by tail. `end_arcs` are those from the source or to the target."""

    cdef const int[:, ::1] ends
    cdef const double[::1] costs
    cdef int source, target
    cdef vector[int] first, order
    cdef vector[Carried] carried
    cdef list commodities
    cdef readonly object is_entered, end_arcs

    def __init__(self, arcs, costs, const unsigned char[::1] usable, int num_nodes, int source, int target):
        self.ends, self.costs, self.source, self.target = arcs, costs, source, target
        self.is_entered = np.zeros(num_nodes, bool)
        cdef unsigned char[::1] entered = self.is_entered.view(np.uint8)
        cdef vector[int] place, at_ends
        cdef int arc, node
        self.first.assign(num_nodes + 1, 0)
        with nogil:
            for arc in range(usable.shape[0]):
                self.first[self.ends[arc, 0] + 1] += usable[arc]
            for node in range(num_nodes):
                self.first[node + 1] += self.first[node]
            place = self.first
            self.order.resize(self.first[num_nodes])
            for arc in range(usable.shape[0]):
                if usable[arc]:
                    node = self.ends[arc, 0]
                    self.order[place[node]] = arc
                    place[node] += 1
                    entered[self.ends[arc, 1]] = True
                    if node == source or self.ends[arc, 1] == target:
                        at_ends.push_back(arc)
        self.end_arcs = np.array(at_ends, np.int32)

    def carry(self, commodities):
        """Sets the commodities, in the order of the potentials. None stands for one that is zero."""
        cdef Carried nothing = Carried(NULL, NULL)
        self.commodities = list(commodities)
        self.carried.clear()
        for commodity in self.commodities:
            self.carried.push_back(nothing if commodity is None else carried_of(commodity))

    def imbalance(self, const double[::1] left, const double[::1] right):
        """For random numbers by node, near zero only if each arc has a reverse of the same cost."""
        cdef double total = 0, size = 1e-300, term
        cdef int arc, tail, head
        with nogil:
            for arc in self.order:
                tail, head = self.ends[arc, 0], self.ends[arc, 1]
                term = (self.costs[arc] + 0.318) * (left[tail] * right[head] - left[head] * right[tail])
                total += term
                size += abs(term)
        return abs(total) / size

    def values(self, const int[::1] arcs, const double[:, ::1] potentials, double lean):
        """By arc and commodity, the best value after the tail, and that after the head.

        `lean` adds to the potential of each tail, so that alone it picks the highest or the lowest values.
        """
        found = np.zeros((2, arcs.shape[0], self.carried.size()))
        cdef double[:, :, ::1] out = found
        cdef int k, tail, head
        cdef size_t c
        cdef Span s
        for k in range(arcs.shape[0]):
            tail, head = self.ends[arcs[k], 0], self.ends[arcs[k], 1]
            for c in range(self.carried.size()):
                if self.carried[c].stops:
                    s = span(&self.carried[c], arcs[k], tail, head)
                    out[0, k, c] = best_value(&s, potentials[tail, c] + lean, potentials[head, c])
                    out[1, k, c] = arrival(&s, out[0, k, c])
        return found

    def dear(self, prices, int first_tail, int end_tail, const double[::1] limits):
        """The arcs from these tails whose reduced cost is above the limit of their head."""
        cdef Tariff tariff = Tariff(prices)
        cdef vector[int] arcs
        cdef int tail, arc, k
        with nogil:
            for tail in range(first_tail, end_tail):
                tariff.start_from(tail)
                for k in range(self.first[tail], self.first[tail + 1]):
                    arc = self.order[k]
                    if self.reduced_cost(tariff, arc, tail, self.ends[arc, 1]) > limits[self.ends[arc, 1]]:
                        arcs.push_back(arc)
        return np.array(<int[:arcs.size()]>arcs.data()) if arcs.size() else np.empty(0, np.int32)

    cdef inline double reduced_cost(self, Tariff tariff, int arc, int tail, int head) noexcept nogil:
        cdef double cost = (
            self.costs[arc] + tariff.leaving[tail] + tariff.entering[head] + tariff.shared[head]
        )
        cdef double value, at_tail, at_head
        cdef size_t c
        cdef Span s
        for c in range(self.carried.size()):
            if self.carried[c].stops:
                s = span(&self.carried[c], arc, tail, head)
                at_tail, at_head = tariff.potentials[tail, c], tariff.potentials[head, c]
                value = best_value(&s, at_tail, at_head)
                cost += at_head * arrival(&s, value) - at_tail * value
        return cost

    def price(
        self, prices, int first_tail, int end_tail, double below, size_t per_tail, double[:, ::1] least
    ):
        """The arcs from these tails whose reduced cost is below `below`, and those costs. Of the arcs between
        inner nodes, it takes only the best `per_tail` from each.

        It lowers `least[0]` by head to the reduced costs of the arcs into customers, and `least[1]` by tail
        to those of the others.
        """
        cdef Tariff tariff = Tariff(prices)
        cdef const unsigned char[::1] is_customer = prices.is_customer
        cdef vector[double] costs
        cdef vector[int] arcs
        cdef int tail, head, arc, k
        cdef size_t worst = 0, slot, base
        cdef double cost, limit
        with nogil:
            for tail in range(first_tail, end_tail):
                tariff.start_from(tail)
                base, limit = arcs.size(), below if per_tail else -INFINITY
                arcs.resize(base + per_tail, -1)
                costs.resize(base + per_tail, below)
                worst = base
                for k in range(self.first[tail], self.first[tail + 1]):
                    arc = self.order[k]
                    head = self.ends[arc, 1]
                    cost = self.reduced_cost(tariff, arc, tail, head)
                    if is_customer[head]:
                        least[0, head] = min(least[0, head], cost)
                    else:
                        least[1, tail] = min(least[1, tail], cost)
                    if tail == self.source or head == self.target:
                        if cost < below:
                            arcs.push_back(arc)
                            costs.push_back(cost)
                    elif cost < limit:
                        arcs[worst], costs[worst] = arc, cost
                        for slot in range(base, base + per_tail):
                            if costs[slot] > costs[worst]:
                                worst = slot
                        limit = costs[worst]
        found, reduced = np.empty(arcs.size(), np.int32), np.empty(arcs.size())
        cdef int[::1] found_view = found
        cdef double[::1] reduced_view = reduced
        for slot in range(arcs.size()):
            found_view[slot], reduced_view[slot] = arcs[slot], costs[slot]
        return found[found >= 0], reduced[found >= 0]
