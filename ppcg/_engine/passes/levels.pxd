cimport cython
from libc.math cimport INFINITY, ceil, floor
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..native cimport highest_bit, lowest_bit
from ..preprocessing.axis cimport Axis
from ..preprocessing.graph cimport Graph


cdef enum:
    LEVELS = 64


# One node's window on the axis, in equal parts.
cdef struct Scale:
    double least
    double levels_per_unit
    double level_width


@cython.final
cdef class OpenLevels:
    cdef Graph graph
    cdef Axis axis
    cdef vector[Scale] scales  # per node
    cdef double margin  # for rounding
    cdef vector[uint64_t] of_arc  # a bit for each level of its head; empty if all are open

    cdef int measure(self) except -1 nogil
    cdef int load(self, levels, bint is_symmetric) except -1
    cdef object saved(self, const vector[int]& arcs, bint is_symmetric)
    cdef object windows(self)


cdef inline int level_of(const Scale* scale, double value) noexcept nogil:
    return <int>min(max((value - scale.least) * scale.levels_per_unit, 0.0), LEVELS - 1.0)


cdef inline uint64_t levels_from(int level) noexcept nogil:
    return ~(<uint64_t>0) << level


cdef inline uint64_t levels_up_to(int level) noexcept nogil:
    return ~(<uint64_t>0) >> (LEVELS - 1 - level)


cdef inline uint64_t levels_between(OpenLevels levels, int node, double low, double high) noexcept nogil:
    cdef const Scale* scale = &levels.scales[node]
    cdef uint64_t above = levels_from(level_of(scale, low - levels.margin))
    return above & levels_up_to(level_of(scale, high + levels.margin))


cdef inline double earliest_in(OpenLevels levels, uint64_t mask, int node, double value) noexcept nogil:
    """The least value from `value` on that lies in one of these levels of `node`, or infinity."""
    cdef const Scale* scale = &levels.scales[node]
    cdef int level = level_of(scale, value)
    if (mask >> level) & 1:
        return value
    if not mask >> level:
        return INFINITY
    cdef double offset = (level + lowest_bit(mask >> level)) * scale.level_width - levels.margin
    return max(value, scale.least + (ceil(offset) if levels.axis.exact else offset))


cdef inline double latest_in(OpenLevels levels, uint64_t mask, int node, double value) noexcept nogil:
    """Likewise the greatest up to `value`, or minus infinity."""
    cdef const Scale* scale = &levels.scales[node]
    cdef int level = level_of(scale, value)
    if (mask >> level) & 1:
        return value
    if not mask & levels_up_to(level):
        return -INFINITY
    cdef double offset = (highest_bit(mask & levels_up_to(level)) + 1) * scale.level_width + levels.margin
    return min(value, scale.least + (floor(offset) if levels.axis.exact else offset))
