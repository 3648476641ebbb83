cimport cython
from libcpp.vector cimport vector

from ..native cimport Keyed
from .neighbours cimport Neighbours
from .pairing cimport Pairing
from .reorder cimport Reorder
from .route cimport Route
from .soft_limits cimport SoftLimits


@cython.final
cdef class Rebuild:
    cdef Route route
    cdef SoftLimits limits
    cdef Neighbours neighbours
    cdef Reorder reorder
    cdef Pairing pairing
    cdef vector[int] waiting  # the nodes to try
    cdef vector[char] is_waiting
    cdef vector[Keyed] ranked
    cdef double relief  # the most that a move can save in fines
    cdef double best_change  # of the places tried for one node
    cdef int best_place

    cdef int run(self) except -1 nogil
    cdef int force(self, int centre) except -1 nogil
    cdef int graft(self, const vector[int]& donor) except -1 nogil
    cdef int settle(self) except -1 nogil
    cdef int finish(self, int kept) except -1 nogil
    cdef int pick_centre(self) noexcept nogil
    cdef int ruin(self, int centre) except -1 nogil
    cdef int cut_around(self, int position, int length) except -1 nogil
    cdef int remove_strays(self) except -1 nogil
    cdef int enlist(self, int node) except -1 nogil
    cdef int enlist_near(self, int node, int count) except -1 nogil
    cdef int enlist_supplier(self, int term) except -1 nogil
    cdef int order(self) except -1 nogil
    cdef int recreate(self) except -1 nogil
    cdef int insert(self, int node, double bar) except -1 nogil
    cdef int insert_elsewhen(self, int node) except -1 nogil
    cdef int take_best_place(self, int node) except -1 nogil
    cdef void find_place(self, int node, double bar) noexcept nogil
    cdef int drop(self, int kept) except -1 nogil
