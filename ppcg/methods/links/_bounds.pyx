# distutils: language = c++
"""What a node of the tree can still use, and at what cost. Each runs over all links in every round."""

from libc.math cimport INFINITY, fabs
from libcpp.vector cimport vector

import numpy as np


def drop_loose_ends(allowed, int num_nodes, const int[::1] tails, const int[::1] heads, bint directed):
    """Forbid, in place, the nodes that no cycle can pass, and then the links of forbidden nodes."""
    cdef unsigned char[::1] flags = allowed.view(np.uint8)
    cdef vector[int] leaving = vector[int](num_nodes), entering = vector[int](num_nodes)
    cdef int e, v
    for e in range(tails.shape[0]):
        if flags[num_nodes + e]:
            leaving[tails[e]] += 1
            entering[heads[e]] += 1
    for v in range(num_nodes):
        flags[v] &= (leaving[v] > 0 and entering[v] > 0) if directed else leaving[v] + entering[v] > 1
    for e in range(tails.shape[0]):
        if flags[num_nodes + e]:
            flags[num_nodes + e] = flags[tails[e]] & flags[heads[e]]


def box_bounds(
    double constant,
    const double[::1] reduced,
    allowed,
    int num_nodes,
    const int[::1] tails,
    const int[::1] heads,
    double error,
):
    """The least of constant + reduced @ point with each allowed variable in [0, 1], and by variable the least
    with it at 1. A link brings its nodes. Variables beyond the end of `reduced` cost nothing.
    """
    cdef const unsigned char[::1] flags = allowed.view(np.uint8)
    bounds = np.zeros(flags.shape[0])
    cdef double[::1] rise = bounds
    cdef double gain = 0, lost = 0, term, total, bound
    cdef int j
    for j in range(reduced.shape[0]):
        if reduced[j] > 0:
            rise[j] = reduced[j]
        elif flags[j]:  # Kahan's sum, so that `error` need not grow with the number of terms
            term = reduced[j] - lost
            total = gain + term
            lost, gain = (total - gain) - term, total
    bound = constant + gain - 4 * error * (fabs(constant) - gain)
    for j in range(tails.shape[0]):
        rise[num_nodes + j] += rise[tails[j]] + rise[heads[j]]
    for j in range(rise.shape[0]):
        rise[j] = bound + rise[j] * (1 - error)
    return bound, bounds


def cheapest_walks(
    const int[::1] tails,
    const int[::1] heads,
    const double[::1] cost,
    const double[::1] start,
    const double[::1] end,
    int hops,
    double error,
):
    """By arc, the least cost of a walk of at most `hops` arcs through it, which also pays for the nodes that
    it starts and ends at. Each term is lowered by `error` times its size.
    """
    cdef int n = start.shape[0], a, v, k, hop
    cdef vector[double] before = vector[double](hops * n), after = vector[double](hops * n)
    cdef double step
    bounds = np.full(tails.shape[0], INFINITY)
    cdef double[::1] through = bounds
    with nogil:
        for v in range(n):
            before[v], after[v] = start[v] - error * fabs(start[v]), end[v] - error * fabs(end[v])
        for hop in range(1, hops):
            k = hop * n
            for v in range(k, k + n):
                before[v], after[v] = before[v - n], after[v - n]
            for a in range(tails.shape[0]):
                step = cost[a] - error * fabs(cost[a])
                before[k + heads[a]] = min(before[k + heads[a]], before[k - n + tails[a]] + step)
                after[k + tails[a]] = min(after[k + tails[a]], after[k - n + heads[a]] + step)
        for a in range(tails.shape[0]):
            for k in range(hops):
                through[a] = min(through[a], before[k * n + tails[a]] + after[(hops - 1 - k) * n + heads[a]])
            through[a] += cost[a] - error * fabs(cost[a])
    return bounds
