from .rebuild cimport Rebuild


cdef int add_hint(Rebuild rebuild, int number, list nodes, list arcs) except -1
