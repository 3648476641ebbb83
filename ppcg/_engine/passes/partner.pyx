# distutils: language = c++
"""The second thread."""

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

from ..watch cimport OUT_OF_MEMORY


cdef extern from "Python.h" nogil:
    int PyThread_acquire_lock_timed(PyThread_type_lock lock, long long microseconds, int interruptible)
    void PyErr_Clear()


@cython.final
cdef class Partner:
    """Runs one of two tasks that share nothing they write. The locks serve as semaphores."""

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
        self.task = task
        self.argument = theirs
        PyThread_release_lock(self.posted)
        self.attempt(task, mine)
        if PyThread_acquire_lock(self.posted, NOWAIT_LOCK):
            # The other thread has not begun, as on a busy machine. Do not wait for it.
            self.attempt(task, theirs)
        else:
            while PyThread_acquire_lock_timed(self.finished, 20000, 0) != 1:
                self.watch.halted()
        return 0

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
        except RuntimeError:  # no thread is to be had; run_both then does both tasks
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
            while PyThread_acquire_lock(self.posted, WAIT_LOCK) and self.task != NULL:
                self.attempt(self.task, self.argument)
                PyThread_release_lock(self.finished)
