cimport cython
from libcpp.vector cimport vector

from ..pool cimport Pool
from ..preprocessing.graph cimport Graph
from ..watch cimport Watch


@cython.final
cdef class Descent:
    cdef Graph graph
    cdef Pool pool
    cdef Watch watch
    cdef size_t n
    cdef int num_resources
    cdef bint loaded
    cdef vector[int] arc_between  # nodes x nodes
    cdef vector[double] cost_from  # nodes x nodes
    cdef vector[double] cost_into  # its transpose

    cdef vector[int] route
    cdef vector[int] arcs
    cdef double cost
    cdef vector[char] visited  # by identity
    cdef vector[double] ahead  # positions x resources: forward values
    cdef vector[double] behind  # and backward ones
    cdef vector[int] middle
    cdef vector[int] scratch

    cdef int load(self) except -1 nogil
    cdef int improve(self, const vector[int]& nodes) except -1 nogil
    cdef int repair(self, const vector[int]& nodes) except -1 nogil
    cdef int refresh(self) except -1 nogil
    cdef bint fits(self, int before, const int* nodes, int count, int after) noexcept nogil
    cdef int splice(self, int before, int after) except -1 nogil
    cdef int descend(self) except -1 nogil
    cdef int insert_or_replace(self, double least_gain) except -1 nogil
    cdef int remove(self, double least_gain) except -1 nogil
    cdef int exchange(self, double least_gain) except -1 nogil
    cdef int reorder(self, double least_gain) except -1 nogil
