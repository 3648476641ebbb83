from ..tightening.solver cimport Solver


cdef int list_by_regions(Solver solver) except -1 nogil
