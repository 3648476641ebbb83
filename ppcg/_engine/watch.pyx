# distutils: language = c++
"""Tells the kernels when to stop: time, memory, Ctrl-C, or another method's proof."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from .native cimport steady_seconds


cdef extern from "pythread.h" nogil:
    unsigned long PyThread_get_thread_ident()

cdef double POLL_SECONDS = 0.05


@cython.final
cdef class Watch:
    """Both threads may ask it. `halt` only ever leaves RUNNING, so a late read costs a moment at most."""

    def __cinit__(self):
        self.memory_limit = INFINITY
        self.arm(INFINITY, None)

    cdef int arm(self, double seconds, object monitor) except -1:
        """`monitor` is None or a function that returns True to cancel."""
        cdef double now = steady_seconds()
        self.halt = RUNNING
        self.held[0] = self.held[1] = 0
        self.deadline = now + seconds
        self.next_poll = now + POLL_SECONDS
        self.home_thread = PyThread_get_thread_ident()
        self.monitor = monitor
        self.error = None
        return 0

    cdef int raise_error(self) except -1:
        """Raise what the monitor or a signal handler raised, now that the kernels have stopped."""
        error, self.error = self.error, None
        if error is not None:
            raise error
        return 0

    cdef bint halted(self) noexcept nogil:
        if self.halt != RUNNING:
            return True
        cdef double now = steady_seconds()
        if now >= self.deadline:
            self.halt = OUT_OF_TIME
        elif self.stop_flag != NULL and self.stop_flag[0]:
            self.halt = CANCELLED
        elif PyThread_get_thread_ident() == self.home_thread and now >= self.next_poll:
            self.poll()
            self.next_poll = steady_seconds() + POLL_SECONDS
        return self.halt != RUNNING

    cdef bint over_budget(self, int owner, double held) noexcept nogil:
        """Note the bytes that one of the two directions holds, and say whether to stop for any reason."""
        self.held[owner] = held
        if self.halt == RUNNING and self.held[0] + self.held[1] > self.memory_limit:
            self.halt = OUT_OF_MEMORY
        return self.halted()

    cdef void poll(self) noexcept with gil:
        try:
            PyErr_CheckSignals()
            if self.monitor is not None and self.monitor():
                self.halt = CANCELLED
        except BaseException as error:
            self.error = error
            self.halt = CANCELLED
