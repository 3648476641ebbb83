cimport cython
from libcpp.vector cimport vector

from ..native cimport expect
from .graph cimport Graph, Resource


cdef struct Span:
    double least
    double most
    double origin  # where the node's first cell begins
    int first_cell
    int num_cells


@cython.final
cdef class Axis:
    cdef int resource
    cdef bint counts_arcs
    cdef vector[int] light_nodes
    cdef vector[Span] spans[2]  # by direction
    cdef int num_cells
    cdef double cells_per_unit
    cdef bint exact
    cdef double low
    cdef double high
    cdef double step

    cdef int choose(self, Graph graph, bint elementary) except -1 nogil
    cdef int find_light_nodes(self, Graph graph, const Resource* resource, double light) except -1 nogil
    cdef int add_arc_count(self, Graph graph) except -1 nogil
    cdef void check(self, Graph graph) noexcept nogil
    cdef int cut_into_cells(self, Graph graph) except -1 nogil


cdef inline int cell_of(const Span* span, double cells_per_unit, double value) noexcept nogil:
    expect(span.least <= value <= span.most, "a value within its node's window")
    return span.first_cell + <int>((value - span.origin) * cells_per_unit)
