cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from .axis cimport Axis, Span
from .bounds cimport Bounds
from .front cimport Front
from .graph cimport Graph, Resource
from .memory cimport MemoryBits, SubsetRows
from .native cimport Keyed, Matcher
from .watch cimport Watch


cdef struct Label:
    double cost
    double value  # on the axis
    int parent
    int arc
    int node
    int cell


cdef struct Champion:
    double cost
    double value


cdef struct Step:
    double cost
    double use
    int node
    int arc


@cython.final
cdef class Sweep:
    cdef Graph graph
    cdef Axis axis
    cdef Bounds bounds
    cdef Watch watch
    cdef SubsetRows rows
    cdef const MemoryBits* memory
    cdef Matcher matcher
    cdef int direction
    cdef int goal
    cdef bint greedy  # dominance looks at cost and axis alone, so it may lose the best path
    cdef double cutoff
    cdef double until
    cdef vector[Resource*] extras  # the resources in force beside the axis

    cdef vector[int] step_start
    cdef vector[Step] steps
    cdef vector[double] ceiling
    cdef vector[Champion] champions
    cdef double* table

    cdef vector[Label] labels
    cdef vector[double] values  # labels x extras
    cdef vector[uint64_t] bits  # labels x stride: the memory's words, then the subset rows'
    cdef int stride
    cdef vector[Front] fronts

    cdef vector[vector[Label]] pending  # by level; the last holds the labels at the goal
    cdef double level_origin
    cdef double levels_per_unit
    cdef int level
    cdef size_t work
    cdef size_t next_check

    cdef vector[Label] batch
    cdef vector[Keyed] order
    cdef vector[int] count
    cdef vector[int] touched

    cdef int start(self, const vector[int]& arcs, bint greedy, double cutoff) except -1 nogil
    cdef int list_steps(self, const vector[int]& arcs) except -1 nogil
    cdef void lower_ceiling(self, double cutoff) noexcept nogil
    cdef int run(self) except -1 nogil
    cdef int settle_batch(self) except -1 nogil
    cdef int admit(self, const Label* label) except -1 nogil
    cdef bint dominates(self, size_t old, const Label* label, size_t new) noexcept nogil
    cdef int extend(self, int node, int first) except -1 nogil
    cdef int offer(self, int parent, const Step* step, double cost, double value, int cell) except -1 nogil
    cdef bint must_stop(self) noexcept nogil
    cdef int trace(self, int label, vector[int]& arcs) except -1 nogil
    cdef void release(self) noexcept nogil
