# distutils: language = c++
"""Good paths that differ from each other, for later searches to start from and to borrow from."""

cimport cython
from libc.math cimport INFINITY

from .chance cimport draw

cdef size_t MOST_PLANS = 10
cdef double LEAST_APART = 0.15  # the share of its arcs in which a path must differ to count as another


cdef int arcs_apart(Route route, const Plan& plan) noexcept nogil:
    """How many of a plan's arcs join nodes that are not next to each other on the route."""
    cdef int p, here, there, count = 0
    for p in range(<int>plan.arcs.size()):
        here, there = route.place[plan.nodes[p]], route.place[plan.nodes[p + 1]]
        count += min(here, there) < 0 or (here != there + 1 and there != here + 1)
    return count


@cython.final
cdef class Elite:
    def __init__(self, Route route):
        self.route = route

    cdef int admit(self, const Plan& plan) except -1 nogil:
        """A path competes with one much like it, or else with the worst. This overwrites the route."""
        cdef size_t k, rival = 0
        if plan.cost == INFINITY:
            return 0
        self.route.restore(plan)
        for k in range(self.plans.size()):
            if arcs_apart(self.route, self.plans[k]) < LEAST_APART * plan.arcs.size():
                rival = k
                break
            if self.plans[k].cost > self.plans[rival].cost:
                rival = k
        else:
            if not self.is_full():
                self.plans.push_back(plan)
                return 0
        if plan.cost < self.plans[rival].cost:
            self.plans[rival] = plan
        return 0

    cdef bint is_full(self) noexcept nogil:
        return self.plans.size() >= MOST_PLANS

    cdef const Plan* pick(self) noexcept nogil:
        return &self.plans[draw(&self.route.seed, self.plans.size())]
