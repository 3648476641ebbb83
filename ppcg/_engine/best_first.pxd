cimport cython
from libcpp.deque cimport deque
from libcpp.vector cimport vector

from .front cimport Front
from .graph cimport Graph
from .native cimport Heap, Matcher
from .pool cimport Pool
from .watch cimport Watch


cdef struct Visit:
    double cost
    int parent
    int arc


@cython.final
cdef class BestFirst:
    cdef Graph graph
    cdef Pool pool
    cdef Watch watch
    cdef Matcher matcher
    cdef size_t width
    cdef vector[double] potential
    cdef vector[double] cost  # per arc, reduced by the potentials
    cdef vector[double] prices  # per resource
    cdef vector[double] distance
    cdef vector[int] next_arc
    cdef vector[double] onward  # nodes x (cost and resources), along `next_arc`
    cdef vector[Visit] labels
    cdef vector[double] values
    cdef vector[Front] fronts
    cdef Heap queue
    cdef readonly double bound
    cdef readonly bint proven
    cdef readonly size_t num_labels

    cdef int applies(self) except -1 nogil
    cdef int order_from_the_end(self, deque[int]& order) except -1 nogil
    cdef int tree_has_cycle(self) except -1 nogil
    cdef int grow_tree(self) except -1 nogil
    cdef int search(self, size_t most_labels) except -1 nogil
    cdef int settle(self, int label, int node) except -1 nogil
    cdef int finish(self, int label, int node) except -1 nogil
    cdef double lagrangian_offset(self) noexcept nogil
