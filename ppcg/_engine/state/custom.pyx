# distutils: language = c++
"""State that a user's function extends."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, isnan
from libc.stdint cimport int32_t, int64_t, uintptr_t
from libcpp.vector cimport vector

from ..chores cimport COMPILED_STEP, PYTHON_STEP, spend
from ..watch cimport CANCELLED, RUNNING, Watch
from .kind cimport Kind, Slot

ctypedef double (*NarrowFunction)(double*, int32_t, int32_t, int32_t, void*) noexcept nogil
ctypedef double (*WideFunction)(double*, int64_t, int64_t, int64_t, void*) noexcept nogil

cdef double LARGEST_COST = 1e30
cdef unsigned int COMPILED_CALLS_PER_LOOK = 16  # at the clock
cdef size_t SURVEY_STEPS_PER_ARC = 300
COMPILED_SURVEY, PYTHON_SURVEY = (5_000_000, 0.09), (1_000_000, 0.12)  # the most steps, and the loss


@cython.final
cdef class UserState(Kind):
    """Entries compared by "less" are values, those by "more" are negated values, and the others are keys.

    `stepper` is the rule's (`rules/stepper.py`). Once the watch has halted, no step is allowed.
    `trial` is a tree of steps from the source: each row is an arc, and the row whose state it starts from,
    or -1. Relaxations trust that no step gains, and most steps are never taken, so these are tried first.
    """

    cdef Watch watch
    cdef object stepper
    cdef object function
    cdef object data
    cdef uintptr_t address
    cdef bint is_wide
    cdef void* pointer
    cdef const int[:, ::1] steps  # by arc: the problem's own arc, tail and head
    cdef const int[:, ::1] trial
    cdef bint was_tried
    cdef bint is_free
    cdef readonly bint wants_survey
    cdef readonly bint is_shadowed
    cdef bint has_charged
    cdef const double[::1] first
    cdef vector[int] slot  # by entry
    cdef vector[double] sign
    cdef object array  # what the function sees of `entries`
    cdef double[::1] entries
    cdef vector[Slot] trial_states
    cdef vector[char] allowed
    cdef unsigned int calls

    def __init__(self, Watch watch, rule, stepper, steps, trial):
        self.watch, self.stepper, self.steps, self.trial = watch, stepper, steps, trial
        self.function, self.data, self.first = rule.extend, rule.data, rule.start
        self.address, self.is_wide = stepper.function.address, stepper.function.is_wide
        self.pointer = <void*><uintptr_t>stepper.function.pointer
        self.num_keys = rule.compare.count("equal")
        self.num_values = len(rule.compare) - self.num_keys
        self.wants_survey = self.num_values and not self.num_keys
        self.slot = np.argsort(np.argsort([way == "equal" for way in rule.compare], kind="stable")).tolist()
        self.sign = [-1 if way == "more" else 1 for way in rule.compare]
        self.trial_states.resize(len(trial) * self.slot.size())
        self.allowed.resize(len(trial))
        # A view cannot be resized, and the spare entry gives an empty state an address.
        buffer = np.zeros(len(rule.compare) + 1)
        self.entries, self.array = buffer, buffer[:len(rule.compare)]

    def begin_call(self, bint counts_costs):
        self.is_free = not counts_costs

    def survey_effort(self):
        """After a start: the most steps for a `Survey`, and its loss. No step if the trial met no limit."""
        if not self.was_tried or all(self.allowed):
            return 0, 1
        most, loss = COMPILED_SURVEY if self.address else PYTHON_SURVEY
        return min(most, SURVEY_STEPS_PER_ARC * len(self.steps)), loss

    def note_survey(self, int num_resources):
        self.is_shadowed = num_resources == self.num_values and not self.has_charged

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        cdef size_t k
        for k in range(self.slot.size()):
            state[self.slot[k]].value = self.sign[k] * self.first[k] + 0.0
        if not self.was_tried:
            self.try_steps(state)

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef const int* step = &self.steps[arc, 0]
        cdef double cost
        self.calls += 1
        if self.watch.halt != RUNNING:
            return INFINITY
        if (not self.address or self.calls % COMPILED_CALLS_PER_LOOK == 0) and self.watch.halted():
            return INFINITY
        spend(self.watch, COMPILED_STEP if self.address else PYTHON_STEP, 1)
        self.unpack(before)
        if not self.address:
            cost = self.call_python(step)
        elif self.is_wide:
            cost = (<WideFunction>self.address)(&self.entries[0], step[0], step[1], step[2], self.pointer)
        else:
            cost = (<NarrowFunction>self.address)(&self.entries[0], step[0], step[1], step[2], self.pointer)
        if cost == INFINITY or (self.pack(after) and 0 <= cost <= LARGEST_COST):
            self.has_charged |= 0 < cost < INFINITY
            return 0 if self.is_free and cost < INFINITY else cost
        self.fail(step, before, cost)
        return INFINITY

    cdef void unpack(self, const Slot* state) noexcept nogil:
        cdef size_t k
        for k in range(self.slot.size()):
            self.entries[k] = self.sign[k] * state[self.slot[k]].value + 0.0

    cdef bint pack(self, Slot* state) noexcept nogil:
        """Returns whether all entries are numbers. Adding zero gives -0.0 the bits of 0.0."""
        cdef bint are_numbers = True
        cdef size_t k
        for k in range(self.slot.size()):
            state[self.slot[k]].value = self.sign[k] * self.entries[k] + 0.0
            are_numbers &= not isnan(self.entries[k])
        return are_numbers

    cdef double call_python(self, const int* step) noexcept with gil:
        try:
            cost = self.function(self.array, step[0], step[1], step[2], self.data)
            if isinstance(cost, float) or type(cost) is int:
                return cost
            return self.stepper.checked(cost, self.array, step[0])
        except BaseException as error:
            self.give_up(error)
            return INFINITY

    cdef void fail(self, const int* step, const Slot* before, double cost) noexcept with gil:
        try:
            state = self.array.copy()
            self.unpack(before)
            self.stepper.explain(self.array.copy(), step[0], cost, state)
        except BaseException as error:
            self.give_up(error)

    cdef void give_up(self, error) noexcept:
        if self.watch.error is None:
            self.watch.error = error
        self.watch.halt = CANCELLED

    cdef void try_steps(self, const Slot* root) noexcept nogil:
        cdef size_t width = self.slot.size()
        cdef Slot* states = self.trial_states.data()
        cdef const Slot* before
        cdef int row, parent
        for row in range(self.trial.shape[0]):
            parent = self.trial[row, 1]
            before = root if parent < 0 else states + parent * width
            self.allowed[row] = (parent < 0 or self.allowed[parent]) and INFINITY > self.extend(
                0, self.trial[row, 0], 0, before, states + row * width
            )
        self.was_tried = self.watch.halt == RUNNING
