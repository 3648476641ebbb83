cimport cython
from libcpp.vector cimport vector

from .route cimport Route


cdef struct Row:
    int total
    int variable
    double factor
    double lower
    double upper


cdef struct Variable:
    double lower
    double upper
    double cost
    bint is_integer
    double least  # that the rows ask for
    double most
    double value


@cython.final
cdef class Linking:
    cdef vector[int] starts  # of each counter's entries, as in `LinkRows`
    cdef vector[int] columns
    cdef vector[double] amounts
    cdef int num_nodes
    cdef int num_types
    cdef vector[int] first_arcs
    cdef vector[Row] rows
    cdef vector[Variable] variables
    cdef vector[int] switches
    cdef bint has_switches
    cdef vector[double] totals

    cdef void add(self, int counter, int sign) noexcept nogil
    cdef void count(self, const Route* route, int sign) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef double choose_values(self) noexcept nogil
    cdef double violation(self) noexcept nogil
    cdef double harm_of_visit(self, int number, int node, int sign) noexcept nogil
