# distutils: language = c++
"""Restates a problem on arcs alone, in numbers of the size that its paths consume and cost.

Users' clocks start at 10^9, and they write 2^63 for "no road". Left in, such numbers would swallow the
small ones in sums, scale the rows of an LP, and stretch the tables of labeling.
It is compiled because a small problem is solved in the time of a hundred calls to NumPy.
"""

import numpy as np

from ..._support.validate import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE

cimport cython
from libc.math cimport INFINITY, ceil, fabs, floor, nextafter
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

cdef double ABSOLUTE = ABSOLUTE_TOLERANCE, RELATIVE = RELATIVE_TOLERANCE


cdef inline double tolerance(double bound) noexcept:
    return ABSOLUTE + RELATIVE * min(fabs(bound), 1e300)


def restated(problem):
    """The fields of its `Network`, up to `origin`."""
    cdef Shape shape = Shape(problem)
    cdef Py_ssize_t r, count = len(problem.resources), size = shape.num_nodes
    cost, use = np.empty(shape.num_arcs), np.empty((count, shape.num_arcs))
    lower, upper, minimum = np.empty((count, size)), np.empty((count, size)), np.empty(count)
    cdef double[:, ::1] uses = use, lowers = lower, uppers = upper
    shape.fold_costs(problem.costs, problem.node_costs, cost)
    for r, resource in enumerate(problem.resources):
        minimum[r] = shape.fold_resource(resource, uses[r], lowers[r], uppers[r])
    tail, head, origin = shape.arrays[:, : shape.num_arcs]
    return size, shape.source, shape.target, tail, head, cost, use, lower, upper, minimum, origin


def are_whole(const double[:] costs):
    """Whether the costs are whole numbers, and their gains add up without rounding."""
    cdef double cost, gains = 0
    cdef Py_ssize_t arc
    for arc in range(costs.shape[0]):
        cost = costs[arc]
        if fabs(cost) < 2.0**52 and cost != <long long>cost:
            return False
        gains -= min(cost, 0.0)
    return gains < 2.0**51


def fixed_cost(const double[:] costs, const int[:] ends, int node):
    """What all the arcs that end at `node` cost at least, if that dwarfs the rest; or else zero."""
    cdef vector[double] values
    cdef Py_ssize_t arc
    for arc in range(costs.shape[0]):
        if ends[arc] == node:
            values.push_back(costs[arc])
    if values.empty():
        return 0.0
    sort(values.begin(), values.end())
    cdef double value, least = values[0]
    for value in values:  # a huge gain may be on arcs that no path can use, and must not blur the others
        if value - least > 2 * fabs(value):
            return 0.0
    return least if fabs(least) > 100 * (values[values.size() // 2] - least) else 0.0


@cython.final
cdef class Shape:
    """The arcs that a path could use. A tour's target is a copy of the depot."""

    cdef int num_nodes
    cdef int num_arcs
    cdef int source
    cdef int target
    cdef object arrays
    cdef int* tail
    cdef int* head
    cdef int* origin
    cdef vector[double] service  # per node

    def __init__(self, problem):
        cdef const int[:, :] arcs = problem.arcs
        cdef bint is_tour = problem.source == problem.target
        cdef int arc, tail, head, count = 0
        self.num_nodes, self.source = problem.num_nodes + is_tour, problem.source
        self.target = problem.num_nodes if is_tour else problem.target
        self.arrays = np.empty((3, arcs.shape[0] + 1), np.int32)
        cdef int[:, ::1] rows = self.arrays
        self.tail, self.head, self.origin = &rows[0, 0], &rows[1, 0], &rows[2, 0]
        for arc in range(arcs.shape[0]):
            tail, head = arcs[arc, 0], arcs[arc, 1]
            if tail != head and (is_tour or (head != self.source and tail != self.target)):
                self.tail[count], self.origin[count] = tail, arc
                self.head[count] = self.target if head == self.source else head
                count += 1
        self.num_arcs = count

    cdef int fold(self, const double[:] on_arcs, const double[:] on_nodes, double[::1] total) except -1:
        """Each arc takes on its head's amount. Either input may be None."""
        cdef int arc, v
        self.service.assign(self.num_nodes, 0)
        for v in range(0 if on_nodes is None else on_nodes.shape[0]):
            self.service[v] = on_nodes[v]
        for arc in range(self.num_arcs):
            total[arc] = self.service[self.head[arc]]
        for arc in range(0 if on_arcs is None else self.num_arcs):
            total[arc] += on_arcs[self.origin[arc]]
        return 0

    cdef int fold_costs(self, on_arcs, on_nodes, double[::1] cost) except -1:
        cdef int arc
        self.fold(on_arcs, on_nodes, cost)
        for arc in range(self.num_arcs if self.service[self.source] else 0):
            if self.tail[arc] == self.source:
                cost[arc] += self.service[self.source]
        return 0

    cdef double fold_resource(
        self, resource, double[::1] use, double[::1] lower, double[::1] upper
    ) except? -1:
        """Returns its minimum."""
        cdef const double[:, :] windows = resource.windows
        cdef double limit = INFINITY if resource.limit is None else resource.limit
        cdef int v, node, source = self.source
        self.fold(resource.arc, resource.node, use)
        for v in range(self.num_nodes):
            lower[v], upper[v] = -INFINITY, INFINITY
        lower[source] = 0
        cdef double first = self.service[source]
        if windows is not None:
            for v in range(self.num_nodes):
                node = v if v < windows.shape[0] else source
                lower[v], upper[v] = windows[node, 0], windows[node, 1]
            lower[source] = self.start(lower, resource.arc, limit - first)
            upper[source] = max(upper[source], lower[source])

        # Differences come first: those of close numbers are exact.
        cdef double head_start, zero = lower[source], most = (limit - zero) - first + tolerance(limit)
        for v in range(self.num_nodes):
            head_start = self.service[v] - first
            lower[v] = (lower[v] - zero) + head_start
            upper[v] = min((upper[v] - zero) + tolerance(upper[v]) + head_start, most)
        self.clip_far_use(use, lower, upper)
        if resource.minimum is None:
            return -INFINITY
        return (resource.minimum - zero) - first - tolerance(resource.minimum)

    cdef double start(self, double[::1] earliest, const double[:] travel, double last_start) except? -1:
        """The source's `earliest`, or later if that is ages before the windows that every path waits for."""
        cdef double step, start = last_start, last_opening = -INFINITY, opens = earliest[self.source]
        cdef int arc, v
        for arc in range(self.num_arcs):
            if self.tail[arc] == self.source:
                step = (0 if travel is None else travel[self.origin[arc]]) + self.service[self.source]
                start = min(start, earliest[self.head[arc]] - step)
        for v in range(self.num_nodes):
            last_opening = max(last_opening, earliest[v])
        if start == INFINITY or start - opens <= 100 * (last_opening - start):
            return opens
        # Room for the rounding of `start`, which must not make any path later than it was.
        return max(floor(start - 4 * (nextafter(fabs(start), INFINITY) - fabs(start))), opens)

    cdef void clip_far_use(self, double[::1] use, double[::1] lower, double[::1] upper) noexcept:
        """An arc that uses far more than fits stays unusable, and one that resets the value still does."""
        cdef double least_use = 0, most_use = 0, lowest = INFINITY, highest = upper[self.target]
        cdef int arc, v
        for arc in range(self.num_arcs):
            least_use, most_use = min(least_use, use[arc]), max(most_use, use[arc])
        for v in range(self.num_nodes):
            lowest = min(lowest, lower[v])
            highest = max(highest, upper[v]) if least_use < 0 else highest
        cdef double enough = ceil(4 * (fabs(highest) + fabs(max(lowest, least_use * self.num_nodes))) + 1)
        for arc in range(self.num_arcs if most_use > 1000 * enough else 0):
            use[arc] = min(use[arc], enough)
        for arc in range(self.num_arcs if least_use < -1000 * enough else 0):  # every node has a `lower`
            use[arc] = max(use[arc], -enough)
