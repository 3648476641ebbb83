# distutils: language = c++
"""The resources beside the axis."""

cimport cython
from libc.math cimport INFINITY

from ..preprocessing.graph cimport arrive, most_value, root_value
from .kind cimport Slot


@cython.final
cdef class Resources(Kind):
    """One value for each member."""

    def __init__(self, Graph graph):
        self.graph = graph
        self.two_way = True

    cdef void clear(self) noexcept nogil:
        self.members.clear()
        self.num_values = 0

    cdef int add(self, Resource* resource) except -1 nogil:
        """Returns whether it is new."""
        cdef int k
        for k in range(self.num_values):
            if self.members[k] == resource:
                return False
        self.members.push_back(resource)
        self.num_values += 1
        return True

    cdef int add_all_but(self, int axis) except -1 nogil:
        cdef int r
        for r in range(<int>self.graph.resources.size()):
            if r != axis:
                self.add(&self.graph.resources[r])
        return 0

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        cdef int k
        for k in range(self.num_values):
            state[k].value = root_value(self.graph, self.members[k], direction)

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef const Resource* resource
        cdef int k
        for k in range(self.num_values):
            resource = self.members[k]
            after[k].value = arrive(resource, direction, before[k].value + resource.use[arc], node)
            if after[k].value > most_value(resource, direction, node):
                return INFINITY
        return 0

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        cdef int k
        for k in range(self.num_values):
            half[k] = after[k]
