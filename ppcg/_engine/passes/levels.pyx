# distutils: language = c++
"""Arc fixing for each level of the axis (bucket arc elimination; Sadykov, Uchoa and Pessoa)."""

cimport cython
from libc.math cimport fabs

import numpy as np

from ..duals.terms import Levels

from ..chores cimport ARC, spend
from ..preprocessing.axis cimport Span
from ..preprocessing.graph cimport FORWARD


@cython.final
cdef class OpenLevels:
    """For each arc, the values on the axis with which a path of interest can reach its head.

    A label that dominates such a path's prefix may have a lower value, at which the arc is closed. So it
    waits for the next open level, and a backward label for the one before.
    """

    def __init__(self, Graph graph, Axis axis):
        self.graph, self.axis = graph, axis

    cdef int measure(self) except -1 nogil:
        cdef const Span* span
        cdef double width
        cdef size_t v
        self.margin = 1e-11 * (fabs(self.axis.low) + fabs(self.axis.high))
        for v in range(self.scales.size(), <size_t>self.graph.num_nodes):
            span = &self.axis.spans[<int>FORWARD][v]
            width = max(span.most - span.least, self.margin, 1e-100) / LEVELS
            self.scales.push_back(Scale(span.least, 1 / width, width))
        return 0

    cdef int load(self, levels, bint is_symmetric) except -1:
        """Levels of another axis say nothing. Nor do those of one direction where labels serve for both."""
        cdef const int[::1] arcs
        cdef const uint64_t[::1] masks
        cdef Py_ssize_t k
        self.of_arc.clear()
        if levels is None or (is_symmetric and not levels.is_symmetric):
            return 0
        if levels.resource != self.axis.resource or not np.array_equal(levels.windows, self.windows()):
            return 0
        arcs, masks = levels.arcs, levels.masks
        self.measure()
        self.of_arc.assign(self.graph.num_arcs, 0)
        spend(self.graph.watch, ARC, self.graph.num_arcs + arcs.shape[0])
        for k in range(arcs.shape[0]):
            self.of_arc[arcs[k]] = masks[k]
        return 0

    cdef object saved(self, const vector[int]& arcs, bint is_symmetric):
        """Of these arcs, or None if all levels are open."""
        cdef size_t k
        if self.of_arc.empty():
            return None
        numbers, masks = np.empty(arcs.size(), np.int32), np.empty(arcs.size(), np.uint64)
        cdef int[::1] number_view = numbers
        cdef uint64_t[::1] mask_view = masks
        for k in range(arcs.size()):
            number_view[k], mask_view[k] = arcs[k], self.of_arc[arcs[k]]
        return Levels(numbers, masks, self.axis.resource, self.windows(), is_symmetric)

    cdef object windows(self):
        windows = np.empty((self.graph.num_nodes, 2))
        cdef double[:, ::1] view = windows
        cdef const Span* spans = self.axis.spans[<int>FORWARD].data()
        cdef int v
        for v in range(self.graph.num_nodes):
            view[v, 0], view[v, 1] = spans[v].least, spans[v].most
        return windows
