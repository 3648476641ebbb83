# distutils: language = c++
"""What the engine hands back, as arrays."""

from collections import namedtuple

import numpy as np

from libc.math cimport INFINITY

# Paths in order of cost; the arcs of path k are `arcs[starts[k]:starts[k + 1]]`.
Found = namedtuple("Found", "status bound starts arcs costs labels")


cdef object found_in(Pool pool, bint proven, double bound, size_t labels):
    cdef int arc
    pool.trim()
    cdef size_t k, size = pool.arcs_held
    starts, arcs = np.zeros(pool.paths.size() + 1, np.int32), np.empty(size, np.int32)
    costs = np.empty(pool.paths.size())
    cdef int[::1] start_view = starts, arc_view = arcs
    cdef double[::1] cost_view = costs
    size = 0
    for k in range(pool.paths.size()):
        for arc in pool.paths[k].arcs:
            arc_view[size] = arc
            size += 1
        start_view[k + 1], cost_view[k] = size, pool.paths[k].cost
    best = min(pool.best.cost, pool.threshold if pool.threshold < 1e300 else INFINITY)
    if pool.is_given_up:
        best = -INFINITY
    if proven:
        return Found("optimal", best, starts, arcs, costs, labels)
    status = pool.graph.watch.status() or "heuristic"
    return Found(status, min(best, bound), starts, arcs, costs, labels)


cdef object arc_mask(vector[int]& arcs, int num_arcs):
    mask = np.zeros(num_arcs, np.uint8)
    cdef unsigned char[::1] view = mask
    cdef int arc
    for arc in arcs:
        view[arc] = True
    return mask.view(bool)
