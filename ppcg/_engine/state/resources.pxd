cimport cython
from libcpp.vector cimport vector

from ..preprocessing.graph cimport Graph, Resource
from .kind cimport Kind


@cython.final
cdef class Resources(Kind):
    cdef Graph graph
    cdef vector[Resource*] members

    cdef void clear(self) noexcept nogil
    cdef int add(self, Resource* resource) except -1 nogil
    cdef int add_all_but(self, int axis) except -1 nogil
