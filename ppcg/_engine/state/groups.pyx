# distutils: language = c++
"""Groups with a repeatable member, which the memories of visits cannot express."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from .kind cimport Kind, Slot


@cython.final
cdef class ChosenMembers(Kind):
    """One key for each group: zero, or one more than the member that was visited."""

    cdef const int[::1] group  # by node, or -1

    def __init__(self, group):
        self.group = group
        self.num_keys = group.max() + 1

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef int k, group = self.group[node]
        for k in range(self.num_keys):
            after[k] = before[k]
        if group < 0:
            return 0
        after[group].bits = <uint64_t>node + 1
        return INFINITY if before[group].bits and before[group].bits != after[group].bits else 0
