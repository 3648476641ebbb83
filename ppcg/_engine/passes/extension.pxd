from .sweep cimport Sweep


cdef int extend_groups(Sweep sweep) except -1 nogil
