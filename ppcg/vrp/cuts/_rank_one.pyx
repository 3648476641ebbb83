# distutils: language = c++
"""Rank-1 cuts: the search for violated ones, their memories, and the coefficients of routes.

Routes come as compressed rows of customers, in the order of their visits. A cut gives weights to a few
customers. A route's coefficient is floor(its weights / divisor), summed over the stretches that stay within
the cut's memory, and the coefficients of a solution add up to at most floor(all weights / divisor).

A step stays within a memory if that has both its customers, or its edge. An edge goes by a key: its lower
customer times the number of customers, plus the higher.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport binary_search
from libcpp.set cimport set as ordered_set
from libcpp.vector cimport vector

import numpy as np

cdef double SMALL = 1e-6
cdef int MOST_PASSES = 6


cdef inline int64_t edge_key(int64_t one, int64_t other, int64_t count) noexcept:
    return min(one, other) * count + max(one, other)


@cython.final
cdef class Support:
    """The routes that an LP solution uses, with their values."""

    cdef const int[::1] starts
    cdef const int[::1] customers
    cdef const double[::1] values
    cdef int count
    cdef vector[vector[int]] routes_of  # by customer, a route once for each visit
    cdef vector[int] totals  # by route, the weights that it collects from the cut at hand
    cdef vector[double] gains
    cdef vector[size_t] last_look  # by route, so that each counts once in a look for a newcomer
    cdef size_t looks
    cdef uint64_t chance
    cdef vector[char] is_new  # by step of the route at hand, whether the memory lacks it

    def __init__(self, starts, customers, values, int count, uint64_t seed):
        cdef int route, k
        self.starts, self.customers, self.values = starts, customers, values
        self.count, self.chance = count, seed
        self.routes_of.resize(count)
        self.totals.assign(len(values), 0)
        self.last_look.assign(len(values), 0)
        for route in range(len(values)):
            for k in range(self.starts[route], self.starts[route + 1]):
                self.routes_of[self.customers[k]].push_back(route)

    def triples(self, double least):
        """Every cut with weights 1, 1, 1 and divisor 2 that is violated by more than `least`, as
        (violation, members)."""
        cdef double[:, ::1] shared = np.zeros((self.count, self.count))
        cdef int i, j, k, route
        cdef double side, pair
        cdef list found = []
        for i in range(self.count):
            for route in self.routes_of[i]:
                for k in range(self.starts[route], self.starts[route + 1]):
                    shared[i, self.customers[k]] += self.values[route]
        for i in range(self.count):
            for j in range(i + 1, self.count):
                if not SMALL < shared[i, j] < 1 - SMALL:  # no triple with such a pair is violated
                    continue
                pair = self.add(i, 1, 2) + self.add(j, 1, 2)
                for k in range(j + 1, self.count):
                    if shared[i, j] + shared[i, k] + shared[j, k] > 1 + least:
                        side = pair + self.add(k, 1, 2)
                        self.add(k, -1, 2)
                        if side > 1 + least:
                            found.append((side - 1, (i, j, k)))
                self.add(i, -1, 2)
                self.add(j, -1, 2)
        return found

    def climb(self, vector[int] weights, int divisor, double least, int tries):
        """Violated cuts with these weights, by so many local searches from each customer."""
        cdef vector[int] members
        cdef int seed, size = weights.size(), most = sum(weights) // divisor
        cdef size_t place
        cdef double side
        cdef list found = []
        for seed in range(self.count * tries):
            if self.routes_of[seed % self.count].size() < 2:
                continue
            members.assign(size, -1)
            members[self.draw(size)] = seed % self.count
            side = self.ascend(members, weights, divisor, seed % self.count)
            if side > most + least:
                found.append((side - most, tuple(members)))
            for place in range(members.size()):
                if members[place] >= 0:
                    self.add(members[place], -weights[place], divisor)
        return found

    def widen(self, const unsigned char[::1] weights, int divisor, unsigned char[::1] memory):
        """Add few customers to `memory`, so that these routes have the coefficients of a full memory."""
        cdef int route, k, first, end
        self.is_new.resize(self.customers.shape[0])
        for route in range(self.values.shape[0]):
            for k in range(self.starts[route], self.starts[route + 1]):
                self.is_new[k] = not memory[self.customers[k]]
            first, end = self.cheapest_stretch(route, weights, divisor)
            for k in range(first, end):
                memory[self.customers[k]] = True

    def wider_edges(
        self, const unsigned char[::1] weights, int divisor, const unsigned char[::1] memory,
        const int64_t[::1] edges,
    ):
        """The same by few edges more. Returns all their keys, sorted."""
        cdef ordered_set[int64_t] kept
        cdef int route, k, first, end, before, customer
        for k in range(edges.shape[0]):
            kept.insert(edges[k])
        self.is_new.resize(self.customers.shape[0])
        for route in range(self.values.shape[0]):
            for k in range(self.starts[route] + 1, self.starts[route + 1]):
                before, customer = self.customers[k - 1], self.customers[k]
                self.is_new[k] = not (
                    (memory[before] and memory[customer])
                    or kept.count(edge_key(before, customer, self.count))
                )
            first, end = self.cheapest_stretch(route, weights, divisor)
            for k in range(first + 1, end):
                if self.is_new[k]:
                    kept.insert(edge_key(self.customers[k - 1], self.customers[k], self.count))
        return np.array([key for key in kept], np.int64)

    cdef (int, int) cheapest_stretch(self, int route, const unsigned char[::1] weights, int divisor) noexcept:
        """Of those that give the route its full coefficient, the one with the fewest new steps."""
        cdef int k, first, last, collected, new, total = 0, end = self.starts[route + 1], fewest = end
        cdef (int, int) best = (0, 0)
        for k in range(self.starts[route], end):
            total += weights[self.customers[k]]
        total -= total % divisor
        for first in range(self.starts[route], end if total else 0):
            collected, new = weights[self.customers[first]], 0
            for last in range(first + 1, end if collected else 0):
                collected += weights[self.customers[last]]
                new += self.is_new[last]
                if collected >= total:
                    if new < fewest:
                        fewest, best = new, (first, last + 1)
                    break
        return best

    cdef double ascend(self, vector[int]& members, vector[int]& weights, int divisor, int seed) except? -1:
        """Fill the empty places with customers that share routes with the others, then swap in better ones.
        Returns the left side, and leaves the members' weights in `totals`."""
        cdef int place, better, route, size = members.size(), idle = 0
        cdef double side = 0
        for place in range(size):
            if members[place] < 0:
                route = self.routes_of[seed][self.draw(self.routes_of[seed].size())]
                better = self.starts[route] + self.draw(self.starts[route + 1] - self.starts[route])
                seed = self.customers[better]
                members[place] = -1 if holds(members, seed) else seed
            if members[place] >= 0:
                side += self.add(members[place], weights[place], divisor)
        for route in range(MOST_PASSES * size):
            place = route % size
            seed = members[place]
            if seed >= 0:
                side += self.add(seed, -weights[place], divisor)
            better = self.best_newcomer(members, seed, weights[place], divisor)
            members[place] = better
            if better >= 0:
                side += self.add(better, weights[place], divisor)
            idle = idle + 1 if better == seed else 0
            if idle >= size:
                break
        return 0 if holds(members, -1) else side

    cdef int best_newcomer(self, vector[int]& members, int present, int weight, int divisor) except -2:
        cdef int member, route, k, best = present
        cdef double most
        self.gains.assign(self.count, 0)
        self.looks += 1
        for member in members:
            if member < 0 or member == present:
                continue
            for route in self.routes_of[member]:
                if self.last_look[route] != self.looks and self.totals[route] % divisor + weight >= divisor:
                    self.last_look[route] = self.looks
                    for k in range(self.starts[route], self.starts[route + 1]):
                        self.gains[self.customers[k]] += self.values[route]
        most = SMALL + (self.gains[present] if present >= 0 else 0)
        for k in range(self.count):
            if self.gains[k] > most and not self.has_twin(members, present, k):
                best, most = k, self.gains[k]
        return best

    cdef bint has_twin(self, vector[int]& members, int present, int customer) noexcept:
        """Two members on the same routes act as one, and lead the search to cuts that are merely tight."""
        cdef int member
        for member in members:
            if member >= 0 and member != present and self.routes_of[member] == self.routes_of[customer]:
                return True
        return False

    cdef double add(self, int customer, int weight, int divisor) noexcept:
        """Returns the change of the left side."""
        cdef int route, before
        cdef double change = 0
        for route in self.routes_of[customer]:
            before = self.totals[route] // divisor
            self.totals[route] += weight
            change += self.values[route] * (self.totals[route] // divisor - before)
        return change

    cdef int draw(self, int count) noexcept:
        self.chance = self.chance * 6364136223846793005ULL + 1442695040888963407ULL
        return (self.chance >> 33) % count


cdef bint holds(vector[int]& members, int customer) noexcept:
    cdef int member
    for member in members:
        if member == customer:
            return True
    return False


def coefficients(
    const int[::1] starts, const int[::1] customers, const unsigned char[:, ::1] weights,
    const unsigned char[:, ::1] memory, const int[::1] divisors, const int[::1] edge_starts,
    const int64_t[::1] edges,
):
    """As compressed rows, a row for each route and an index for each cut. Each cut's edges are sorted."""
    cdef vector[vector[int]] cuts_of
    cdef vector[int] totals, last_visit, found
    cdef int route, cut, k, step, customer
    cdef const int64_t* keys = &edges[0] if edges.shape[0] else NULL
    ends = np.zeros(starts.shape[0], np.int32)
    cdef int[::1] end_view = ends
    cuts_of.resize(weights.shape[1])
    for cut in range(weights.shape[0]):
        for customer in range(weights.shape[1]):
            if weights[cut, customer]:
                cuts_of[customer].push_back(cut)
    totals.assign(weights.shape[0], 0)
    last_visit.assign(weights.shape[0], -1)
    for route in range(starts.shape[0] - 1):
        for k in range(starts[route], starts[route + 1]):
            for cut in cuts_of[customers[k]]:
                if last_visit[cut] < starts[route]:
                    totals[cut] = 0
                step = last_visit[cut]
                while totals[cut] and step < k:
                    if not (memory[cut, customers[step]] and memory[cut, customers[step + 1]]):
                        totals[cut] *= binary_search(
                            keys + edge_starts[cut], keys + edge_starts[cut + 1],
                            edge_key(customers[step], customers[step + 1], weights.shape[1]),
                        )
                    step += 1
                totals[cut] += weights[cut, customers[k]]
                last_visit[cut] = k
                if totals[cut] >= divisors[cut]:
                    totals[cut] -= divisors[cut]
                    found.push_back(cut)
        end_view[route + 1] = found.size()
    cuts = np.empty(found.size(), np.int32)
    cdef int[::1] cut_view = cuts
    for k in range(<int>found.size()):
        cut_view[k] = found[k]
    return ends, cuts
