from libcpp.vector cimport vector

from .graph cimport Graph


cdef int mirror_graph(Graph graph, vector[int]& reverse) except -1 nogil
cdef int balance(
    Graph graph, vector[int]& reverse, vector[double]& values, vector[double]& shift
) except -1 nogil
