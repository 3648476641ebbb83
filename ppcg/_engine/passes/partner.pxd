cimport cython
from cpython.pythread cimport PyThread_type_lock

from ..watch cimport Watch

ctypedef int (*Task)(void*) except -1 nogil


@cython.final
cdef class Partner:
    cdef Watch watch
    cdef PyThread_type_lock posted
    cdef PyThread_type_lock finished
    cdef Task task
    cdef void* argument
    cdef object thread
    cdef bint running

    cdef int run_both(self, Task task, void* mine, void* theirs) except -1 nogil
    cdef void post(self, Task task, void* argument) noexcept nogil
    cdef bint collect(self) noexcept nogil
    cdef int hire(self) except -1 with gil
    cdef int dismiss(self) except -1
    cdef void attempt(self, Task task, void* argument) noexcept nogil
