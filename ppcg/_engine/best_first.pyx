# distutils: language = c++
"""Best-first labeling, for graphs in which no cycle can help. It needs no visited sets."""

import numpy as np

from .prices import best_prices

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport reverse
from libcpp.deque cimport deque
from libcpp.unordered_map cimport unordered_map

from .front cimport add_to_front, previous_match
from .graph cimport BACKWARD, FORWARD, Adjacency, Resource
from .native cimport Keyed, Probe, choose_matcher
from .pool cimport broken_resource
from .watch cimport RUNNING


@cython.final
cdef class BestFirst:
    """A* on cost plus priced consumption, guided by the shortest-path tree into the target.

    The prices are Lagrangian multipliers on the resource limits. With no negative cycle and no falling
    resource, a label that returns to a node is dominated by its own earlier visit.
    """

    def __init__(self, Pool pool, Watch watch, bint vectors):
        self.graph, self.pool, self.watch = pool.graph, pool, watch
        self.matcher = choose_matcher(vectors)
        self.width = self.graph.resources.size()
        self.bound = -INFINITY

    def solve(self, bint patience):
        """Work on the pool's costs until `proven` or halted. Returns False if this search does not apply."""
        cdef bint applies
        cdef int arc
        cdef double mean_cost = 0
        cdef Resource* resource
        cdef size_t r
        with nogil:
            applies = self.applies()
        if not applies:
            return False
        self.prices.assign(self.width, 0)
        with nogil:
            self.grow_tree()
            # Tuning the prices takes a dozen trees, so first try about as much work without them.
            self.search(self.graph.num_nodes // 2 + 1000 if patience else 2)
        if not self.proven and self.watch.halt == RUNNING:
            for arc in self.graph.leaving[FORWARD].arcs:
                mean_cost += self.cost[arc] / self.graph.num_arcs
            room = np.empty(self.width)
            for r in range(self.width):
                resource = &self.graph.resources[r]
                room[r] = resource.upper[self.graph.target] - resource.lower[self.graph.source]
            self.try_prices(best_prices(self.try_prices, room, self.tree_path(), mean_cost))
            with nogil:
                self.search(<size_t>-1)
        self.labels.clear()
        self.fronts.clear()
        return True

    def try_prices(self, prices):
        """The cost and consumption of the shortest path at these prices, or None if the watch halted."""
        self.prices = prices
        with nogil:
            self.grow_tree()
        if self.watch.halt != RUNNING:
            return None
        self.finish(0, self.graph.source)
        return self.tree_path()

    def tree_path(self):
        cdef size_t k, first = self.graph.source * (self.width + 1)
        return np.array([self.onward[first + k] for k in range(self.width + 1)])

    cdef int applies(self) except -1 nogil:
        """If no cycle can help, set costs that are not negative and differ per path by a constant only."""
        cdef Adjacency* into = &self.graph.leaving[BACKWARD]
        cdef deque[int] queue
        cdef vector[char] queued
        cdef int k, arc, u, v, n = self.graph.num_nodes
        cdef size_t r, changes = 0
        cdef bint negative = False
        for r in range(self.width):
            if not self.graph.resources[r].rising:
                return False
        self.potential.assign(n, 0)
        self.next_arc.assign(n, -1)
        for arc in into.arcs:
            negative |= self.pool.cost[arc] < 0
        if negative:  # Bellman-Ford, with a look for a cycle after every n changes
            queued.assign(n, True)
            self.order_from_the_end(queue)
        while not queue.empty():
            v = queue.front()
            queue.pop_front()
            queued[v] = False
            for k in range(into.start[v], into.start[v + 1]):
                arc = into.arcs[k]
                u = self.graph.tail[arc]
                if self.pool.cost[arc] + self.potential[v] < self.potential[u]:
                    self.potential[u] = self.pool.cost[arc] + self.potential[v]
                    self.next_arc[u] = arc
                    if not queued[u]:
                        queued[u] = True
                        queue.push_back(u)
                    changes += 1
                    if changes % n == 0 and (self.tree_has_cycle() or self.watch.halted()):
                        return False
        self.cost.resize(self.graph.num_arcs)
        for arc in into.arcs:
            u, v = self.graph.tail[arc], self.graph.head[arc]
            self.cost[arc] = max(self.pool.cost[arc] + self.potential[v] - self.potential[u], 0.0)
        return True

    cdef int order_from_the_end(self, deque[int]& order) except -1 nogil:
        """Depth-first postorder, in which Bellman-Ford settles a graph without cycles in one round."""
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef vector[int] stack, place
        cdef int root, v
        place.assign(self.graph.num_nodes, -1)
        for root in range(self.graph.num_nodes):
            if place[root] < 0:
                stack.push_back(root)
                place[root] = out.start[root]
            while not stack.empty():
                v = stack.back()
                if place[v] == out.start[v + 1]:
                    order.push_back(v)
                    stack.pop_back()
                    continue
                place[v] += 1
                v = self.graph.head[out.arcs[place[v] - 1]]
                if place[v] < 0:
                    stack.push_back(v)
                    place[v] = out.start[v]
        return 0

    cdef int tree_has_cycle(self) except -1 nogil:
        cdef int start, v, n = self.graph.num_nodes
        self.distance.assign(n, -1)  # here: the start from which each node was first reached
        for start in range(n):
            v = start
            while self.distance[v] < 0 and self.next_arc[v] >= 0:
                self.distance[v] = start
                v = self.graph.head[self.next_arc[v]]
            if self.distance[v] == start:
                return True
        return False

    cdef int grow_tree(self) except -1 nogil:
        """Dijkstra's algorithm from the target."""
        cdef Adjacency* into = &self.graph.leaving[BACKWARD]
        cdef Resource* resources = self.graph.resources.data()
        cdef Heap heap
        cdef size_t r, settled = 0, stride = self.width + 1
        cdef int k, arc, u, v = self.graph.target
        cdef double reached
        cdef double* here
        cdef double* there
        self.distance.assign(self.graph.num_nodes, INFINITY)
        self.onward.assign(self.graph.num_nodes * stride, 0)
        self.distance[v] = 0
        heap.push(Keyed(0, v))
        while not heap.empty():
            reached, v = -heap.top().first, heap.top().second
            heap.pop()
            if reached > self.distance[v]:
                continue
            settled += 1
            if settled % 4096 == 0 and self.watch.halted():
                return 0
            if v != self.graph.target:
                arc = self.next_arc[v]
                here, there = &self.onward[v * stride], &self.onward[self.graph.head[arc] * stride]
                here[0] = there[0] + self.cost[arc]
                for r in range(self.width):
                    here[r + 1] = there[r + 1] + resources[r].use[arc]
            for k in range(into.start[v], into.start[v + 1]):
                arc = into.arcs[k]
                u = self.graph.tail[arc]
                reached = self.distance[v] + self.cost[arc]
                for r in range(self.width):
                    reached += self.prices[r] * resources[r].use[arc]
                if reached < self.distance[u]:
                    self.distance[u], self.next_arc[u] = reached, arc
                    heap.push(Keyed(-reached, u))
        return 0

    cdef double lagrangian_offset(self) noexcept nogil:
        """What turns a label's key into a bound on the cost of its paths."""
        cdef double offset = self.potential[self.graph.source] - self.potential[self.graph.target]
        cdef size_t r
        for r in range(self.width):
            if self.prices[r]:
                offset -= self.prices[r] * self.graph.resources[r].upper[self.graph.target]
        return offset

    cdef int search(self, size_t most_labels) except -1 nogil:
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef Resource* resources = self.graph.resources.data()
        cdef double key, value, cost, offset = self.lagrangian_offset()
        cdef size_t r, new, steps = 0
        cdef int k, arc, label, u, v
        cdef bint fits
        if self.watch.halted():
            return 0
        self.fronts.clear()
        self.fronts.resize(self.graph.num_nodes)
        self.labels.assign(1, Visit(0, -1, -1))
        self.values.clear()
        key = offset + self.distance[self.graph.source]
        for r in range(self.width):
            self.values.push_back(resources[r].lower[self.graph.source])
            key += self.prices[r] * self.values[r]
        self.queue = Heap()
        self.queue.push(Keyed(-key, 0))
        while not self.queue.empty() and -self.queue.top().first < self.pool.cutoff:
            self.bound = max(self.bound, -self.queue.top().first)
            steps += 1
            if self.labels.size() > most_labels or (steps % 256 == 0 and self.watch.over_budget(
                0, 72.0 * self.graph.num_nodes + self.labels.size() * (140.0 + 24 * self.width)
            )):
                return 0
            label = self.queue.top().second
            self.queue.pop()
            u = self.graph.head[self.labels[label].arc] if label else self.graph.source
            if not self.settle(label, u):
                continue
            self.finish(label, u)
            for k in range(out.start[u], out.start[u + 1]):
                arc = out.arcs[k]
                v = self.graph.head[arc]
                new = self.labels.size()
                self.values.resize((new + 1) * self.width)
                cost = self.labels[label].cost + self.cost[arc]
                key, fits = offset + cost + self.distance[v], True
                for r in range(self.width):
                    value = self.values[label * self.width + r] + resources[r].use[arc]
                    value = max(value, resources[r].lower[v])
                    self.values[new * self.width + r] = value
                    fits &= value <= resources[r].upper[v]
                    key += self.prices[r] * value
                if fits and key < self.pool.cutoff:
                    self.labels.push_back(Visit(cost, label, arc))
                    self.queue.push(Keyed(-key, new))
                    self.num_labels += 1
        self.proven = True
        return 0

    cdef int settle(self, int label, int node) except -1 nogil:
        """Add the label to its node's front, unless one there dominates it."""
        cdef Front* front = &self.fronts[node]
        cdef const double* values = self.values.data() + label * self.width
        cdef Probe probe
        cdef size_t r
        cdef int other
        cdef bint dominated
        probe.cost, probe.banned = self.labels[label].cost, 1
        probe.value = values[0] if self.width > 0 else 0
        probe.other = values[1] if self.width > 1 else 0
        cdef int place = previous_match(front, self.matcher, front.labels.size(), &probe)
        while place >= 0:
            other = front.labels[place]
            dominated = self.labels[other].cost <= self.labels[label].cost
            for r in range(self.width):
                dominated &= self.values[other * self.width + r] <= values[r]
            if dominated:
                return False
            place = previous_match(front, self.matcher, place, &probe)
        add_to_front(front, label, &probe, 0)
        return True

    cdef int finish(self, int label, int node) except -1 nogil:
        """Offer the label with the tree's way to the target, if that promises a better feasible path."""
        cdef const double* onward = &self.onward[node * (self.width + 1)]
        cdef const double* values = self.values.data() + label * self.width
        cdef vector[int] walk, path
        cdef unordered_map[int, size_t] length_at
        cdef size_t r
        cdef int arc
        cdef double constant = self.potential[self.graph.source] - self.potential[self.graph.target]
        if self.labels[label].cost + onward[0] + constant >= self.pool.cutoff:
            return 0
        for r in range(self.width):
            if values[r] + onward[r + 1] > self.graph.resources[r].upper[self.graph.target]:
                return 0
        while label:
            walk.push_back(self.labels[label].arc)
            label = self.labels[label].parent
        reverse(walk.begin(), walk.end())
        while node != self.graph.target:
            walk.push_back(self.next_arc[node])
            node = self.graph.head[self.next_arc[node]]
        for arc in walk:  # cutting out a cycle neither costs nor consumes more
            node = self.graph.head[arc]
            if length_at.count(node):
                while path.size() > length_at[node]:
                    length_at.erase(self.graph.head[path.back()])
                    path.pop_back()
            else:
                path.push_back(arc)
                length_at[node] = path.size()
        if broken_resource(self.graph, path) < 0:
            self.pool.offer(path)
        return 0
