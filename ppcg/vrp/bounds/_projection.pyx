# distutils: language = c++
"""The nearest point that meets some inequalities, by Hildreth's method."""

from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

cdef int FULL_SWEEP = 10  # one in so many takes all rows; the others only those that push


def project(
    rows,
    const double[::1] limits,
    const double[::1] steps,
    double[::1] point,
    double[::1] pushes,
    int sweeps,
):
    """Moves `point` towards rows @ point <= limits, and returns how many entries it read.

    A coordinate gives way in proportion to its step. `pushes` are the rows' multipliers, from which it starts
    and which it updates. No row is empty.
    """
    cdef const int[::1] starts = rows.starts, indices = rows.indices
    cdef const double[::1] values = rows.values
    cdef vector[double] norms = vector[double](limits.shape[0])
    cdef vector[int] order
    cdef uint64_t chance = 1
    cdef int row, k, sweep
    cdef size_t place
    cdef double excess, push, entries = 0
    with nogil:
        for row in range(limits.shape[0]):
            for k in range(starts[row], starts[row + 1]):
                norms[row] += values[k] * values[k] * steps[indices[k]]
                point[indices[k]] -= pushes[row] * values[k] * steps[indices[k]]
        for sweep in range(sweeps):
            if sweep % FULL_SWEEP < 2:
                order.clear()
                for row in range(limits.shape[0]):
                    if sweep % FULL_SWEEP == 0 or pushes[row] > 0:
                        chance = chance * 6364136223846793005ULL + 1442695040888963407ULL
                        order.push_back(row)
                        place = (chance >> 33) % order.size()
                        order[order.size() - 1], order[place] = order[place], row
            for row in order:
                excess = -limits[row]
                for k in range(starts[row], starts[row + 1]):
                    excess += values[k] * point[indices[k]]
                entries += starts[row + 1] - starts[row]
                push = max(excess / norms[row], -pushes[row])
                if push:
                    pushes[row] += push
                    for k in range(starts[row], starts[row + 1]):
                        point[indices[k]] -= push * values[k] * steps[indices[k]]
    return entries
