# distutils: language = c++
"""Looks for sets of customers that fewer vehicles enter than their demand needs."""

cimport cython
from libc.math cimport INFINITY, ceil
from libcpp.vector cimport vector

import numpy as np

cdef double SLACK = 1e-6  # of a vehicle, by which a set's demand may pass a whole number and not count
cdef double PROMISING = -0.35  # the violation from which a set is worth a local search
cdef int MOST_SEEDS = 200, MOST_MEMBERS = 200  # so that large problems do not take cubic time
cdef int MOVES = 12
cdef int TABU = 4  # moves for which a customer stays where it was put


@cython.final
cdef class _Set:
    """A set S. Its violation is flow(inside S) - |S| + the vehicles that it needs."""

    cdef const double[:, ::1] flow
    cdef const double[::1] share
    cdef vector[char] holds
    cdef vector[double] tie  # by customer, its flow to and from S
    cdef double excess, load

    def __init__(self, flow, share):
        self.flow, self.share = flow, share
        self.clear()

    cdef int clear(self) except -1:
        self.holds.assign(self.share.shape[0], False)
        self.tie.assign(self.share.shape[0], 0)
        self.excess = self.load = 0
        return 0

    cdef int copy(self, _Set other) except -1:
        self.holds, self.tie, self.excess, self.load = other.holds, other.tie, other.excess, other.load
        return 0

    cdef inline double violation(self) noexcept:
        return self.excess + vehicles(self.load)

    cdef void toggle(self, int customer) noexcept:
        cdef int other
        cdef double sign = -1 if self.holds[customer] else 1
        self.holds[customer] = not self.holds[customer]
        self.excess += sign * (self.tie[customer] - 1)
        self.load += sign * self.share[customer]
        for other in range(self.share.shape[0]):
            self.tie[other] += sign * self.flow[customer, other]

    cdef int closest(self, double greed) noexcept:
        """The customer outside with the most flow to S, where demand counts `greed` times; or -1."""
        cdef int customer, best = -1
        cdef double most = 0, score
        for customer in range(self.share.shape[0]):
            score = self.tie[customer] + greed * self.share[customer]
            if score > most and not self.holds[customer] and self.tie[customer] > SLACK:
                best, most = customer, score
        return best

    cdef int best_move(self, const vector[int]& free_from, int move) noexcept:
        """Of equal moves it prefers those that raise the load, and so come nearer to another vehicle."""
        cdef int customer, best = -1
        cdef double most = -INFINITY, sign, load, score
        for customer in range(self.share.shape[0]):
            if free_from[customer] <= move and self.tie[customer] > SLACK:
                sign = -1 if self.holds[customer] else 1
                load = self.load + sign * self.share[customer]
                score = sign * (self.tie[customer] - 1) + 0.7 * vehicles(load) + 0.3 * load
                if score > most:
                    best, most = customer, score
        return best

    cdef bytes members(self):
        return self.holds.data()[:self.holds.size()]


cdef inline double vehicles(double load) noexcept:
    return max(ceil(load - SLACK), 1.0)


def violated_sets(flow, share, double least):
    """Rows that mark the sets' members, the vehicles that each needs, and the violations.

    `flow` is symmetric with a zero diagonal, and has the flows of both directions between two customers.
    `share` is the part of a vehicle that each customer fills.
    """
    cdef _Set grown = _Set(flow, share), moved = _Set(flow, share)
    cdef int seed, customer, count = len(share)
    cdef double greed
    cdef dict found = {}
    cdef set tried = set()
    for greed in (0, 1):
        for seed in range(0, count, 1 + (count - 1) // MOST_SEEDS):
            grown.clear()
            customer = seed
            for _ in range(MOST_MEMBERS):
                grown.toggle(customer)
                if grown.violation() > PROMISING or grown.excess + grown.load > PROMISING:
                    members = grown.members()
                    if members not in tried:
                        tried.add(members)
                        moved.copy(grown)
                        search_near(moved, least, found)
                customer = grown.closest(greed)
                if customer < 0:
                    break
    sets = np.frombuffer(b"".join(found), bool).reshape(len(found), count)
    return (sets, *np.array(list(found.values())).reshape(len(found), 2).T)


cdef int search_near(_Set current, double least, dict found) except -1:
    """A short tabu search, which notes its best set if that is violated."""
    cdef vector[int] free_from
    cdef int move, customer
    cdef double needed = 0
    cdef bytes best = None
    free_from.assign(current.holds.size(), 0)
    for move in range(MOVES):
        if current.violation() > least:
            best, least, needed = current.members(), current.violation() + SLACK, vehicles(current.load)
        customer = current.best_move(free_from, move)
        if customer < 0:
            break
        current.toggle(customer)
        free_from[customer] = move + 1 + TABU
    if best is not None:
        found[best] = needed, least - SLACK
    return 0
