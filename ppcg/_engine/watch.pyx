# distutils: language = c++
"""Tells the kernels when to stop: time, work, memory, Ctrl-C, or another method's proof."""

from .._support.machine import default_memory_limit
from .._support.memory_share import MemoryShare

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, isnan

from . cimport chores
from .native cimport steady_seconds


cdef extern from "pythread.h" nogil:
    unsigned long PyThread_get_thread_ident()

cdef double POLL_SECONDS = 0.05
cdef double UNASKED_BYTES = 8e6  # so that short calls never look at the machine
_STATUSES = {
    OUT_OF_TIME: "time_limit", OUT_OF_WORK: "work_limit", OUT_OF_MEMORY: "memory_limit",
    CANCELLED: "interrupted",
}

# What each chore takes, fitted to the processor time of pricing calls in routing.
cdef double[48] NANOSECONDS
for _chore, _price in {
    chores.ARC: 2, chores.FAR_ARC: 6, chores.CELL: 1, chores.BOUND_TEST: 35, chores.STEP: 4,
    chores.EXTENSION: 28, chores.SLOT: 11, chores.CANDIDATE: 78, chores.LABEL: 20, chores.SCAN: 0.08,
    chores.TOLL: 0.12, chores.COMPARISON: 24, chores.JOIN: 85, chores.WALK: 13, chores.DESCENT: 3.3,
    chores.ANNEALING: 30, chores.BEST_FIRST: 10, chores.PREFIX: 16, chores.SET_LABEL: 400, chores.PLANE: 3,
    chores.PYTHON_STEP: 1100, chores.COMPILED_STEP: 25, chores.NANOSECOND: 1,
}.items():
    NANOSECONDS[_chore] = _price


@cython.final
cdef class Watch:
    """Both threads may ask it. `halt` only ever leaves RUNNING, so a late read costs a moment at most."""

    def __cinit__(self):
        self.memory_limit = INFINITY
        self.arm(INFINITY, None)

    @property
    def work(self):
        """Of all calls, in about seconds of one core."""
        return self.work_done()

    @property
    def work_left(self):
        return self.last_work - self.work_done()

    @property
    def labels(self):
        return self.counts()[chores.LABEL]

    def counts(self):
        """By chore."""
        return [self.tally[0][chore] + self.tally[1][chore] for chore in range(<int>chores.NUM_CHORES)]

    def start(self, double seconds, double work, monitor):
        """Begin a call with these limits."""
        self.arm(seconds, monitor)
        if work < INFINITY:
            self.last_work = self.work_done() + work

    def resume(self):
        """Forget a halt, and keep the limits."""
        self.halt = RUNNING

    def add_work(self, double work):
        chores.spend(self, chores.NANOSECOND, <size_t>(1e9 * work))

    def limit_memory(self, limit):
        """None leaves it to the machine."""
        self.memory_limit = default_memory_limit() if limit is None else limit

    def hold(self, double size):
        """Note the bytes that the caller holds."""
        self.over_budget(CALLER, size)

    def reason_to_stop(self):
        """A status, or None. It raises what the monitor or a signal handler raised."""
        self.halted()
        self.raise_error()
        return self.status()

    cdef object status(self):
        return _STATUSES.get(self.halt)

    cdef double work_done(self) noexcept nogil:
        cdef double total = 0
        cdef int chore
        for chore in range(<int>chores.NUM_CHORES):
            total += NANOSECONDS[chore] * (self.tally[0][chore] + self.tally[1][chore])
        return 1e-9 * total

    cdef double bytes_held(self) noexcept nogil:
        cdef double of_labels = self.held[0] + self.held[1] + self.held[<int>STATES]
        return of_labels + self.held[<int>PATHS] + self.held[<int>CALLER]

    cdef int arm(self, double seconds, object monitor) except -1:
        """`monitor` is None or a function that returns True to cancel."""
        cdef double now = steady_seconds()
        self.halt = RUNNING
        self.held[0] = self.held[1] = self.held[<int>STATES] = 0
        self.held[<int>PATHS] = self.held[<int>CALLER] = 0
        self.last_work = INFINITY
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
        if self.last_work < INFINITY and self.work_done() >= self.last_work:
            self.halt = OUT_OF_WORK
        elif now >= self.deadline:
            self.halt = OUT_OF_TIME
        elif self.stop_flag != NULL and self.stop_flag[0]:
            self.halt = CANCELLED
        elif PyThread_get_thread_ident() == self.home_thread and now >= self.next_poll:
            self.poll()
            self.next_poll = steady_seconds() + POLL_SECONDS
        return self.halt != RUNNING

    cdef bint over_budget(self, int owner, double held) noexcept nogil:
        """Note the bytes that a direction or another `Holder` has, and say whether to stop for any reason."""
        self.held[owner] = held
        cdef double total = self.bytes_held()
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
        cdef double limit, total = self.bytes_held()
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
