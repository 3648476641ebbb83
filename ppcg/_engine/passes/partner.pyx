# distutils: language = c++
"""One more thread."""

import threading

from ..._support.threads import join_fully

cimport cython
from cpython.pythread cimport (
    NOWAIT_LOCK,
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
)

from ..native cimport steady_seconds
from ..watch cimport OUT_OF_MEMORY


cdef extern from "Python.h" nogil:
    int PyThread_acquire_lock_timed(PyThread_type_lock lock, long long microseconds, int interruptible)
    void PyErr_Clear()

cdef double SPIN_SECONDS = 2e-4  # about what it takes to wake a thread that sleeps


cdef bint comes_soon(PyThread_type_lock lock) noexcept nogil:
    """Whether the lock could be taken without sleeping."""
    cdef double until = steady_seconds() + SPIN_SECONDS
    while not PyThread_acquire_lock(lock, NOWAIT_LOCK):
        if steady_seconds() > until:
            return False
    return True


@cython.final
cdef class Partner:
    """Runs a task beside the caller's, with which it shares nothing that they write. The locks serve as
    semaphores."""

    def __cinit__(self, Watch watch):
        self.watch = watch
        self.posted = PyThread_allocate_lock()
        self.finished = PyThread_allocate_lock()
        if self.posted == NULL or self.finished == NULL:
            raise MemoryError
        PyThread_acquire_lock(self.posted, WAIT_LOCK)
        PyThread_acquire_lock(self.finished, WAIT_LOCK)

    def __dealloc__(self):
        if self.posted != NULL:
            PyThread_free_lock(self.posted)
        if self.finished != NULL:
            PyThread_free_lock(self.finished)

    cdef int run_both(self, Task task, void* mine, void* theirs) except -1 nogil:
        if not self.running:
            self.hire()
        self.post(task, theirs)
        self.attempt(task, mine)
        if not self.collect():
            self.attempt(task, theirs)
        return 0

    cdef void post(self, Task task, void* argument) noexcept nogil:
        """After `hire`. The caller must `collect` the task."""
        self.task, self.argument = task, argument
        PyThread_release_lock(self.posted)

    cdef bint collect(self) noexcept nogil:
        """Wait for the task's end. One that has not begun, as on a busy machine, is taken back: False."""
        if PyThread_acquire_lock(self.posted, NOWAIT_LOCK):
            return False
        if not comes_soon(self.finished):
            while PyThread_acquire_lock_timed(self.finished, 20000, 0) != 1:
                self.watch.halted()
        return True

    cdef void attempt(self, Task task, void* argument) noexcept nogil:
        # A task can only fail to allocate. It must not unwind while the other thread is at work.
        if (<int (*)(void*) noexcept nogil>task)(argument) == -1:
            self.watch.halt = OUT_OF_MEMORY
            with gil:
                PyErr_Clear()

    cdef int hire(self) except -1 with gil:
        self.running = True
        self.thread = threading.Thread(target=self.serve, name="ppcg labeling", daemon=True)
        try:
            self.thread.start()
        except RuntimeError:  # no thread is to be had, so each task is taken back
            self.thread = None
        return 0

    cdef int dismiss(self) except -1:
        """End the thread, so that none outlives a call. This partner cannot be used again."""
        thread, self.thread = self.thread, None
        self.task = NULL
        PyThread_release_lock(self.posted)
        if thread is not None:
            join_fully(thread)
        return 0

    def serve(self):
        with nogil:
            while comes_soon(self.posted) or PyThread_acquire_lock(self.posted, WAIT_LOCK):
                if self.task == NULL:
                    break
                self.attempt(self.task, self.argument)
                PyThread_release_lock(self.finished)
