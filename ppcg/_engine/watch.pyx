# distutils: language = c++
"""Tells the kernels when to stop: time, memory, Ctrl-C, or another method's proof."""

from .._support.memory_share import MemoryShare

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, isnan

from .native cimport steady_seconds


cdef extern from "pythread.h" nogil:
    unsigned long PyThread_get_thread_ident()

cdef double POLL_SECONDS = 0.05
cdef double UNASKED_BYTES = 8e6  # so that short calls never look at the machine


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
        self.granted, self.share = UNASKED_BYTES, None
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
        cdef double total = self.held[0] + self.held[1]
        if self.halt == RUNNING and total > self.memory_limit:
            self.halt = OUT_OF_MEMORY
        elif self.halt == RUNNING and total > self.granted and isnan(self.memory_limit):
            self.ask_for_memory()
        return self.halted()

    cdef void take_turn(self, int direction) noexcept nogil:
        """Within a long pass, give other work its share. Counts of work decide when, so that runs repeat."""
        if self.turn is None or PyThread_get_thread_ident() != self.home_thread or self.halt != RUNNING:
            return
        with gil:
            try:
                self.turn(direction)
            except BaseException as error:
                self.error = error
                self.halt = CANCELLED

    cdef void poll(self) noexcept with gil:
        try:
            PyErr_CheckSignals()
            if self.monitor is not None and self.monitor():
                self.halt = CANCELLED
        except BaseException as error:
            self.error = error
            self.halt = CANCELLED
        if self.halt == RUNNING and self.share is not None:  # others may have taken memory since
            self.ask_for_memory()

    cdef void ask_for_memory(self) noexcept with gil:
        cdef double limit, total = self.held[0] + self.held[1]
        try:
            if self.share is None:
                self.share = MemoryShare(self.home_thread)
            limit = max(<double>self.share.limit(total), UNASKED_BYTES)
            # Only a part of what is left, since others may be given the same.
            self.granted = min(limit, total + max((limit - total) / 8, UNASKED_BYTES / 8))
            if total > limit and self.halt == RUNNING:
                self.halt = OUT_OF_MEMORY
        except MemoryError:
            self.halt = OUT_OF_MEMORY
        except BaseException as error:  # Ctrl-C is raised in whatever Python code runs
            self.error = error
            self.halt = CANCELLED
