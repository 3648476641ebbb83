# distutils: language = c++
"""Loops over millions of arcs that NumPy would take several passes and copies for."""

import numpy as np

from cpython.long cimport PyLong_AsLongLongAndOverflow, PyLong_CheckExact
from libcpp.vector cimport vector


def less_duals(const double[::1] costs, const int[::1] head, const double[::1] duals):
    """Each arc's cost less the dual of its head. With `costs` None, they count as zero."""
    reduced = np.empty(head.shape[0])
    cdef double[::1] view = reduced
    cdef Py_ssize_t arc
    for arc in range(head.shape[0]):
        view[arc] = (0.0 if costs is None else costs[arc]) - duals[head[arc]]
    return reduced


def close_arcs(double[::1] costs, const int[::1] origin, mask):
    """Make the costs infinite where the problem's own arc is in `mask`."""
    cdef const unsigned char[::1] is_closed = mask.view(np.uint8)
    cdef double closed = np.inf
    cdef Py_ssize_t arc
    for arc in range(costs.shape[0]):
        costs[arc] = closed if is_closed[origin[arc]] else costs[arc]


def mark_indices(list indices, mask):
    """Set them in `mask`. Returns False at the first that is not a plain int within it."""
    cdef unsigned char[::1] view = mask.view(np.uint8)
    cdef long long index
    cdef int overflow
    for item in indices:
        index = PyLong_AsLongLongAndOverflow(item, &overflow) if PyLong_CheckExact(item) else -1
        if not 0 <= index < view.shape[0]:
            return False
        view[index] = True
    return True


def mark_pairs(int num_nodes, const int[:, :] arcs, const int[:, :] pairs, mask):
    """Set in `mask` each arc whose ends are one of `pairs`. Returns the first pair that is no arc, or -1."""
    cdef unsigned char[::1] view = mask.view(np.uint8)
    cdef vector[char] is_tail = vector[char](num_nodes)
    cdef vector[int] pair_start, pair_order, arc_start, arc_order
    cdef vector[int] wanted_by = vector[int](num_nodes, -1), reached_from = vector[int](num_nodes, -1)
    cdef int k, tail, head, missing = pairs.shape[0]
    for k in range(pairs.shape[0]):
        is_tail[pairs[k, 0]] = True
    group_by_tail(pairs, is_tail, pair_start, pair_order)
    group_by_tail(arcs, is_tail, arc_start, arc_order)
    for tail in range(num_nodes):
        for k in range(pair_start[tail], pair_start[tail + 1]):
            wanted_by[pairs[pair_order[k], 1]] = tail
        for k in range(arc_start[tail], arc_start[tail + 1]):
            head = arcs[arc_order[k], 1]
            view[arc_order[k]], reached_from[head] = wanted_by[head] == tail, tail
        for k in range(pair_start[tail], pair_start[tail + 1]):
            if reached_from[pairs[pair_order[k], 1]] != tail:
                missing = min(missing, pair_order[k])
    return missing if missing < pairs.shape[0] else -1


cdef int group_by_tail(
    const int[:, :] ends, const vector[char]& is_chosen, vector[int]& start, vector[int]& order
) except -1:
    """The rows of the chosen tails."""
    cdef int k
    start.assign(is_chosen.size() + 1, 0)
    for k in range(ends.shape[0]):
        start[ends[k, 0]] += is_chosen[ends[k, 0]]
    for k in range(<int>is_chosen.size()):
        start[k + 1] += start[k]
    order.resize(start.back())
    for k in range(ends.shape[0]):
        if is_chosen[ends[k, 0]]:
            start[ends[k, 0]] -= 1
            order[start[ends[k, 0]]] = k
    return 0


def other_arcs(int count, const int[::1] origin, mask):
    """Of the problem's `count` arcs, those that are not the origin of an arc in `mask`."""
    cdef const unsigned char[::1] is_in = mask.view(np.uint8)
    cdef vector[char] is_taken = vector[char](count)
    cdef int arc, size = count
    for arc in range(origin.shape[0]):
        is_taken[origin[arc]] = is_in[arc]
        size -= is_in[arc]
    others = np.empty(size, np.int32)
    cdef int[::1] view = others
    for arc in range(count - 1, -1, -1):
        if not is_taken[arc]:
            size -= 1
            view[size] = arc
    return others
