# distutils: language = c++
"""Bounds on the rest of a path, from shortest paths under Lagrangian prices for the resources."""

import numpy as np

from ..._support.ordering import median

cimport cython
from libc.math cimport INFINITY, fabs

from ..preprocessing.graph cimport FORWARD, Resource, root_value
from ..watch cimport Watch


@cython.final
cdef class Guide:
    """Waiting only raises a resource, so its value plus what the rest consumes must fit the limit. Any
    resource that no cycle lowers can therefore have a price, a battery too.

    Methods that return a flag return False if a cycle pays or the watch has halted.
    """

    def __init__(self, Pool pool, Watch watch):
        self.graph, self.pool = pool.graph, pool
        self.tree = Tree(self.graph, watch)

    cdef int study_resources(self) except -1 nogil:
        """For those that can fall: potentials, and the windows that preprocessing gives to the others."""
        cdef vector[double] floor
        cdef Resource* resource
        cdef size_t r
        cdef int v
        self.width = self.graph.resources.size()
        self.never_gains.assign(self.width, True)
        self.potentials.resize(self.width)
        self.most.resize(self.width)
        for r in range(self.width):
            resource = &self.graph.resources[r]
            self.most[r].clear()
            if resource.rising:
                continue
            self.never_gains[r] = resource.cap.empty() and self.tree.find_potentials(
                resource.use.data(), self.potentials[r]
            )
            floor.clear()
            for v in range(self.graph.num_nodes if self.never_gains[r] else 0):
                floor.push_back(max(-resource.upper[v], -1e300))
            if self.never_gains[r] and self.tree.grow(
                self.graph.target, resource.use.data(), self.potentials[r], floor
            ):
                for v in range(self.graph.num_nodes):
                    self.most[r].push_back(-self.tree.distance[v])
        return 0

    cdef int study_costs(self) except -1 nogil:
        return self.tree.find_potentials(self.pool.cost.data(), self.potential)

    cdef int follow_costs(self) except -1 nogil:
        cdef vector[double] none
        self.prices.assign(self.width, 0)
        self.margin = 0
        if not self.tree.grow(self.graph.target, self.pool.cost.data(), self.potential, none):
            return False
        self.unpriced = self.tree.distance
        return self.sum_onward()

    def set_prices(self, prices, bint with_floors):
        self.prices = prices
        with nogil:
            grown = self.follow_prices(with_floors)
        return grown

    cdef int follow_prices(self, bint with_floors) except -1 nogil:
        """Past the last node at which a limit binds, consumption is free. The floors say so."""
        cdef vector[double] floor, potential = self.potential
        cdef const vector[double]* most
        cdef Resource* resource
        cdef int arc, v, target = self.graph.target, n = self.graph.num_nodes
        cdef double price, size = 0
        cdef size_t r
        self.weight = self.pool.cost
        floor.assign(n, -INFINITY)
        if with_floors:
            floor = self.unpriced
        floor[target] = 0
        for r in range(self.width):
            resource, price = &self.graph.resources[r], self.prices[r]
            if not price:
                continue
            most = &resource.upper if self.most[r].empty() else &self.most[r]
            size += 1e-280 + price * (
                fabs(resource.upper[target]) + fabs(root_value(self.graph, resource, FORWARD))
            )
            for arc in range(self.graph.num_arcs):
                self.weight[arc] += price * resource.use[arc]
            for v in range(n):
                if floor[v] > -INFINITY:
                    floor[v] -= price * max(most[0][v], -1e200)
            if not self.potentials[r].empty():
                potential.resize(n)
                for v in range(n):
                    potential[v] += price * self.potentials[r][v]
        if not self.tree.grow(target, self.weight.data(), potential, floor):
            return False
        self.margin = 1e-13 * (size + fabs(self.tree.distance[self.graph.source])) if size else 0
        return self.sum_onward()

    cdef int sum_onward(self) except -1 nogil:
        cdef size_t r, stride = self.width + 1
        cdef int v, arc
        cdef double* here
        cdef double* there
        self.onward.assign(self.graph.num_nodes * stride, 0)
        for v in self.tree.order:
            arc = self.tree.next_arc[v]
            if arc >= 0:
                here, there = &self.onward[v * stride], &self.onward[self.graph.head[arc] * stride]
                here[0] = there[0] + self.pool.cost[arc]
                for r in range(self.width):
                    here[r + 1] = there[r + 1] + self.graph.resources[r].use[arc]
        return True

    def room(self):
        """What each resource may consume; infinite if it cannot have a price."""
        cdef Resource* resource
        room = np.full(self.width, np.inf)
        for r in range(self.width):
            resource = &self.graph.resources[r]
            if self.never_gains[r]:
                room[r] = resource.upper[self.graph.target] - root_value(self.graph, resource, FORWARD)
        return room

    def tree_path(self):
        """Its cost, and then what it consumes."""
        cdef size_t k, first = self.graph.source * (self.width + 1)
        return np.array([self.onward[first + k] for k in range(self.width + 1)])

    def tree_path_size(self):
        """The summed sizes of its costs, and at least those of a hundred typical arcs."""
        cdef double size = 0
        cdef int arc, node = self.graph.source
        for _ in range(self.graph.num_nodes):
            arc = self.tree.next_arc[node]
            if arc < 0:
                break
            size, node = size + fabs(self.pool.cost[arc]), self.graph.head[arc]
        step = 1 + self.graph.num_arcs // 1000
        sizes = [fabs(self.pool.cost[arc]) for arc in range(0, self.graph.num_arcs, step)]
        return max(size, 100 * median([cost for cost in sizes if 0 < cost < INFINITY] or [1.0]))
