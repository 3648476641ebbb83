# distutils: language = c++
"""Completion bounds that see what a prefix has visited and what it carries."""

cimport cython
from libc.math cimport INFINITY

from ..chores cimport SLOT
from ..passes.crew cimport PADDING, note
from ..passes.join cimport Half, finish
from ..passes.relaxation cimport Relaxation
from ..preprocessing.graph cimport FORWARD
from ..state.carried cimport extend_state, start_state


@cython.final
cdef class Completions:
    """Joins a prefix with the labels of a whole backward sweep. Each suffix of a path below that sweep's
    cutoff has a label that dominates it, and so remembers no node of the prefix.

    The tables forget both, so under cuts nearly all the prefixes that they let pass lead nowhere.
    """

    def __init__(self, Relaxation relaxation):
        self.forward = relaxation.forward
        self.backward = relaxation.forward if relaxation.bounds.symmetric else relaxation.backward
        self.visited.resize(self.forward.memory.words + PADDING)
        self.before.resize(self.forward.carried.size + PADDING)
        self.after.resize(self.forward.carried.size + PADDING)

    cdef void follow(self, const vector[int]& arcs, Workspace* space) noexcept nogil:
        """Take the feasible prefix that `least_total` extends."""
        cdef size_t k, w, node, words = self.forward.memory.words
        for w in range(words):
            self.visited[w] = 0
        start_state(&self.forward.carried, FORWARD, self.before.data())
        note(space, SLOT, arcs.size() * self.forward.carried.size)
        for k in range(arcs.size()):
            node = self.forward.graph.head[arcs[k]]
            for w in range(0 if self.forward.graph.repeatable[node] else words):
                self.visited[w] |= self.forward.memory.own[node * words + w]
            extend_state(&self.forward.carried, FORWARD, arcs[k], node, self.before.data(), self.after.data())
            self.before.swap(self.after)

    cdef double least_total(
        self, int arc, double bare_cost, double value, double cutoff, Workspace* space
    ) except? -1 nogil:
        """A bound on the paths that go on by `arc`, or `cutoff` if there is none below that.

        `bare_cost` and `value` are those after the step, less its extra cost.
        """
        cdef Half half = Half(
            bare_cost, value, arc, self.forward.graph.head[arc], self.visited.data(), self.before.data(),
            self.after.data(),
        )
        if extend_state(
            &self.forward.carried, FORWARD, arc, half.node, half.before, self.after.data()
        ) < INFINITY:
            finish(self.forward, self.backward, &half, &cutoff, False, space)
        return cutoff
