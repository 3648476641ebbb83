# distutils: language = c++
"""Descent from a walk to a local optimum, for early incumbents and for cheap columns."""

cimport cython
from libc.math cimport INFINITY, fabs

from ..chores cimport ARC, DESCENT, halts_if_large, spend, spend_on_arcs
from ..pool cimport broken_resource
from ..preprocessing.graph cimport BACKWARD, FORWARD, Adjacency, Resource, arrive, root_value

cdef size_t MOST_NODES = 1500  # beyond this the node-by-node tables pay only in a dense graph
cdef size_t ROWS_PER_LOOK = 32, MOVES_PER_LOOK = 10_000


@cython.final
cdef class Descent:
    """Works on one feasible route, over the cheapest of any parallel arcs, and offers its optima to the pool.

    A move keeps the route up to one position and from another, and puts `middle` between them.
    """

    def __init__(self, Pool pool, Watch watch):
        self.graph, self.pool, self.watch = pool.graph, pool, watch
        self.n = self.graph.num_nodes

    cdef int load(self) except -1 nogil:
        """Read the pool's costs, unless `loaded`. Returns False if the graph is too large, or on a halt."""
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef size_t band, tail, head, n = self.n
        cdef int k, arc
        if self.loaded or (n > MOST_NODES and n * n > 4 * <size_t>self.graph.num_arcs):
            return self.loaded
        self.arc_between.reserve(n * n)
        self.cost_from.reserve(n * n)
        self.cost_into.reserve(n * n)
        self.arc_between.clear()
        self.cost_from.clear()
        for tail in range(n):
            if tail % ROWS_PER_LOOK == 0 and halts_if_large(self.graph):
                return False
            self.arc_between.resize((tail + 1) * n, -1)
            self.cost_from.resize((tail + 1) * n, INFINITY)
            self.cost_into.resize(max(self.cost_into.size(), (tail + 1) * n))
            for k in range(out.start[tail], out.start[tail + 1]):
                arc = out.arcs[k]
                head = self.graph.head[arc]
                if self.pool.cost[arc] < self.cost_from[tail * n + head]:
                    self.cost_from[tail * n + head] = self.pool.cost[arc]
                    self.arc_between[tail * n + head] = arc
            spend_on_arcs(self.graph, ARC, 2 * n + out.start[tail + 1] - out.start[tail])
        for band in range((n + ROWS_PER_LOOK - 1) // ROWS_PER_LOOK):  # a band of rows stays in the cache
            if halts_if_large(self.graph):
                return False
            for head in range(n):
                for tail in range(band * ROWS_PER_LOOK, min((band + 1) * ROWS_PER_LOOK, n)):
                    self.cost_into[head * n + tail] = self.cost_from[tail * n + head]
            spend_on_arcs(self.graph, ARC, n * min(n, ROWS_PER_LOOK))
        self.num_resources = self.graph.resources.size()
        self.loaded = True
        return True

    cdef int improve(self, const vector[int]& nodes) except -1 nogil:
        """Make a route of as many of `nodes` as fit, and descend. Returns whether there was one."""
        if not self.load() or not self.repair(nodes):
            return False
        self.descend()
        return True

    cdef int repair(self, const vector[int]& nodes) except -1 nogil:
        cdef int r, arc, node, R = self.num_resources
        cdef size_t k, length
        cdef bint fits
        cdef Resource* resource
        self.route.assign(1, self.graph.source)
        self.arcs.clear()
        self.visited.assign(self.n, False)
        self.visited[self.graph.identity[self.graph.source]] = True
        self.visited[self.graph.identity[self.graph.target]] = True
        self.ahead.resize((nodes.size() + 2) * R)
        for r in range(R):
            self.ahead[r] = root_value(self.graph, &self.graph.resources[r], FORWARD)
        for k in range(nodes.size()):
            node, length = nodes[k], self.route.size()
            arc = self.arc_between[self.route.back() * self.n + node]
            fits = arc >= 0 and not self.visited[self.graph.identity[node]]
            for r in range(R if fits else 0):
                resource = &self.graph.resources[r]
                self.ahead[length * R + r] = arrive(
                    resource, FORWARD, self.ahead[(length - 1) * R + r] + resource.use[arc], node
                )
                fits &= self.ahead[length * R + r] <= resource.upper[node]
            if fits:
                self.route.push_back(node)
                self.arcs.push_back(arc)
                self.visited[self.graph.identity[node]] = True
        while True:
            arc = self.arc_between[self.route.back() * self.n + self.graph.target]
            if arc >= 0:
                self.arcs.push_back(arc)
                if broken_resource(self.graph, self.arcs) < 0:
                    self.route.push_back(self.graph.target)
                    self.refresh()
                    return True
                self.arcs.pop_back()
            if self.arcs.empty():
                self.route.clear()
                return False
            self.arcs.pop_back()
            self.route.pop_back()

    cdef int refresh(self) except -1 nogil:
        """Derive everything else from `route`."""
        cdef int p, r, R = self.num_resources, last = self.route.size() - 1
        cdef Resource* resource
        cdef double value
        self.arcs.resize(last)
        self.visited.assign(self.n, False)
        spend(self.watch, DESCENT, 4 * last * (1 + R))
        self.cost = 0
        for p in range(last):
            self.arcs[p] = self.arc_between[self.route[p] * self.n + self.route[p + 1]]
            self.cost += self.pool.cost[self.arcs[p]]
            self.visited[self.graph.identity[self.route[p]]] = True
        self.visited[self.graph.identity[self.graph.target]] = True
        self.ahead.resize((last + 1) * R)
        self.behind.resize((last + 1) * R)
        for r in range(R):
            resource = &self.graph.resources[r]
            self.ahead[r] = root_value(self.graph, resource, FORWARD)
            self.behind[last * R + r] = root_value(self.graph, resource, BACKWARD)
            for p in range(last):
                value = self.ahead[p * R + r] + resource.use[self.arcs[p]]
                self.ahead[(p + 1) * R + r] = arrive(resource, FORWARD, value, self.route[p + 1])
            for p in range(last - 1, -1, -1):
                value = self.behind[(p + 1) * R + r] + resource.use[self.arcs[p]]
                self.behind[p * R + r] = arrive(resource, BACKWARD, value, self.route[p])
        return 0

    cdef bint fits(self, int before, const int* nodes, int count, int after) noexcept nogil:
        cdef int r, k, arc, here, there, R = self.num_resources
        cdef double value
        cdef Resource* resource
        spend(self.watch, DESCENT, 4 + count)
        for r in range(R - 1, -1, -1):
            resource = &self.graph.resources[r]
            value, here = self.ahead[before * R + r], self.route[before]
            for k in range(count + 1):
                there = nodes[k] if k < count else self.route[after]
                arc = self.arc_between[here * self.n + there]
                value = arrive(resource, FORWARD, value + resource.use[arc], there)
                if value > resource.upper[there]:
                    return False
                here = there
            if value + self.behind[after * R + r] > 0:
                return False
        return True

    cdef int splice(self, int before, int after) except -1 nogil:
        """Make the move if it is feasible. All its arcs exist, since its cost is finite."""
        if not self.fits(before, self.middle.data(), self.middle.size(), after):
            return False
        self.route.erase(self.route.begin() + before + 1, self.route.begin() + after)
        self.route.insert(self.route.begin() + before + 1, self.middle.begin(), self.middle.end())
        self.refresh()
        return True

    cdef int descend(self) except -1 nogil:
        cdef double size = 0
        cdef int arc
        for arc in self.arcs:
            size += fabs(self.pool.cost[arc])
        cdef double gain = 1e-10 * size
        for _ in range(200):  # a cap, in case rounding lets moves go round in a circle
            if not (
                self.remove(gain) | self.insert_or_replace(gain) or self.reorder(gain) or self.exchange(gain)
            ) or (self.route.size() * self.n > MOVES_PER_LOOK and self.watch.halted()):
                break
        if broken_resource(self.graph, self.arcs) < 0:
            self.pool.offer(self.arcs)
        return 0

    cdef int insert_or_replace(self, double least_gain) except -1 nogil:
        """At each position, put the best unvisited node in place of no, one or two nodes."""
        cdef int u, best, after, p = 0, moved = False
        cdef const double* leave
        cdef const double* enter
        cdef double old, bar
        while p < <int>self.route.size() - 1:
            old = 0
            for after in range(p + 1, min(p + 4, <int>self.route.size())):
                old += self.pool.cost[self.arcs[after - 1]]
                leave = &self.cost_from[self.route[p] * self.n]
                enter = &self.cost_into[self.route[after] * self.n]
                spend(self.watch, DESCENT, self.n // 2)
                best, bar = -1, old - least_gain
                for u in range(<int>self.n):
                    if leave[u] + enter[u] < bar and not self.visited[self.graph.identity[u]]:
                        self.scratch.assign(1, u)
                        if self.fits(p, self.scratch.data(), 1, after):
                            best, bar = u, leave[u] + enter[u]
                if best >= 0:
                    self.middle.assign(1, best)
                    moved |= self.splice(p, after)
                    break
            p += 1
        return moved

    cdef int remove(self, double least_gain) except -1 nogil:
        cdef int after, p = 0, moved = False
        cdef double old
        self.middle.clear()
        while p < <int>self.route.size() - 2:
            old = self.pool.cost[self.arcs[p]]
            for after in range(p + 2, <int>self.route.size()):
                old += self.pool.cost[self.arcs[after - 1]]
                if self.cost_from[self.route[p] * self.n + self.route[after]] < old - least_gain:
                    if self.splice(p, after):
                        moved = True
                        break
            p += 1
        return moved

    cdef int exchange(self, double least_gain) except -1 nogil:
        """Insert a node at its cheapest place, and make room by dropping one elsewhere."""
        cdef int u, p, q, place, last = self.route.size() - 1
        cdef const int* route = self.route.data()
        cdef size_t n = self.n
        cdef double change, added
        for u in range(<int>n):
            if self.visited[self.graph.identity[u]]:
                continue
            spend(self.watch, DESCENT, last)
            added, place = 0, -1
            for p in range(last):
                change = self.cost_into[u * n + route[p]] + self.cost_from[u * n + route[p + 1]]
                change -= self.pool.cost[self.arcs[p]]
                if change < added:
                    added, place = change, p
            for q in range(1, last if place >= 0 else 0):
                change = self.cost_from[route[q - 1] * n + route[q + 1]]
                change -= self.pool.cost[self.arcs[q - 1]] + self.pool.cost[self.arcs[q]]
                if q == place or q == place + 1 or added + change >= -least_gain:
                    continue
                self.middle.clear()
                if q > place:
                    self.middle.push_back(u)
                for p in range(min(q, place) + 1, q if q > place else place + 1):
                    self.middle.push_back(route[p])
                if q < place:
                    self.middle.push_back(u)
                if self.splice(min(q - 1, place), max(q, place) + 1):
                    return True
        return False

    cdef int reorder(self, double least_gain) except -1 nogil:
        """Reverse a stretch, or swap two neighbouring stretches of which one has at most three nodes."""
        cdef int i, j, k, size, last = self.route.size() - 1, moved = False
        cdef const double* cost = self.cost_from.data()
        cdef size_t n = self.n
        cdef double turned, change
        for i in range(1, last):
            spend(self.watch, DESCENT, 6 * (last - i))
            turned = 0
            for j in range(i + 1, last):
                turned += cost[self.route[j] * n + self.route[j - 1]] - self.pool.cost[self.arcs[j - 1]]
                change = -self.pool.cost[self.arcs[i - 1]] - self.pool.cost[self.arcs[j]]
                if (
                    change + turned + cost[self.route[i - 1] * n + self.route[j]]
                    + cost[self.route[i] * n + self.route[j + 1]] < -least_gain
                ):
                    self.middle.clear()
                    for k in range(j, i - 1, -1):
                        self.middle.push_back(self.route[k])
                    if self.splice(i - 1, j + 1):
                        moved = True
                        break
                change += cost[self.route[j] * n + self.route[i]]
                for size in range(6 if change < INFINITY else 0):
                    k = i + 1 + size if size < 3 else j + 3 - size  # the second stretch is k ... j
                    if i < k <= j and (
                        change + cost[self.route[i - 1] * n + self.route[k]]
                        + cost[self.route[k - 1] * n + self.route[j + 1]]
                        < self.pool.cost[self.arcs[k - 1]] - least_gain
                    ):
                        self.middle.assign(self.route.begin() + k, self.route.begin() + j + 1)
                        self.middle.insert(self.middle.end(), self.route.begin() + i, self.route.begin() + k)
                        if self.splice(i - 1, j + 1):
                            moved, turned = True, INFINITY  # the sum no longer fits the route
                            break
        return moved
