cimport cython


cdef enum Halt:
    RUNNING, OUT_OF_TIME, OUT_OF_WORK, OUT_OF_MEMORY, CANCELLED


cdef enum Holder:
    PATHS = 2
    CALLER = 3
    STATES = 4  # what a kind keeps beside its labels


cdef enum:
    WORK_PER_TURN = 3_000_000  # a search does about 50 million in a second


@cython.final
cdef class Watch:
    cdef Halt halt
    cdef double deadline
    cdef double next_poll
    cdef double memory_limit  # NaN for a share of what is free
    cdef double granted  # of that share: the bytes that may be held without asking again
    cdef object share
    cdef double held[5]  # in bytes: by each direction, and as `Holder` says
    cdef size_t tally[2][48]  # by direction and chore; padded, so that two threads share no cache line
    cdef double last_work  # at which this call ends
    cdef unsigned long home_thread
    cdef const int* stop_flag
    cdef object monitor
    cdef object error
    cdef object turn  # None, or a function of the direction that has worked for a while

    cdef int arm(self, double seconds, object monitor) except -1
    cdef int raise_error(self) except -1
    cdef double work_done(self) noexcept nogil
    cdef double bytes_held(self) noexcept nogil
    cdef object status(self)
    cdef bint halted(self) noexcept nogil
    cdef bint over_budget(self, int owner, double held) noexcept nogil
    cdef void take_turn(self, int direction) noexcept nogil
    cdef void poll(self) noexcept with gil
    cdef void ask_for_memory(self) noexcept with gil
