# distutils: language = c++
"""The route that annealing works on. It may break limits, and have gaps where the graph has no arc."""

cimport cython
from libc.math cimport INFINITY

from ..preprocessing.graph cimport BACKWARD, FORWARD, Resource, arrive, root_value
from .chance cimport draw
from .soft_limits cimport Term


cdef inline int replace(vector[int]& items, int start, int stop, const vector[int]& others) except -1 nogil:
    cdef int k, growth = <int>others.size() - (stop - start)
    if growth > 0:
        items.insert(items.begin() + stop, <size_t>growth, <int>0)
    else:
        items.erase(items.begin() + (stop + growth), items.begin() + stop)
    for k in range(<int>others.size()):
        items[start + k] = others[k]
    return 0


@cython.final
cdef class Route:
    """Every move keeps the route up to one position and from another, and puts `new_nodes` between them.

    It also holds the random seed and the count of work that all moves share.
    """

    def __init__(self, Neighbours neighbours):
        self.graph, self.limits, self.neighbours = neighbours.graph, neighbours.limits, neighbours

    cdef int clear(self) except -1 nogil:
        """Go straight from the source to the target."""
        self.place.assign(self.graph.num_nodes, -1)
        self.taken.assign(self.graph.num_nodes, False)
        self.plan.nodes.assign(1, self.graph.source)
        self.plan.nodes.push_back(self.graph.target)
        self.plan.arcs.assign(1, arc_between(self.neighbours, self.graph.source, self.graph.target))
        self.plan.total.resize(self.limits.terms.size())
        self.plan.excess.resize(self.limits.terms.size())
        self.restore(self.plan)
        self.tally()
        return 0

    cdef int restore(self, const Plan& plan) except -1 nogil:
        cdef int p, node
        for node in self.plan.nodes:
            self.place[node], self.taken[self.graph.identity[node]] = -1, False
        self.plan = plan
        for p in range(<int>plan.nodes.size()):
            self.place[plan.nodes[p]], self.taken[self.graph.identity[plan.nodes[p]]] = p, True
        self.work += 5 + plan.nodes.size() // 6
        return self.schedule()

    cdef int follow(self, const vector[int]& arcs) except -1 nogil:
        """Become a path. Returns False, and stays empty, if it repeats an identity."""
        cdef size_t k
        self.clear()
        self.new_nodes.clear()
        for k in range(arcs.size() - 1):
            if not is_free(self, self.graph.head[arcs[k]]):
                self.clear()
                return False
            self.new_nodes.push_back(self.graph.head[arcs[k]])
            self.taken[self.graph.identity[self.new_nodes.back()]] = True
        self.new_arcs = arcs
        self.splice(0, 1)
        self.tally()
        return True

    cdef int link(self, int before, int after) except -1 nogil:
        """Find `new_arcs` for `new_nodes`."""
        cdef int node, here = self.plan.nodes[before]
        self.new_arcs.clear()
        for node in self.new_nodes:
            self.new_arcs.push_back(arc_between(self.neighbours, here, node))
            here = node
        self.new_arcs.push_back(arc_between(self.neighbours, here, self.plan.nodes[after]))
        self.work += 1 + self.new_nodes.size() // 3
        return 0

    cdef int splice(self, int before, int after) except -1 nogil:
        cdef int p, node, arc
        for p in range(before, after):
            count_arc(self, self.plan.arcs[p], -1)
        for p in range(before + 1, after):
            node = self.plan.nodes[p]
            count_node(self, node, -1)
            self.place[node], self.taken[self.graph.identity[node]] = -1, False
        for arc in self.new_arcs:
            count_arc(self, arc, 1)
        for node in self.new_nodes:
            count_node(self, node, 1)
            self.taken[self.graph.identity[node]] = True
        replace(self.plan.nodes, before + 1, after, self.new_nodes)
        replace(self.plan.arcs, before, after, self.new_arcs)
        cdef int* place = self.place.data()
        cdef const int* nodes = self.plan.nodes.data()
        cdef int stop = after if <int>self.new_arcs.size() == after - before else self.plan.nodes.size()
        for p in range(before + 1, stop):
            place[nodes[p]] = p
        self.work += 4 + (stop - before) // 24 + (after - before + self.new_nodes.size()) // 3
        return self.schedule()

    cdef int put(self, int node, int before) except -1 nogil:
        """Insert a node after a position."""
        self.new_nodes.assign(1, node)
        self.link(before, before + 1)
        return self.splice(before, before + 1)

    cdef int cut(self, int before, int after) except -1 nogil:
        """Drop the nodes between two positions."""
        self.new_nodes.clear()
        self.link(before, after)
        return self.splice(before, after)

    cdef int schedule(self) except -1 nogil:
        """Fill `timings`."""
        cdef int p, r, node, width = self.limits.num_timed, last = last_place(self)
        cdef const Resource* resource
        cdef Timing* timing
        cdef double value, missed
        self.timings.resize((last + 1) * width)
        for r in range(width):
            resource = &self.limits.timed[r]
            value, missed = root_value(self.graph, resource, FORWARD), 0
            for p in range(last + 1):
                if p:
                    node = self.plan.nodes[p]
                    value += row_of(self.limits, self.plan.arcs[p - 1])[r + 1]
                    value = arrive(resource, FORWARD, value, node)
                    missed += max(value - resource.upper[node], 0.0)
                    value = min(value, resource.upper[node])
                timing = &self.timings[p * width + r]
                timing.ahead, timing.missed_before = value, missed
            self.plan.excess[r] = missed
            value, missed = root_value(self.graph, resource, BACKWARD), 0
            for p in range(last, 0, -1):
                if p < last:
                    node = self.plan.nodes[p]
                    value += row_of(self.limits, self.plan.arcs[p])[r + 1]
                    value = arrive(resource, BACKWARD, value, node)
                    missed += max(value + resource.lower[node], 0.0)
                    value = min(value, -resource.lower[node])
                timing = &self.timings[p * width + r]
                timing.behind, timing.missed_after = value, missed
        self.work += last * width // 2
        return 0

    cdef void tally(self) noexcept nogil:
        """Add everything up afresh, so that rounding does not build up."""
        cdef int p, r, count = self.limits.terms.size()
        cdef double cost = 0
        self.plan.gaps = 0
        for r in range(count):
            self.plan.total[r] = 0
        for p in range(last_place(self)):
            cost += row_of(self.limits, self.plan.arcs[p])[0]
            count_arc(self, self.plan.arcs[p], 1)
            count_node(self, self.plan.nodes[p + 1], 1)
        self.plan.cost = cost
        for r in range(self.limits.num_timed, count):
            self.plan.excess[r] = self.plan.total[r] - self.limits.terms[r].room
        self.work += (last_place(self) + count) // 3

    cdef double value(self, const Plan& plan) noexcept nogil:
        """The cost of a tallied plan, with all that it pays at the current prices."""
        cdef double value = plan.cost + plan.gaps * self.limits.gap_cost
        cdef const Term* term
        cdef int r
        for r in range(<int>self.limits.terms.size()):
            term = &self.limits.terms[r]
            if r < self.limits.num_timed:
                value += term.below * plan.total[r] + term.fine * plan.excess[r]
            else:
                value += (term.above if plan.excess[r] > 0 else term.below) * plan.excess[r]
        return value

    cdef double change(self, int before, int after, double bar) noexcept nogil:
        """What `splice` would add to the value if it keeps the same nodes; exact only if below `bar`."""
        cdef int p, r, arc, gaps = 0
        cdef double added, change = 0
        for r in range(self.limits.num_on_arcs + 1):
            added = 0
            for arc in self.new_arcs:
                added += row_of(self.limits, arc)[r]
                gaps += r == 0 and arc == self.limits.gap
            for p in range(before, after):
                added -= row_of(self.limits, self.plan.arcs[p])[r]
                gaps -= r == 0 and self.plan.arcs[p] == self.limits.gap
            change += charge(&self.limits.terms[r - 1], self.plan.total[r - 1], added) if r else added
        change += gaps * self.limits.gap_cost
        self.work += 1 + (after - before) * (self.limits.num_on_arcs + 1) // 6
        added = 0
        for r in range(self.limits.num_timed):
            added += self.limits.terms[r].fine * self.plan.excess[r]
        if change - added >= bar:
            return INFINITY
        return change + self.fines(
            before, after, self.new_nodes.data(), self.new_arcs.data(), self.new_nodes.size()
        )

    cdef double fines(
        self, int before, int after, const int* nodes, const int* arcs, int size
    ) noexcept nogil:
        """How much more the missed windows would cost with `size` other nodes between two positions."""
        cdef int r, k, width = self.limits.num_timed
        cdef const Resource* resource
        cdef const Timing* end
        cdef double value, missed, change = 0
        for r in range(width):
            resource, end = &self.limits.timed[r], &self.timings[after * width + r]
            value = self.timings[before * width + r].ahead
            missed = self.timings[before * width + r].missed_before + end.missed_after
            for k in range(size):
                value = arrive(resource, FORWARD, value + row_of(self.limits, arcs[k])[r + 1], nodes[k])
                missed += max(value - resource.upper[nodes[k]], 0.0)
                value = min(value, resource.upper[nodes[k]])
            value += row_of(self.limits, arcs[size])[r + 1]
            missed += max(arrive(resource, FORWARD, value, self.plan.nodes[after]) + end.behind, 0.0)
            change += self.limits.terms[r].fine * (missed - self.plan.excess[r])
        self.work += width * (size + 2) // 3
        return change

    cdef int short_term(self) noexcept nogil:
        """At random, a broken term that some node or arc would lower; or -1."""
        cdef int r, found = 0, chosen = -1
        cdef double excess
        for r in range(<int>self.limits.terms.size()):
            excess = self.plan.total[r] - self.limits.terms[r].room
            if r < self.limits.num_timed:
                excess = self.plan.excess[r]
            if excess > 0 and not self.limits.suppliers[r].empty():
                found += 1
                if draw(&self.seed, found) == 0:
                    chosen = r
        self.work += self.limits.terms.size() // 8
        return chosen
