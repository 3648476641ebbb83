# distutils: language = c++
"""Looks in a sparse graph for sets that a flow enters less often than their load needs."""

cimport cython
from libc.math cimport INFINITY, ceil
from libc.stdint cimport uint64_t
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

import numpy as np

cdef double SLACK = 1e-6  # of a vehicle, by which a set's load may pass a whole number and not count
cdef double PROMISING = -0.35  # the violation from which a set is worth a local search
cdef int MOVES = 12
cdef int TABU = 4  # moves for which a node stays where it was put


def components(int size, const int[::1] tails, const int[::1] heads):
    """By node, the lowest node that these edges connect it to."""
    labels = np.arange(size, dtype=np.int32)
    cdef int[::1] parent = labels
    cdef int edge, a, b
    for edge in range(tails.shape[0]):
        a, b = tails[edge], heads[edge]
        while parent[a] != a:
            parent[a] = parent[parent[a]]
            a = parent[a]
        while parent[b] != b:
            parent[b] = parent[parent[b]]
            b = parent[b]
        parent[max(a, b)] = min(a, b)
    for a in range(size):
        parent[a] = parent[parent[a]]
    return labels


cdef inline uint64_t scrambled(uint64_t number) noexcept nogil:
    number = (number + 1) * 0x9E3779B97F4A7C15ULL
    number = (number ^ (number >> 31)) * 0xD6E8FEB86659FD93ULL
    return number ^ (number >> 29)


@cython.final
cdef class SetSearch:
    """Grows a set from each seed, and tries a short tabu search wherever it is nearly violated.

    The graph is compressed rows with both directions of each edge. By node, `entries` is the flow into it,
    `share` the part of a vehicle that it fills, and `is_due` whether it must be visited.
    """

    cdef const int[::1] first, neighbour
    cdef const double[::1] flow, entries, share
    cdef const unsigned char[::1] is_due
    cdef double least
    cdef readonly double steps

    # The current set. `near` has its members and all that are or were next to one.
    cdef vector[char] holds, is_near
    cdef vector[int] near, free_from, moved
    cdef vector[double] tie  # by node, its flow to and from the set
    cdef double entered, load
    cdef int due, clock
    cdef uint64_t key

    cdef unordered_set[uint64_t] grown, tried, noted
    cdef vector[int] starts, members
    cdef vector[double] needs, violations

    def __init__(self, first, neighbour, flow, entries, share, is_due, double least):
        self.first, self.neighbour, self.flow = first, neighbour, flow
        self.entries, self.share, self.is_due, self.least = entries, share, is_due, least
        self.holds.assign(len(share), False)
        self.is_near.assign(len(share), False)
        self.free_from.assign(len(share), 0)
        self.tie.assign(len(share), 0)
        self.starts.push_back(0)

    def grow(self, int seed, double greed, int most_members):
        """Adds the node that raises the entries least, where its share counts `greed` times against that.

        Most seeds soon reach a set that another has reached, from where they would go the same way.
        """
        cdef int size, node = seed
        cdef uint64_t way = scrambled(<uint64_t>(1000 * greed) + 4096 * <uint64_t>most_members + (1 << 30))
        with nogil:
            self.clear()
            for size in range(most_members):
                self.toggle(node)
                if size % 2 and not self.grown.insert(self.key ^ way).second:
                    break
                if self.needed(self.load, self.due) - self.entered > PROMISING or (
                    self.load - self.entered > PROMISING
                ):
                    if self.tried.insert(self.key).second:
                        self.search_near()
                node = self.closest(greed)
                if node < 0:
                    break

    def try_all(self):
        """The set of all nodes that take no load away, which says how many routes there are."""
        self.clear()
        for node in range(self.share.shape[0]):
            if self.share[node] > 0 or (self.is_due[node] and self.share[node] == 0):
                self.toggle(node)
        self.note()

    def varied(self, const double[::1] sizes, size_t most, double overlap):
        """Rows that mark the members of the best sets, with the entries that they need and their violations.

        Small sets make sparse rows, so they go first among those that are violated about as much. No two
        share more than `overlap` of their union.
        """
        cdef vector[vector[int]] chosen_with = vector[vector[int]](self.share.shape[0])
        cdef vector[double] common
        cdef vector[int] chosen
        cdef int found, other, k
        cdef size_t place
        totals = np.zeros(self.needs.size())
        cdef double[::1] size = totals
        for found in range(size.shape[0]):
            for k in range(self.starts[found], self.starts[found + 1]):
                size[found] += sizes[self.members[k]]
        violations = np.array(self.violations)
        for found in np.argsort(-violations / totals**0.25, kind="stable"):
            if chosen.size() >= most:
                break
            common.assign(chosen.size(), 0)
            for k in range(self.starts[found], self.starts[found + 1]):
                for other in chosen_with[self.members[k]]:
                    common[other] += sizes[self.members[k]]
                self.steps += chosen_with[self.members[k]].size()
            for place in range(chosen.size()):
                if common[place] > overlap * (size[found] + size[chosen[place]] - common[place]):
                    break
            else:
                for k in range(self.starts[found], self.starts[found + 1]):
                    chosen_with[self.members[k]].push_back(chosen.size())
                chosen.push_back(found)
        sets = np.zeros((chosen.size(), self.share.shape[0]), bool)
        cdef unsigned char[:, ::1] marks = sets.view(np.uint8)
        for place in range(chosen.size()):
            for k in range(self.starts[chosen[place]], self.starts[chosen[place] + 1]):
                marks[place, self.members[k]] = True
        rows = np.array(chosen, int)
        return sets, np.array(self.needs)[rows], violations[rows]

    cdef inline double needed(self, double load, int due) noexcept nogil:
        return max(ceil(load - SLACK), <double> (due > 0))

    cdef void clear(self) noexcept nogil:
        cdef int node
        for node in self.near:
            self.holds[node] = self.is_near[node] = False
            self.tie[node] = self.free_from[node] = 0
        self.near.clear()
        self.entered = self.load = 0
        self.due = self.clock = self.key = 0

    cdef inline int touch(self, int node) except -1 nogil:
        if not self.is_near[node]:
            self.is_near[node] = True
            self.near.push_back(node)
        return 0

    cdef int toggle(self, int node) except -1 nogil:
        cdef int k, sign = -1 if self.holds[node] else 1
        self.touch(node)
        self.holds[node] = not self.holds[node]
        self.entered += sign * (self.entries[node] - self.tie[node])
        self.load += sign * self.share[node]
        self.due += sign * self.is_due[node]
        self.key ^= scrambled(node)
        for k in range(self.first[node], self.first[node + 1]):
            self.touch(self.neighbour[k])
            self.tie[self.neighbour[k]] += sign * self.flow[k]
        self.steps += 4 + self.first[node + 1] - self.first[node]
        return 0

    cdef int closest(self, double greed) noexcept nogil:
        cdef int node, best = -1
        cdef double most = -INFINITY, score
        for node in self.near:
            if not self.holds[node] and self.tie[node] > SLACK:
                score = self.tie[node] - self.entries[node] + greed * self.share[node]
                if score > most:
                    best, most = node, score
        self.steps += self.near.size()
        return best

    cdef int best_move(self) noexcept nogil:
        """Of equal moves it prefers those that raise the load, and so come nearer to another vehicle."""
        cdef int node, sign, best = -1
        cdef double most = -INFINITY, load, score
        for node in self.near:
            if self.free_from[node] <= self.clock and self.tie[node] > SLACK:
                sign = 1 - 2 * self.holds[node]
                load = self.load + sign * self.share[node]
                score = sign * (self.tie[node] - self.entries[node]) + 0.3 * load
                if score + 0.7 * max(load + 1, 1.0) > most:
                    score += 0.7 * self.needed(load, self.due + sign * self.is_due[node])
                    if score > most:
                        best, most = node, score
        self.steps += self.near.size()
        return best

    cdef int search_near(self) except -1 nogil:
        """Notes the best set of a tabu search if that is violated, and comes back."""
        cdef int node, move, best = -1
        cdef double violation, most = self.least
        self.moved.clear()
        for move in range(MOVES):
            violation = self.needed(self.load, self.due) - self.entered
            if violation > most:
                best, most = move, violation + SLACK
            node = self.best_move()
            if node < 0:
                break
            self.toggle(node)
            self.moved.push_back(node)
            self.clock += 1
            self.free_from[node] = self.clock + TABU
        self.clock += TABU
        while True:
            if <int> self.moved.size() == best:
                self.note()
            if self.moved.empty():
                return 0
            self.toggle(self.moved.back())
            self.moved.pop_back()

    cdef int note(self) except -1 nogil:
        cdef int node
        cdef double needed = self.needed(self.load, self.due)
        if needed > 0 and needed - self.entered > self.least and self.noted.insert(self.key).second:
            for node in self.near:
                if self.holds[node]:
                    self.members.push_back(node)
            self.starts.push_back(self.members.size())
            self.needs.push_back(needed)
            self.violations.push_back(needed - self.entered)
        return 0
