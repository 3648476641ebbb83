from libcpp.vector cimport vector

from .pool cimport Pool


cdef object found_in(Pool pool, bint proven, double bound, size_t labels)
cdef object arc_mask(vector[int]& arcs, int num_arcs)
