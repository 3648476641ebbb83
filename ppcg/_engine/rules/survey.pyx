# distutils: language = c++
"""Finds ordinary resources that an opaque kind implies, so that the axis and the bounds can see it.

All it trusts is dominance: a state with smaller values can finish any path that a larger one can. So it
merges the states that reach a node with nearly the same value into their least, and extends only that. Every
feasible path is then shadowed by a chain of such states, and a resource that stays below each chain fits it.
"""

import numpy as np

from ..._support.ordering import median

cimport cython
from libc.math cimport INFINITY, fabs
from libcpp.vector cimport vector

from ..chores cimport FAR_ARC, spend
from ..native cimport steady_seconds
from ..preprocessing.graph cimport FORWARD, Adjacency, Graph
from ..state.kind cimport Kind, Slot
from ..watch cimport RUNNING, Watch

cdef double MOST_CELLS = 4e6
cdef double SHARE_OF_LIMITS = 0.5  # of the time and the work that a call has left
cdef size_t STEPS_PER_LOOK = 16  # at the clock


@cython.final
cdef class Survey:
    """Of a kind that has only values. `loss` is the share of a step that the resource may fall short by."""

    cdef Kind kind
    cdef Graph graph
    cdef Watch watch
    cdef size_t steps_left
    cdef double loss
    cdef double deadline
    cdef double seconds_lacking  # what the last try was given, if that was too little
    cdef double last_work
    cdef double work_lacking
    cdef size_t width
    cdef size_t entry  # the value that is surveyed
    cdef double origin
    cdef double level_size
    cdef vector[vector[Slot]] levels  # by level and node: the least state, then the most of the entry
    cdef vector[Slot] last_states  # by arc, the one last extended along it
    cdef vector[double] last_values  # by arc, what that led to
    cdef vector[double] wanted  # by arc, the use to keep up
    cdef vector[Slot] before
    cdef vector[Slot] after
    cdef double[::1] use
    cdef double[::1] lower
    cdef double[::1] upper

    def __init__(self, Kind kind, Watch watch):
        self.kind, self.watch, self.width = kind, watch, kind.num_values
        assert not (kind.num_keys or kind.num_flag_words)
        self.before.resize(self.width + 1)
        self.after.resize(self.width)

    def resources(self, Graph graph):
        """The use, lower and upper bounds of each; or None if this call has too little time to tell."""
        cdef double now = steady_seconds(), seconds = SHARE_OF_LIMITS * (self.watch.deadline - now)
        cdef double work = SHARE_OF_LIMITS * self.watch.work_left
        if seconds <= 2 * self.seconds_lacking or work <= 2 * self.work_lacking:
            return None
        self.graph, self.deadline, found = graph, now + seconds, []
        self.last_work = self.watch.work_done() + work
        with nogil:
            self.kind.start(FORWARD, self.before.data())
        self.steps_left, self.loss = self.kind.survey_effort()
        for self.entry in range(self.width if self.steps_left else 0):
            self.use = np.full(graph.num_arcs, INFINITY)
            self.lower, self.upper = np.full(graph.num_nodes, INFINITY), np.full(graph.num_nodes, -INFINITY)
            with nogil:
                is_complete = self.choose_levels() and self.sweep()
            self.levels.clear()
            if is_complete and np.min(self.use, initial=0) >= 0:
                found.append(self.resource())
        if self.watch.work_done() > self.last_work:
            self.work_lacking = work
            return None
        if self.is_late():
            self.seconds_lacking = seconds
            return None
        return found if self.watch.halt == RUNNING else None

    cdef tuple resource(self):
        """An arc that no state could take uses more than any window allows."""
        lower, upper = np.asarray(self.lower) - self.origin, np.asarray(self.upper) - self.origin
        is_reached, span = lower < INFINITY, upper.max()
        upper += 1e-9 * min(span, 1) + 1e-12 * span
        return np.minimum(self.use, 2 * span + 1), np.where(is_reached, lower, 0), np.maximum(upper, 0)

    cdef int choose_levels(self) except -1 nogil:
        """By the typical shortest step out of a node. Returns whether the value seems to rise."""
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef vector[Slot] states
        cdef vector[int] queue
        cdef vector[char] is_queued
        cdef vector[double] shortest
        cdef size_t w, done = 0
        cdef int k, arc
        cdef double value, least
        self.start()
        states.assign(self.before.begin(), self.before.begin() + self.width)
        queue.push_back(self.graph.source)
        is_queued.assign(self.graph.num_nodes, False)
        while done < queue.size():
            for w in range(self.width):
                self.before[w] = states[done * self.width + w]
            least = INFINITY
            for k in range(out.start[queue[done]], out.start[queue[done] + 1]):
                arc = out.arcs[k]
                value = self.step(arc)
                if value == -INFINITY:
                    return False
                if value > self.before[self.entry].value:
                    least = min(least, value - self.before[self.entry].value)
                if value < INFINITY and not is_queued[self.graph.head[arc]]:
                    is_queued[self.graph.head[arc]] = True
                    queue.push_back(self.graph.head[arc])
                    states.insert(states.end(), self.after.begin(), self.after.end())
            if least < INFINITY:
                shortest.push_back(least)
            done += 1
        with gil:
            self.level_size = 0 if shortest.empty() else self.loss * median(shortest)
        return self.level_size > 0

    cdef int sweep(self) except -1 nogil:
        """Returns whether it came to an end."""
        cdef size_t w, level = 0
        cdef int node
        cdef bint has_merged
        cdef Slot* cell
        self.last_states.resize(self.graph.num_arcs * self.width)
        self.last_values.assign(self.graph.num_arcs, -INFINITY)
        self.wanted.assign(self.graph.num_arcs, INFINITY)
        self.start()
        self.merge(self.graph.source, self.before.data())
        while level < self.levels.size():
            has_merged = False
            for node in range(0 if self.levels[level].empty() else self.graph.num_nodes):
                cell = &self.levels[level][node * (self.width + 1)]
                if cell[self.width].value == -INFINITY:
                    continue
                for w in range(self.width + 1):
                    self.before[w] = cell[w]
                cell[self.width].value, has_merged = -INFINITY, True
                if not self.extend(node):
                    return False
            level += not has_merged  # a short step stays in its level
        return True

    cdef int extend(self, int node) except -1 nogil:
        """Extend `before` along each arc on which an earlier step cannot stand in for it."""
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef double value, most = self.before[self.width].value
        cdef size_t w
        cdef int k, arc
        cdef bint stands_in
        cdef Slot* last
        spend(self.watch, FAR_ARC, out.start[node + 1] - out.start[node])
        for k in range(out.start[node], out.start[node + 1]):
            arc = out.arcs[k]
            last = &self.last_states[arc * self.width]
            stands_in = self.last_values[arc] - most >= self.wanted[arc]
            for w in range(self.width):
                stands_in &= last[w].value <= self.before[w].value
            if not stands_in:
                value = self.last_values[arc] = self.step(arc)
                if value == -INFINITY:
                    return False
                if value < INFINITY and not self.merge(self.graph.head[arc], self.after.data()):
                    return False
                for w in range(self.width):
                    last[w] = self.before[w]
                value -= self.before[self.entry].value
                self.wanted[arc] = min(self.wanted[arc], (1 - self.loss) * value)
            self.use[arc] = min(self.use[arc], self.last_values[arc] - most)
        return True

    cdef int merge(self, int node, const Slot* state) except -1 nogil:
        """Returns whether there was room."""
        cdef double value = state[self.entry].value, place = (value - self.origin) / self.level_size
        cdef size_t w, size = self.width + 1
        cdef Slot empty
        self.lower[node], self.upper[node] = min(self.lower[node], value), max(self.upper[node], value)
        if node == self.graph.target:
            return True
        if not place * self.graph.num_nodes * size < MOST_CELLS:
            return False
        if self.levels.size() <= <size_t>place:
            self.levels.resize(<size_t>place + 1)
        if self.levels[<size_t>place].empty():
            empty.value = -INFINITY
            self.levels[<size_t>place].assign(self.graph.num_nodes * size, empty)
        cdef Slot* cell = &self.levels[<size_t>place][node * size]
        cdef bint is_first = cell[self.width].value == -INFINITY
        for w in range(self.width):
            cell[w].value = state[w].value if is_first else min(cell[w].value, state[w].value)
        cell[self.width].value = max(cell[self.width].value, value)
        return True

    cdef void start(self) noexcept nogil:
        self.kind.start(FORWARD, self.before.data())
        self.origin = self.before[self.entry].value

    cdef double step(self, int arc) noexcept nogil:
        """The value after the arc: infinity if it is forbidden, and minus infinity to give up."""
        if not self.steps_left or (self.steps_left % STEPS_PER_LOOK == 0 and self.is_late()):
            return -INFINITY
        self.steps_left -= 1
        if not self.is_allowed(arc):
            if self.watch.halt == RUNNING:
                return INFINITY
            self.excuse(arc)
            return -INFINITY
        cdef double before = self.before[self.entry].value, after = self.after[self.entry].value
        return after if before <= after and fabs(before) + fabs(after) < 1e30 else -INFINITY

    cdef bint is_late(self) noexcept nogil:
        return steady_seconds() > self.deadline or self.watch.work_done() > self.last_work

    cdef bint is_allowed(self, int arc) noexcept nogil:
        cdef int head = self.graph.head[arc]
        return self.kind.extend(FORWARD, arc, head, self.before.data(), self.after.data()) < INFINITY

    cdef void excuse(self, int arc) noexcept with gil:
        """No path need have this state, so a step that always fails in it is left for the search to meet."""
        error, halt = self.watch.error, self.watch.halt
        if not isinstance(error, Exception):
            return
        self.watch.error, self.watch.halt = None, RUNNING
        self.is_allowed(arc)
        if type(self.watch.error) is type(error):
            self.watch.error, self.watch.halt = None, RUNNING
        elif self.watch.error is None:
            self.watch.error, self.watch.halt = error, halt
