# distutils: language = c++
"""Lagrangian penalties on visiting a node more than once, tuned by a proximal bundle method."""

cimport cython
from libc.math cimport INFINITY

from ..chores cimport PLANE, spend
from ..native cimport scramble

cdef int SWEEPS = 20
cdef int MOST_IDLE_ROUNDS = 8


@cython.final
cdef class Penalties:
    """With a penalty of `value[v] >= 0` on each visit to v, no path's cost rises by more than `total`.

    So the best penalised walk, less `total`, is a bound. As a function of the penalties it is concave, and
    each walk gives a plane above it. `propose` maximises the lowest plane near the best penalties so far.
    Any penalties are valid: the accuracy here decides speed, never the answer.
    """

    def __init__(self, Graph graph):
        self.graph = graph

    cdef int reset(self) except -1 nogil:
        self.value.assign(self.graph.num_nodes, 0)
        self.centre = self.value
        self.difference.assign(self.graph.num_nodes, 0)
        self.planes.clear()
        self.total = self.reach = 0
        self.seed = 0
        return 0

    cdef int add_walk(self, const vector[int]& arcs, double cost) except -1 nogil:
        cdef size_t k
        self.planes.resize(self.planes.size() + 1)
        cdef Plane* plane = &self.planes.back()
        plane.cost, plane.weight, plane.age = cost, 0, 0
        plane.arcs = arcs
        for k in range(arcs.size() - 1):
            if not self.graph.repeatable[self.graph.head[arcs[k]]]:
                plane.visits.push_back(self.graph.identity[self.graph.head[arcs[k]]])
        return 0

    cdef void drop(self, size_t k) noexcept nogil:
        cdef Plane* plane = &self.planes[k]
        cdef Plane* last = &self.planes.back()
        plane.cost, plane.weight, plane.age = last.cost, last.weight, last.age
        plane.arcs.swap(last.arcs)
        plane.visits.swap(last.visits)
        self.planes.pop_back()

    cdef int observe(self, double bound, double gap) except -1 nogil:
        """Take the bound that the current penalties gave, and move the centre there if it is better."""
        cdef double gain = bound - self.centre_bound, promise = self.promised_bound - self.centre_bound
        cdef bint first = self.reach == 0
        if first:
            self.reach = 3 * gap / (self.planes[0].visits.size() + 1.0) ** 2
        elif gain > 0.5 * promise:
            self.reach *= 1.5
        elif gain < 0:
            self.reach *= 0.7
        if first or gain > 0:
            self.centre = self.value
            self.centre_bound = bound
        return 0

    cdef int propose(self) except -1 nogil:
        """Set `trial` and `promised_bound`, by trading weight between pairs of planes in the dual problem."""
        cdef size_t k, count = self.planes.size()
        cdef int v
        cdef double advantage, weight = 0
        cdef vector[int] support
        cdef Plane* plane
        cdef Plane* other
        for k in range(count):
            weight += self.planes[k].weight
        if weight < 1e-9:
            self.planes[count - 1].weight += 1
            weight += 1
        self.excess.assign(self.graph.num_nodes, -1)
        for k in range(count):
            plane = &self.planes[k]
            plane.weight /= weight
            for v in plane.visits:
                self.excess[v] += plane.weight
        self.trial.resize(self.graph.num_nodes)
        for v in range(self.graph.num_nodes):
            self.trial[v] = max(0.0, self.centre[v] + self.reach * self.excess[v])

        for _ in range(SWEEPS):
            support.clear()
            for k in range(count):
                if self.planes[k].weight > 0:
                    support.push_back(k)
            for k in range(count):
                self.seed += 1
                plane, other = &self.planes[k], &self.planes[support[scramble(self.seed) % support.size()]]
                advantage = self.height(other) - self.height(plane)
                if advantage > 0:
                    if plane.weight == 0 and other.weight > 0:
                        support.push_back(k)
                    self.trade(other, plane, advantage)
                elif advantage < 0:
                    self.trade(plane, other, -advantage)

        self.promised_bound = 0
        for v in range(self.graph.num_nodes):
            self.promised_bound -= self.trial[v]
        for k in reversed(range(count)):
            plane = &self.planes[k]
            plane.age = 0 if plane.weight > 0 else plane.age + 1
            self.promised_bound += plane.weight * self.height(plane)
            if plane.age > MOST_IDLE_ROUNDS:
                self.drop(k)
        return 0

    cdef double height(self, const Plane* plane) noexcept nogil:
        cdef double height = plane.cost
        cdef size_t k
        spend(self.graph.watch, PLANE, 4 + plane.visits.size())
        for k in range(plane.visits.size()):
            height += self.trial[plane.visits[k]]
        return height

    cdef void trade(self, Plane* giver, Plane* taker, double advantage) noexcept nogil:
        cdef int v, side, distance = 0
        cdef double amount
        if giver.weight == 0:
            return
        for v in taker.visits:
            distance += 2 * self.difference[v] + 1
            self.difference[v] += 1
        for v in giver.visits:
            distance += 1 - 2 * self.difference[v]
            self.difference[v] -= 1
        amount = min(giver.weight, advantage / (self.reach * distance) if distance else INFINITY)
        giver.weight -= amount
        taker.weight += amount
        for side in range(2):
            for v in (taker if side else giver).visits:
                if self.difference[v]:
                    self.excess[v] += amount * self.difference[v]
                    self.trial[v] = max(0.0, self.centre[v] + self.reach * self.excess[v])
                    self.difference[v] = 0

    cdef double adopt(self, const vector[double]& value) except? -1 nogil:
        """Change the penalties. Returns the most by which that lowers the cost of a path."""
        cdef double fall = 0
        cdef int v
        self.total = 0
        for v in range(self.graph.num_nodes):
            fall += max(0.0, self.value[v] - value[v])
            self.value[v] = value[v]
            self.total += value[v]
        return fall
