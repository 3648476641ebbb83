cimport cython
from libc.stdint cimport uint32_t
from libcpp.atomic cimport atomic
from libcpp.vector cimport vector

from ..chores cimport Chore
from ..state.kind cimport Slot
from ..watch cimport Watch


cdef enum:
    MOST_THREADS = 8  # beyond, the steps between the shared ones take most of the time
    PADDING = 16  # slots after a small buffer, so that no other thread's is in its cache line


# What one thread writes. The first is that of the thread which hands out the items.
cdef struct Workspace:
    int number
    void* crew
    size_t* tally  # by chore
    size_t* work
    size_t next_look  # at the watch
    vector[Slot] state
    vector[uint32_t] toll_words
    size_t own_work
    size_t own_tally[48]


ctypedef int (*Job)(void* argument, int item, Workspace* space) except -1 nogil


@cython.final
cdef class Crew:
    cdef Watch watch
    cdef int size  # the most threads, with the caller's
    cdef bint is_eager  # for tests: it shares however little there is
    cdef size_t work_at_rest
    cdef vector[Workspace] spaces
    cdef list partners
    cdef vector[void*] hired  # the same
    cdef Job job
    cdef void* argument
    cdef int count
    cdef atomic[int] next_item

    cdef int count_into(self, size_t* tally, size_t* work) except -1
    cdef int make_room(self, size_t slots) except -1 nogil
    cdef int threads_for(self, size_t amount, size_t least) noexcept nogil
    cdef int share(self, Job job, void* argument, int count, int threads) except -1 nogil
    cdef void hire(self, int count) noexcept with gil
    cdef int dismiss(self) except -1


cdef inline void note(Workspace* space, Chore chore, size_t count) noexcept nogil:
    space.tally[<int>chore] += count
