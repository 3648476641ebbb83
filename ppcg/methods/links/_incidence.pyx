# distutils: language = c++
"""The links at each node, for shortest paths and for the rows of sets."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

cdef double IDLE_ENTRY = 0.03  # what an entry on a link outside the LP costs, against one inside


cdef struct End:
    int link
    int other
    bint leaves


@cython.final
cdef class Incidence:
    """Of the links that are `alive`. Node v is variable v, and link e is variable num_nodes + e."""

    cdef int n
    cdef vector[int] first
    cdef vector[End] ends
    cdef vector[int] starts, indices
    cdef vector[double] values

    def __init__(self, int num_nodes, const int[::1] tails, const int[::1] heads, alive):
        cdef const unsigned char[::1] kept = alive.view(np.uint8)
        cdef int e, v
        self.n = num_nodes
        self.first.resize(num_nodes + 2)
        for e in range(tails.shape[0]):
            if kept[e]:
                self.first[tails[e] + 2] += 1
                self.first[heads[e] + 2] += 1
        for v in range(num_nodes):
            self.first[v + 2] += self.first[v + 1]
        self.ends.resize(self.first.back())
        for e in range(tails.shape[0]):
            if kept[e]:
                self.ends[self.first[tails[e] + 1]] = End(e, heads[e], True)
                self.ends[self.first[heads[e] + 1]] = End(e, tails[e], False)
                self.first[tails[e] + 1] += 1
                self.first[heads[e] + 1] += 1

    def nearest(self, sources, const double[::1] weight, int direction=0):
        """By node, its distance from the nearest source, and that source's place in `sources`, or -1.

        `weight` is by variable and not negative; a way pays for its links and for its nodes but the first.
        It runs along the links if `direction` is 1, against them if -1, and either way if 0.
        """
        cdef const int[::1] origins = np.ascontiguousarray(sources, np.int32)
        distances, owners = np.full(self.n, INFINITY), np.full(self.n, -1, np.int32)
        cdef double[::1] distance = distances
        cdef int[::1] owner = owners
        cdef priority_queue[pair[double, int]] heap
        cdef int k, u, v
        cdef double value
        with nogil:
            for k in range(origins.shape[0]):
                distance[origins[k]], owner[origins[k]] = 0, k
                heap.push(pair[double, int](0, origins[k]))
            while not heap.empty():
                value, u = -heap.top().first, heap.top().second
                heap.pop()
                if value > distance[u]:
                    continue
                for k in range(self.first[u], self.first[u + 1]):
                    v = self.ends[k].other
                    if distance[v] <= distance[u] or direction == (-1 if self.ends[k].leaves else 1):
                        continue
                    value = distance[u] + weight[self.n + self.ends[k].link] + weight[v]
                    if value < distance[v]:
                        distance[v], owner[v] = value, owner[u]
                        heap.push(pair[double, int](-value, v))
        return distances, owners

    def potential(self, int root, const double[::1] difference):
        """Values by node that rise by `difference` along each link of a forest, grown first from `root`."""
        potentials = np.zeros(self.n)
        cdef double[::1] potential = potentials
        cdef vector[char] seen = vector[char](self.n)
        cdef vector[int] queue
        cdef size_t done = 0
        cdef int start, k, u
        cdef End end
        for start in range(self.n):
            u = (root + start) % self.n
            if not seen[u]:
                seen[u] = True
                queue.push_back(u)
            while done < queue.size():
                u = queue[done]
                done += 1
                for k in range(self.first[u], self.first[u + 1]):
                    end = self.ends[k]
                    if not seen[end.other]:
                        seen[end.other] = True
                        potential[end.other] = potential[u] + difference[end.link] * (1 if end.leaves else -1)
                        queue.push_back(end.other)
        return potentials

    def boundaries(self, sets, in_use, bint directed):
        """Per set, the compressed row of its flow across.

        By the degree equations that is also twice the visits on one side less twice the flow within that
        side, or on `directed` links twice the flow out. The form is taken that has fewer entries, above all
        on the links that are `in_use`.
        """
        cdef const unsigned char[:, ::1] flags = np.ascontiguousarray(sets).view(np.uint8)
        cdef const unsigned char[::1] used = in_use.view(np.uint8)
        cdef int i, v, k, size, weight
        cdef unsigned char side
        cdef double entries[2]  # across, and within
        cdef bint within
        self.starts.assign(1, 0)
        with nogil:
            for i in range(flags.shape[0]):
                size = 0
                for v in range(self.n):
                    size += (self.first[v + 1] - self.first[v]) * flags[i, v]
                side = 2 * size <= <int>self.ends.size()
                entries[0], entries[1] = 0, 0
                for v in range(self.n):
                    if flags[i, v] == side and self.first[v] < self.first[v + 1]:
                        entries[1] += 2
                        for k in range(self.first[v], self.first[v + 1]):
                            within = flags[i, self.ends[k].other] == side
                            entries[within] += IDLE_ENTRY + used[self.ends[k].link]
                within = entries[1] < (2 - directed) * entries[0]
                for v in range(self.n):
                    if flags[i, v] != side or self.first[v] == self.first[v + 1]:
                        continue
                    if within:
                        self.put(v, 2)
                    for k in range(self.first[v], self.first[v + 1]):
                        if flags[i, self.ends[k].other] != side:
                            if not within:
                                weight = 2 * self.ends[k].leaves if directed else 1
                                self.put(self.n + self.ends[k].link, weight)
                        elif within and self.ends[k].leaves:
                            self.put(self.n + self.ends[k].link, -2)
                self.starts.push_back(self.indices.size())
        return self.rows()

    def multistars(self, sets, const double[::1] share):
        """Per set, the compressed row of its flow across, less twice the shares in it and next to it."""
        cdef const unsigned char[:, ::1] flags = np.ascontiguousarray(sets).view(np.uint8)
        cdef int i, v, k
        self.starts.assign(1, 0)
        with nogil:
            for i in range(flags.shape[0]):
                for v in range(self.n):
                    if flags[i, v] and self.first[v] < self.first[v + 1]:
                        self.put(v, -2 * share[v])
                        for k in range(self.first[v], self.first[v + 1]):
                            if not flags[i, self.ends[k].other]:
                                self.put(self.n + self.ends[k].link, 1 - 2 * share[self.ends[k].other])
                self.starts.push_back(self.indices.size())
        return self.rows()

    cdef inline int put(self, int index, double value) except -1 nogil:
        if value != 0:
            self.indices.push_back(index)
            self.values.push_back(value)
        return 0

    cdef tuple rows(self):
        cdef size_t size = self.indices.size()
        indices, values = np.empty(size, np.int32), np.empty(size)
        cdef int[::1] index_view = indices
        cdef double[::1] value_view = values
        if size:
            memcpy(&index_view[0], self.indices.data(), size * sizeof(int))
            memcpy(&value_view[0], self.values.data(), size * sizeof(double))
        self.indices.clear()
        self.values.clear()
        return np.array(self.starts, np.int32), indices, values
