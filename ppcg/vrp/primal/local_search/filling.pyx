# distutils: language = c++
"""Inserts all absent customers, one in each step, so that the search can stop in between."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport reverse

from .finder cimport Manner
from .rebuild cimport FAR_FIRST

cdef int MOST_REFUSALS = 20  # before a route counts as full


@cython.final
cdef class Filling:
    """From nothing, routes grow one at a time around the farthest customer that is left. Cheapest insertion
    alone would stretch each over the whole map, since any detour costs less than a new route."""

    def __init__(self, Rebuild rebuild):
        self.plan, self.rebuild = rebuild.plan, rebuild

    cdef int begin(self) except -1 nogil:
        self.rebuild.waiting = self.plan.absent
        self.rebuild.sort_waiting(FAR_FIRST)
        self.left = self.rebuild.waiting
        reverse(self.left.begin(), self.left.end())
        self.plan.may_overload, self.plan.most_routes = False, self.plan.size
        self.grows_routes, self.seed = not self.plan.num_routes, -1
        return 0

    cdef int step(self) except -1 nogil:
        """Returns whether there was something left to do."""
        self.rebuild.insertion.finder.manner = Manner(blink=0, load_price=0, favoured=-1, looks_far=True)
        if self.seed >= 0 and self.grow():
            self.plan.keep()
            return True
        while not self.left.empty() and self.plan.slot_of[self.left.back()] >= 0:
            self.left.pop_back()
        if self.left.empty():
            return False
        cdef int customer = self.left.back(), routes = self.plan.num_routes
        self.left.pop_back()
        if self.grows_routes and self.plan.skip_costs[customer] == INFINITY:
            if not self.rebuild.insertion.insert(customer, self.rebuild.remoteness[customer]):
                self.rebuild.insertion.open_route(customer, -1)
        self.rebuild.place(customer, False)
        self.seed = customer if self.grows_routes and self.plan.num_routes > routes else -1
        self.rank = self.refusals = 0
        self.plan.keep()
        return True

    cdef int grow(self) except -1 nogil:
        """Offer the seed's route its next absent neighbour. Returns whether there is one."""
        cdef int customer, slot = self.plan.slot_of[self.seed], count = self.rebuild.neighbours.shape[1]
        while self.rank < count and self.refusals < MOST_REFUSALS and slot >= 0:
            customer = self.rebuild.neighbours[self.seed, self.rank]
            self.rank += 1
            if self.plan.slot_of[customer] < 0:
                self.refusals += not self.rebuild.insertion.insert_into(customer, slot)
                return True
        return False
