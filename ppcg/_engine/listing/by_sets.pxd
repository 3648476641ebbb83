from ..tightening.solver cimport Solver


cdef int list_by_sets(Solver solver) except -1 nogil
