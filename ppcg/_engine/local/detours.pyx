# distutils: language = c++
"""Moves for sparse graphs: a stretch gives way to a lightest path that avoids the rest of the route."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport pop_heap, push_heap, reverse

from ..native cimport Keyed, scramble
from ..preprocessing.graph cimport FORWARD, Adjacency, Resource, arrive
from .chance cimport between, draw, draw_size, uniform
from .route cimport is_free, is_stray, last_place, node_charge
from .soft_limits cimport Share, row_of

cdef int MOST_VISITS = 8  # in one move
cdef double LEAST_WEIGHT = 1e-4  # of a typical cost, so that among free arcs few are taken


@cython.final
cdef class Detours:
    def __init__(self, Route route, Watch watch):
        self.graph, self.limits, self.neighbours = route.graph, route.limits, route.neighbours
        self.route, self.watch, self.tilt = route, watch, 1

    cdef int run(self) except -1 nogil:
        """Lay a stretch anew or call at some node, and then at those that a minimum asks for."""
        cdef int term, before, length, last = last_place(self.route)
        if draw(&self.route.seed, 2):
            length = draw_size(&self.route.seed, last)
            before = max(draw(&self.route.seed, last + length - 1) - length + 1, 0)
            self.route.new_nodes.clear()
            self.route.new_arcs.assign(1, self.limits.gap)
            self.route.splice(before, min(before + length, last))
            if not self.close_gaps():
                return 0
        elif self.route.short_term() < 0 or draw(&self.route.seed, 4) == 0:
            self.visit_stranger()
        for _ in range(MOST_VISITS):
            if not self.complete_pairs():
                return 0
            term = self.route.short_term()
            if term < 0 or (not self.visit_supplier(term) and draw(&self.route.seed, 2)):
                break
        return self.complete_pairs()

    cdef int complete_pairs(self) except -1 nogil:
        """Lead the route to the partners that it lacks or has on the wrong side. Returns whether it could."""
        cdef int p
        if not self.limits.has_pairs:
            return True
        for _ in range(MOST_VISITS):
            for p in range(1, last_place(self.route)):
                if is_stray(self.route, self.route.plan.nodes[p]):
                    self.visit(self.limits.partner[self.route.plan.nodes[p]], -1, False)
                    break
            else:
                return True
        return False

    cdef void vary(self) noexcept nogil:
        self.noise = 0 if draw(&self.route.seed, 2) else 2 * uniform(&self.route.seed) ** 2
        self.tilt = 0.5 + 1.5 * uniform(&self.route.seed)
        self.thrift = between(&self.route.seed, 1e-3, 1) if draw(&self.route.seed, 2) else 0
        self.is_greedy = draw(&self.route.seed, 3) == 0

    cdef int visit_supplier(self, int term) except -1 nogil:
        """Take in a node or an arc that lowers a term, if that pays; for a missed window, shortly before."""
        cdef const vector[int]* suppliers = &self.limits.suppliers[term]
        cdef int item, width = self.limits.num_timed, p = draw(&self.route.seed, last_place(self.route))
        if term < width:
            p = p * draw(&self.route.seed, 2)
            while p < last_place(self.route) and (
                self.route.timings[(p + 1) * width + term].missed_before
                == self.route.timings[p * width + term].missed_before
            ):
                p += 1
            p -= draw_size(&self.route.seed, p + 1) - 1
        if suppliers.size() > 1 and (term < width or draw(&self.route.seed, 4)):
            item = self.find_supplier(term, self.route.plan.nodes[p])
        else:
            item = suppliers[0][draw(&self.route.seed, suppliers.size())]
        if item >= 0 and term < self.limits.num_on_arcs:
            return self.visit(self.graph.head[item], item, True)
        return item >= 0 and is_free(self.route, item) and self.visit(item, -1, True)

    cdef int find_supplier(self, int term, int start) except -2 nogil:
        """One of the unused nodes or arcs that lower a term, among the fewest arcs from `start`; or -1."""
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef int j, k, arc, node, head, item = -1, wanted = draw_size(&self.route.seed, 12)
        cdef size_t done = 0
        self.new_stamp()
        self.queue.assign(1, start)
        while done < self.queue.size() and wanted > 0:
            node = self.queue[done]
            done += 1
            self.route.work += 1 + (out.start[node + 1] - out.start[node]) // 2
            for k in range(out.start[node], out.start[node + 1]):
                arc = out.arcs[k]
                head = self.graph.head[arc]
                if self.reach[head].stamp == self.stamp:
                    continue
                self.reach[head].stamp = self.stamp
                self.queue.push_back(head)
                if not is_free(self.route, head) or wanted <= 0:
                    continue
                if term < self.limits.num_on_arcs and row_of(self.limits, arc)[term + 1] < 0:
                    item, wanted = arc, wanted - 1
                for j in range(self.limits.first_share[head], self.limits.first_share[head + 1]):
                    if self.limits.shares[j].term == term and self.limits.shares[j].amount < 0:
                        item, wanted = head, wanted - 1
        return item

    cdef int new_stamp(self) except -1 nogil:
        """Forget what the last search reached."""
        if self.reach.empty() or self.stamp > 4_000_000_000U:
            self.reach.clear()
            self.reach.resize(self.graph.num_nodes)
            self.values.resize(<size_t>self.graph.num_nodes * self.limits.num_timed)
            self.trial_values.resize(self.limits.num_timed)
            self.stamp = 0
        self.stamp += 2
        return 0

    cdef int visit_stranger(self) except -1 nogil:
        """Take in an arc of negative cost, or a node that a random walk from the route ends at."""
        cdef int arc, count, node = self.route.plan.nodes[1 + draw(&self.route.seed, last_place(self.route))]
        if not self.neighbours.bargains.empty() and draw(&self.route.seed, 2):
            arc = self.neighbours.bargains[draw(&self.route.seed, self.neighbours.bargains.size())]
            return self.visit(self.graph.head[arc], arc, False)
        for _ in range(draw_size(&self.route.seed, 100)):
            count = self.neighbours.first[node + 1] - self.neighbours.first[node]
            if count:
                node = self.neighbours.near[self.neighbours.first[node] + draw(&self.route.seed, count)].node
        return is_free(self.route, node) and self.visit(node, -1, False)

    cdef int visit(self, int node, int arc, bint must_pay) except -1 nogil:
        """Lead the route through a node, and into it by `arc` unless that is -1. Returns whether it did."""
        cdef int tail = node if arc < 0 else self.graph.tail[arc]
        cdef int k, before, after, radius, end
        if arc >= 0 and row_of(self.limits, arc)[0] == INFINITY:
            return False
        self.route.tally()
        self.backup = self.route.plan
        for k in range(2):
            end = node if k else tail
            if 0 < self.route.place[end] < last_place(self.route):
                self.route.cut(self.route.place[end] - 1, self.route.place[end] + 1)
        self.route.new_nodes.clear()
        if tail == self.graph.source:
            before = 0
        elif node == self.graph.target:
            before = last_place(self.route) - 1
        else:
            before = self.beside_partner(node, self.choose_place(node))
        after = before + 1
        radius = draw_size(&self.route.seed, last_place(self.route)) - 1
        if self.limits.has_minimum and draw(&self.route.seed, 2):
            radius = last_place(self.route)
        for _ in range(radius if before >= 0 else 0):
            before -= before > 0 and not self.is_needed(before)
            after += after < last_place(self.route) and not self.is_needed(after)
        self.route.new_nodes.clear()
        self.route.new_arcs.clear()
        if tail != self.graph.source:
            self.route.new_arcs.push_back(self.limits.gap)
            self.route.new_nodes.push_back(tail)
        if arc >= 0:
            self.route.new_arcs.push_back(arc)
        if node != self.graph.target:
            self.route.new_arcs.push_back(self.limits.gap)
            if arc >= 0:
                self.route.new_nodes.push_back(node)
        for end in self.route.new_nodes:
            if not is_free(self.route, end) or not self.neighbours.is_inner[end]:
                before = -1
        if before >= 0:
            self.route.splice(before, last_place(self.route) if node == self.graph.target else after)
            if self.close_gaps():
                self.route.tally()
                if not must_pay or self.route.value(self.route.plan) < self.route.value(self.backup):
                    return True
        self.route.restore(self.backup)
        return False

    cdef int choose_place(self, int node) except -2 nogil:
        """The position after which to call at a node: where the route is nearest, if its windows allow."""
        cdef int p, r, found = 0, last = last_place(self.route), width = self.limits.num_timed
        cdef int chosen = draw(&self.route.seed, last)
        cdef const Resource* resource
        if draw(&self.route.seed, 8):
            p = self.search(node, -1)
            if p < 0:
                return -1
            chosen = min(self.route.place[p] - draw(&self.route.seed, 2), last - 1)
        if width == 0 or draw(&self.route.seed, 4) == 0:
            return chosen
        cdef int nearest = chosen
        for p in range(last):
            for r in range(width):
                resource = &self.limits.timed[r]
                if resource.rising and (
                    self.route.timings[p * width + r].ahead > resource.upper[node]
                    or resource.lower[node] + self.route.timings[(p + 1) * width + r].behind > 0
                ):
                    break
            else:
                found += 1
                if p == nearest and draw(&self.route.seed, 2):
                    return p
                if draw(&self.route.seed, found) == 0:
                    chosen = p
        return chosen

    cdef int beside_partner(self, int node, int position) noexcept nogil:
        """The position nearest to this one after which a node is on the right side of any partner."""
        cdef int partner = self.limits.partner[node]
        if position < 0 or partner < 0 or self.route.place[partner] < 0:
            return position
        if self.limits.is_pickup[node]:
            return min(position, self.route.place[partner] - 1)
        return max(position, self.route.place[partner])

    cdef bint is_needed(self, int position) noexcept nogil:
        """Whether a minimum or a partner would miss the node there, or one of its arcs lowers a term."""
        cdef const Share* share
        cdef int k, r, node = self.route.plan.nodes[position]
        if self.limits.partner[node] >= 0:
            return True
        for k in range(self.limits.first_share[node], self.limits.first_share[node + 1]):
            share = &self.limits.shares[k]
            r = share.term
            if share.amount < 0 and self.route.plan.total[r] - share.amount > self.limits.terms[r].room:
                return True
        for r in range(self.limits.num_on_arcs):
            for k in range(position - 1, position + 1):
                if row_of(self.limits, self.route.plan.arcs[k])[r + 1] < 0:
                    return True
        return False

    cdef int close_gaps(self) except -1 nogil:
        """Returns whether all could be closed. The first bridge may block the next, so the order varies."""
        cdef int p, step = 1 if self.limits.num_timed or draw(&self.route.seed, 2) else -1
        self.vary()
        while self.route.plan.gaps:
            p = 0 if step > 0 else last_place(self.route) - 1
            while self.route.plan.arcs[p] != self.limits.gap:
                p += step
            if self.watch.halted() or not self.bridge(p):
                return False
        return True

    cdef int bridge(self, int position) except -1 nogil:
        cdef int arc, start = self.route.plan.nodes[position], node = self.search(start, position)
        cdef bint repeats = False
        if node < 0:
            return False
        self.route.new_nodes.clear()
        self.route.new_arcs.clear()
        while True:
            arc = self.reach[node].arc
            node = self.graph.tail[arc]
            self.route.new_arcs.push_back(arc)
            if node == start:
                break
            self.route.new_nodes.push_back(node)
            repeats |= not is_free(self.route, node)
            self.route.taken[self.graph.identity[node]] = True
        if repeats:
            for node in self.route.new_nodes:
                self.route.taken[self.graph.identity[node]] = False
            return False
        reverse(self.route.new_nodes.begin(), self.route.new_nodes.end())
        reverse(self.route.new_arcs.begin(), self.route.new_arcs.end())
        self.route.splice(position, position + 1)
        return True

    cdef int search(self, int start, int position) except -2 nogil:
        """Dijkstra's algorithm over free nodes, to the node after `position`, or for -1 to any on the route.

        Returns the node, or -1. None is settled twice, so negative weights cannot make it circle.
        """
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef int goal = self.route.plan.nodes[position + 1] if position >= 0 else -1
        cdef int k, r, arc, node, head, width = self.limits.num_timed if position >= 0 else 0
        cdef unsigned int settled = 0
        cdef double step, value, least = LEAST_WEIGHT * self.limits.scale
        cdef const double* row
        cdef const Resource* resource
        cdef Reach* reach
        self.new_stamp()
        self.heap.clear()
        self.heap.push_back(Keyed(0, start))
        self.reach[start].distance, self.reach[start].stamp = 0, self.stamp
        for r in range(width):
            self.values[<size_t>start * width + r] = self.route.timings[position * width + r].ahead
        while not self.heap.empty():
            pop_heap(self.heap.begin(), self.heap.end())
            node = self.heap.back().second
            self.heap.pop_back()
            if self.reach[node].stamp != self.stamp:
                continue
            if node != start and self.route.place[node] >= 0:
                return node
            self.reach[node].stamp += 1
            settled += 1
            if settled % 1024 == 0 and self.watch.halted():
                break
            self.route.work += 6 + (out.start[node + 1] - out.start[node]) * (3 + width) // 4
            for k in range(out.start[node], out.start[node + 1]):
                arc = out.arcs[k]
                head, row = self.graph.head[arc], row_of(self.limits, arc)
                reach = &self.reach[head]
                if reach.stamp > self.stamp or row[0] == INFINITY:
                    continue
                if is_free(self.route, head):
                    step = row[0] + node_charge(self.route, head, 1)
                elif head == goal or (goal < 0 and self.route.place[head] >= 0):
                    step = row[0]
                else:
                    continue
                for r in range(self.limits.num_on_arcs):
                    step += self.tilt * self.limits.terms[r].slope * row[r + 1]
                for r in range(width):
                    value = max(row[r + 1], -self.limits.scale / self.limits.terms[r].base)
                    step += self.thrift * self.limits.terms[r].fine * value
                if not self.is_greedy or goal < 0:
                    step = max(step, least)
                if self.noise:
                    step *= 1 + self.noise * <int>(scramble(self.route.seed + arc) & 1023) / 1024
                for r in range(width):
                    resource = &self.limits.timed[r]
                    value = self.values[<size_t>node * width + r] + row[r + 1]
                    value = arrive(resource, FORWARD, value, head)
                    self.trial_values[r] = min(value, resource.upper[head])
                    if head == goal:
                        value += self.route.timings[(position + 1) * width + r].behind
                    else:
                        value -= resource.upper[head]
                    step += self.limits.terms[r].fine * max(value, 0.0)
                step += self.reach[node].distance
                if reach.stamp < self.stamp or step < reach.distance:
                    reach.distance, reach.arc, reach.stamp = step, arc, self.stamp
                    for r in range(width):
                        self.values[<size_t>head * width + r] = self.trial_values[r]
                    self.heap.push_back(Keyed(-step, head))
                    push_heap(self.heap.begin(), self.heap.end())
        return -1
