# distutils: language = c++
"""Moves that keep a route's nodes: reverse a stretch, swap two stretches, or take a parallel arc."""

cimport cython

from .chance cimport draw
from .neighbours cimport Near, arc_between
from .route cimport last_place
from .soft_limits cimport weight

cdef int BREADTH = 8  # neighbours tried for each new arc
cdef int MOST_MOVES = 1000  # in case rounding lets moves go round in a circle
cdef double LEAST_GAIN = 1e-10  # of a typical cost


cdef inline double weight_between(Reorder self, int tail_place, int head_place) noexcept nogil:
    cdef const int* nodes = self.route.plan.nodes.data()
    return weight(self.limits, arc_between(self.neighbours, nodes[tail_place], nodes[head_place]))


cdef inline double weight_into(Reorder self, int place) noexcept nogil:
    return weight(self.limits, self.route.plan.arcs[place - 1])


@cython.final
cdef class Reorder:
    """Looks only at the nodes that a change woke. Weights propose a move, and the route's value decides."""

    def __init__(self, Route route):
        self.route, self.limits, self.neighbours = route, route.limits, route.neighbours
        self.is_awake.assign(route.graph.num_nodes, False)
        self.is_passed = self.is_awake

    cdef int wake(self, int position) except -1 nogil:
        cdef int node = self.route.plan.nodes[position]
        if not self.is_awake[node]:
            self.is_awake[node] = True
            self.awake.push_back(node)
        return 0

    cdef int kick(self) except -1 nogil:
        """Swap two stretches whatever that costs, so that a node comes after one of its nearest."""
        cdef int last = last_place(self.route), first = 1 + draw(&self.route.seed, last)
        cdef int second, third, node = self.route.plan.nodes[first]
        second = self.place_after_near(node)
        for _ in range(5 if second else 0):
            third = self.place_after_near(self.route.plan.nodes[second])
            if third and (first > second) + (second > third) + (third > first) == 2:
                return self.swap(first, second, third, True)
        return False

    cdef int place_after_near(self, int node) noexcept nogil:
        """The position after one of the nearest predecessors, at random; or 0 if that is not visited."""
        cdef int start = self.neighbours.first[node], count = self.neighbours.first[node + 1] - start
        if count == 0:
            return 0
        start += draw(&self.route.seed, min(count, BREADTH))
        return 1 + self.route.place[self.neighbours.near[start].node]

    cdef int run(self) except -1 nogil:
        """Returns whether anything moved."""
        cdef int node, moves = 0
        self.turned.clear()
        while not self.awake.empty():
            node = self.awake.back()
            self.awake.pop_back()
            self.is_awake[node] = False
            if self.route.place[node] > 0 and moves < MOST_MOVES:
                moves += self.reverse_near(node) or self.swap_near(node)
        if not self.neighbours.twin.empty():
            moves += self.change_twins()
        return moves > 0

    cdef int reverse_near(self, int node) except -1 nogil:
        """Try the reversals that bring a nearer node next to this one."""
        cdef int k, other, low, high, here = self.route.place[node], last = last_place(self.route)
        cdef int start = self.neighbours.first[node]
        cdef double length, before = weight_into(self, here)
        cdef double after = weight_between(self, here + 1, here) if here < last - 1 else before
        cdef const Near* near
        for k in range(start, min(start + BREADTH, self.neighbours.first[node + 1])):
            near = &self.neighbours.near[k]
            other, length = self.route.place[near.node], weight(self.limits, near.arc)
            self.route.work += 1
            if length >= before and length >= after:
                break
            low, high = min(here, other), max(here, other)
            if other < 0 or high - low < 2:
                continue
            if length < before and low > 0 and self.reverse(low - 1, high):
                return True
            if length < after and high < last and self.reverse(low, high + 1):
                return True
        return False

    cdef int reverse(self, int before, int after) except -1 nogil:
        cdef int p
        cdef double change = weight_between(self, before, after - 1) + weight_between(self, before + 1, after)
        change -= weight_into(self, before + 1) + weight_into(self, after)
        if change > self.limits.gap_cost / 2:
            return False
        if self.turned.empty():
            self.sum_turns()
        self.route.work += 2
        change += self.turned[after - 1] - self.turned[before + 1]
        if self.one_way[after - 1] > self.one_way[before + 1] or change >= -LEAST_GAIN * self.limits.scale:
            return False
        self.route.new_nodes.clear()
        for p in range(after - 1, before, -1):
            self.route.new_nodes.push_back(self.route.plan.nodes[p])
        return self.commit(before, after, False)

    cdef int sum_turns(self) except -1 nogil:
        cdef const int* nodes = self.route.plan.nodes.data()
        cdef int p, back, one_way = 0, last = last_place(self.route)
        cdef double turned = 0
        self.turned.assign(last, 0)
        self.one_way.assign(last, 0)
        for p in range(2, last):
            back = arc_between(self.neighbours, nodes[p], nodes[p - 1])
            if self.route.plan.arcs[p - 1] != self.limits.gap:
                if back == self.limits.gap:
                    one_way += 1
                else:
                    turned += weight(self.limits, back) - weight_into(self, p)
            self.turned[p], self.one_way[p] = turned, one_way
        self.route.work += last // 3
        return 0

    cdef int swap_near(self, int node) except -1 nogil:
        """Let three nodes pass their predecessors round, which swaps two stretches that follow each other."""
        cdef int j, k, start, second, third, first = self.route.place[node], last = last_place(self.route)
        cdef const int* lists = self.neighbours.first.data()
        cdef const Near* near = self.neighbours.near.data()
        cdef double gain, both
        for j in range(lists[node], min(lists[node] + BREADTH, lists[node + 1])):
            gain = weight_into(self, first) - weight(self.limits, near[j].arc)
            if gain <= 0:
                break
            second = self.route.place[near[j].node] + 1
            if second == 0 or second > last or second == first:
                continue
            start = self.route.plan.nodes[second]
            for k in range(lists[start], min(lists[start] + BREADTH, lists[start + 1])):
                both = gain + weight_into(self, second) - weight(self.limits, near[k].arc)
                self.route.work += 1
                if both <= 0:
                    break
                third = self.route.place[near[k].node] + 1
                # Any other order of the three would split off a cycle.
                if third == 0 or (first > second) + (second > third) + (third > first) != 2:
                    continue
                both += weight_into(self, third) - weight_between(self, first - 1, third)
                if both > LEAST_GAIN * self.limits.scale and self.swap(first, second, third, False):
                    return True
        return False

    cdef int swap(self, int first, int second, int after, bint forced) except -1 nogil:
        """Swap the two stretches that three positions, in any order, mark off."""
        first, second, after = (
            min(first, second, after),
            max(min(first, second), min(max(first, second), after)),
            max(first, second, after),
        )
        cdef int p, seam = self.route.plan.nodes[first]
        self.route.new_nodes.clear()
        for p in range(second, after):
            self.route.new_nodes.push_back(self.route.plan.nodes[p])
        for p in range(first, second):
            self.route.new_nodes.push_back(self.route.plan.nodes[p])
        if not self.commit(first - 1, after, forced):
            return False
        self.wake(self.route.place[seam] - 1)
        self.wake(self.route.place[seam])
        return True

    cdef int commit(self, int before, int after, bint forced) except -1 nogil:
        """Make the move if it lowers the route's value."""
        cdef double bar = -LEAST_GAIN * self.limits.scale
        if self.limits.has_pairs and not forced and self.turns_a_pair():
            return False
        self.route.link(before, after)
        if not (forced or self.route.change(before, after, bar) < bar):
            return False
        self.route.splice(before, after)
        self.turned.clear()
        self.wake(before)
        self.wake(before + 1)
        self.wake(after - 1)
        self.wake(after)
        return True

    cdef bint turns_a_pair(self) noexcept nogil:
        """Whether the route's `new_nodes` have a delivery before its pickup."""
        cdef bint turns = False
        cdef int node
        for node in self.route.new_nodes:
            self.is_passed[node] = True
            turns |= self.limits.is_pickup[node] and self.is_passed[self.limits.partner[node]]
        for node in self.route.new_nodes:
            self.is_passed[node] = False
        self.route.work += 1 + self.route.new_nodes.size() // 4
        return turns

    cdef int change_twins(self) except -1 nogil:
        cdef int k, p, arc, first, moved = False, last = last_place(self.route)
        cdef int offset = draw(&self.route.seed, last)
        cdef double bar = -LEAST_GAIN * self.limits.scale
        self.route.new_nodes.clear()
        for k in range(last):
            p = (k + offset) % last
            first = self.route.plan.arcs[p]
            arc = self.neighbours.twin[first]
            while arc != first and arc != self.neighbours.twin[arc]:
                self.route.new_arcs.assign(1, arc)
                if self.route.change(p, p + 1, bar) < bar:
                    self.route.splice(p, p + 1)
                    moved = True
                arc = self.neighbours.twin[arc]
        self.route.work += last // 4
        return moved
