# distutils: language = c++
"""Lists the halves that begin at one end of a path, and finds each one's cheapest mate."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    MEASURES = 2

cdef double LEVEL_SLACK = 1e-6  # so that rounding in a division never costs a level


cdef struct TwoBest:
    double best, second  # `second` is the best of those that do not go by the node `by`
    int by


cdef struct Half:
    double cost[MEASURES]
    double load
    uint64_t key  # of its set of nodes
    int parent, arc, node, length
    bint is_beaten


cdef inline TwoBest no_way() noexcept nogil:
    cdef TwoBest two
    two.best, two.second, two.by = INFINITY, INFINITY, -1
    return two


cdef inline void offer(TwoBest* two, double cost, int by) noexcept nogil:
    if cost >= two.second:
        return
    if cost < two.best:
        if by != two.by:
            two.second = two.best
        two.best, two.by = cost, by
    elif by != two.by:
        two.second = cost


cdef inline double best_without(const TwoBest* two, int by) noexcept nogil:
    return two.second if two.by == by else two.best


cdef inline uint64_t scrambled(uint64_t x) noexcept nogil:
    x = (x + 1) * 0x9E3779B97F4A7C15ULL
    x = (x ^ (x >> 31)) * 0xBF58476D1CE4E5B9ULL
    return x ^ (x >> 29)


@cython.final
cdef class HalfLister:
    """The arcs from node v are first[v] to first[v + 1] - 1. Each has two costs, of which the first is the
    true one, and a path of interest keeps within `room` in both.

    Walks count a node's demand in whole `unit`s, as its `level`, which is at least 1 but at the ends. They
    get `spare` levels for the nodes that were rounded up.
    """

    cdef const int[::1] first, heads, level
    cdef const double[:, ::1] cost
    cdef const double[::1] room, demand
    cdef int num_nodes, source, target, spare
    cdef double capacity, unit
    cdef vector[TwoBest] rest  # by levels left, node and measure: the cheapest walks to the target
    cdef vector[Half] halves  # in order of length; number 0 has no arc
    cdef vector[int] slots  # a hash table of the best half for each set of nodes and end
    cdef vector[int] visitor  # by node, the last extended half that has it

    def __init__(
        self, first, heads, cost, room, int source, int target, demand, double capacity, level, double unit,
        int spare,
    ):
        self.first, self.heads, self.cost, self.room = first, heads, cost, room
        self.num_nodes, self.source, self.target = len(demand), source, target
        self.demand, self.capacity = demand, capacity
        self.level, self.unit, self.spare = level, unit, spare

    def list(self, double margin, size_t most, size_t most_steps):
        """The halves' numbers, last arcs, loads and costs, or None if it takes more than `most` of them or
        `most_steps` along arcs. A half goes if the same nodes in another order save more than `margin`.
        """
        cdef Half empty
        cdef size_t i = 0, steps = 0
        empty.cost[0] = empty.cost[1] = empty.load = 0
        empty.parent = empty.arc = -1
        empty.node, empty.key, empty.length, empty.is_beaten = self.source, 0, 0, False
        with nogil:
            self.bound_walks()
            self.halves.assign(1, empty)
            self.slots.assign(1024, 0)
            self.visitor.assign(self.num_nodes, -1)
            while i < self.halves.size() <= most and steps <= most_steps:
                if not self.halves[i].is_beaten and 2 * self.halves[i].load <= self.capacity:
                    self.extend(i, margin)
                    steps += self.first[self.halves[i].node + 1] - self.first[self.halves[i].node]
                i += 1
        return None if i < self.halves.size() else self.unbeaten()

    cdef inline int levels_left(self, double load) noexcept nogil:
        return <int>((self.capacity - load) / self.unit + LEVEL_SLACK) + self.spare

    cdef inline TwoBest* walks(self, int levels, int node) noexcept nogil:
        return &self.rest[(<size_t>levels * self.num_nodes + node) * MEASURES]

    cdef int bound_walks(self) except -1 nogil:
        """A walk may repeat nodes, but does not turn straight back."""
        cdef int most = self.levels_left(0), levels, v, w, a, m
        cdef TwoBest here[MEASURES]
        # By node, the walks that are left after the step to it.
        cdef vector[TwoBest] onward = vector[TwoBest](self.num_nodes * MEASURES, no_way())
        self.rest.resize(<size_t>(most + 1) * self.num_nodes * MEASURES)
        for m in range(MEASURES):
            onward[self.target * MEASURES + m].best = 0
        for levels in range(most + 1):
            for w in range(self.num_nodes):
                if 0 < self.level[w] <= levels:
                    for m in range(MEASURES):
                        onward[w * MEASURES + m] = self.walks(levels - self.level[w], w)[m]
            for v in range(self.num_nodes):
                for m in range(MEASURES):
                    here[m] = self.walks(levels - 1, v)[m] if levels else no_way()
                for a in range(self.first[v], self.first[v + 1]):
                    w = self.heads[a]
                    for m in range(MEASURES):
                        offer(&here[m], self.cost[a, m] + best_without(&onward[w * MEASURES + m], v), w)
                for m in range(MEASURES):
                    self.walks(levels, v)[m] = here[m]
        return 0

    cdef int extend(self, int i, double margin) except -1 nogil:
        cdef Half half = self.halves[i], longer
        cdef const TwoBest* onward
        cdef int k = i, a, m, w
        while k:
            self.visitor[self.halves[k].node] = i
            k = self.halves[k].parent
        longer.parent, longer.length, longer.is_beaten = i, half.length + 1, False
        for a in range(self.first[half.node], self.first[half.node + 1]):
            w = self.heads[a]
            longer.load = half.load + self.demand[w]
            if w == self.target or self.visitor[w] == i or longer.load > self.capacity:
                continue
            onward = self.walks(self.levels_left(longer.load), w)
            for m in range(MEASURES):
                longer.cost[m] = half.cost[m] + self.cost[a, m]
                if longer.cost[m] + best_without(onward + m, half.node) > self.room[m]:
                    break
            else:
                longer.arc, longer.node, longer.key = a, w, half.key + scrambled(w)
                self.keep_unless_beaten(&longer, margin)
        return 0

    cdef int keep_unless_beaten(self, const Half* half, double margin) except -1 nogil:
        cdef size_t slot = self.slot_of(half), k
        cdef Half* rival = &self.halves[self.slots[slot]]
        if self.slots[slot] and self.has_same_nodes(rival, half):
            if rival.cost[0] < half.cost[0] - margin:
                return 0
            rival.is_beaten = half.cost[0] < rival.cost[0] - margin
        self.slots[slot] = self.halves.size()
        self.halves.push_back(half[0])
        if 2 * self.halves.size() > self.slots.size():
            self.slots.assign(4 * self.slots.size(), 0)
            for k in range(half.parent + 1, self.halves.size()):
                self.slots[self.slot_of(&self.halves[k])] = k
        return 0

    cdef inline size_t slot_of(self, const Half* half) noexcept nogil:
        cdef size_t mask = self.slots.size() - 1, slot = scrambled(half.key + half.node) & mask
        while self.slots[slot] and (
            self.halves[self.slots[slot]].key != half.key or self.halves[self.slots[slot]].node != half.node
        ):
            slot = (slot + 1) & mask
        return slot

    cdef inline bint has_same_nodes(self, const Half* rival, const Half* half) noexcept nogil:
        """For two with one end, while the parent of `half` is extended. Equal keys would not prove it."""
        cdef int k = rival.parent
        while k and self.visitor[self.halves[k].node] == half.parent:
            k = self.halves[k].parent
        return k == 0 and rival.length == half.length

    cdef tuple unbeaten(self):
        cdef size_t i, count = 0, size = self.halves.size()
        arrays = (*np.empty((2, size), np.int32), np.empty(size), np.empty((size, MEASURES)))
        cdef int[::1] numbers = arrays[0], last = arrays[1]
        cdef double[::1] load = arrays[2]
        cdef double[:, ::1] cost = arrays[3]
        for i in range(1, size):
            if not self.halves[i].is_beaten:
                numbers[count], last[count], load[count] = i, self.halves[i].arc, self.halves[i].load
                cost[count, 0], cost[count, 1] = self.halves[i].cost[0], self.halves[i].cost[1]
                count += 1
        return tuple([array[:count] for array in arrays])

    def arcs_of(self, const int[::1] numbers):
        """The starts and arcs of these halves."""
        cdef int i, k, size = 0
        for i in range(numbers.shape[0]):
            size += self.halves.at(numbers[i]).length
        arrays = np.zeros(numbers.shape[0] + 1, np.int32), np.empty(size, np.int32)
        cdef int[::1] starts = arrays[0], arcs = arrays[1]
        size = 0
        for i in range(numbers.shape[0]):
            k = numbers[i]
            while k:
                arcs[size], k = self.halves[k].arc, self.halves[k].parent
                size += 1
            starts[i + 1] = size
        return arrays


def cheapest_mates(
    const int[::1] joint, const int[::1] side, const int[::1] before, const double[::1] load,
    const double[::1] cost, double capacity, int sides,
):
    """By half, the least cost of one that ends at the same joint, comes from another node `before` it, and
    leaves the two within the capacity. With two `sides`, it must be of the other. They are sorted by joint
    and then by load.
    """
    cdef int count = joint.shape[0], begin = 0, end, heavy, light
    cdef TwoBest lighter[2]
    costs = np.empty(count)
    cdef double[::1] mate = costs
    with nogil:
        while begin < count:
            end = light = begin
            while end < count and joint[end] == joint[begin]:
                end += 1
            lighter[0] = lighter[1] = no_way()
            for heavy in range(end - 1, begin - 1, -1):
                while light < end and load[light] + load[heavy] <= capacity:
                    offer(&lighter[side[light]], cost[light], before[light])
                    light += 1
                mate[heavy] = best_without(&lighter[sides - 1 - side[heavy]], before[heavy])
            begin = end
    return costs
