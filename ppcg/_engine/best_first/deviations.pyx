# distutils: language = c++
"""Lists the best paths in order, by Lawler's form of Yen's method.

The paths that are not yet listed fall into classes, each with a prefix and some arcs that do not come next.
A class is solved only when its bound is the least, and its best path splits the rest of it.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

from ..native cimport Heap, Keyed
from ..preprocessing.graph cimport FORWARD, Adjacency, Graph
from .search cimport PROVEN


cdef struct Class:
    int path  # that it deviates from, or -1 for the class of all paths
    int length  # of the prefix that it shares with that path
    int wider  # the class with the same prefix and one banned arc fewer, or -1
    int best  # its own best path, or -1 until it is solved


cdef struct Classes:
    vector[Class] all
    vector[vector[int]] paths
    Heap queue  # by minus the bound


cdef int list_by_deviations(Search search, Pool listed) except -1 nogil:
    """Fill `listed`; `search` has a pool of its own. Returns whether the list is complete."""
    cdef Classes classes
    cdef unordered_set[uint64_t] taken  # hashes of the paths known to be the best; a collision delays the end
    cdef size_t arcs = 0
    cdef double bound
    cdef int k, outcome
    classes.all.push_back(Class(-1, 0, -1, -1))
    classes.queue.push(Keyed(INFINITY, 0))
    while not classes.queue.empty() and listed.wants(-classes.queue.top().first):
        if taken.size() >= listed.most:
            break
        bound, k = -classes.queue.top().first, classes.queue.top().second
        classes.queue.pop()
        if search.watch.over_budget(1, 60.0 * classes.all.size() + 12.0 * arcs):
            return False
        confine(search, &classes, k)
        if classes.all[k].best >= 0:
            taken.insert(listed.hash_of(classes.paths[classes.all[k].best]))
            split(search, &classes, k, bound, listed.threshold)
            continue
        search.pool.reset(listed.threshold, 1, False)
        search.bound = -INFINITY
        outcome = search.run(<size_t>-1)
        block(search, search.prefix, False)
        if search.pool.best.cost < INFINITY:
            listed.offer(search.pool.best.arcs)
            arcs += search.pool.best.arcs.size()
            classes.all[k].best = classes.paths.size()
            classes.paths.push_back(search.pool.best.arcs)
            classes.queue.push(Keyed(-search.pool.best.cost, k))
        if outcome != PROVEN:
            return False
    return True


cdef void block(Search search, const vector[int]& arcs, bint blocked) noexcept nogil:
    cdef size_t k
    for k in range(arcs.size()):
        search.blocked[search.graph.identity[search.graph.head[arcs[k]]]] = blocked


cdef int confine(Search search, Classes* classes, int k) except -1 nogil:
    cdef Class own = classes.all[k]
    search.prefix.clear()
    search.banned.clear()
    if own.path >= 0:
        search.prefix.assign(classes.paths[own.path].begin(), classes.paths[own.path].begin() + own.length)
    while k >= 0 and classes.all[k].path >= 0:
        search.banned.push_back(classes.paths[classes.all[k].path][own.length])
        k = classes.all[k].wider
    block(search, search.prefix, True)
    return 0


cdef int split(Search search, Classes* classes, int k, double least, double threshold) except -1 nogil:
    """Add a class for each place at which a path of class `k` can leave its best one."""
    cdef Class own = classes.all[k]
    cdef const vector[int]* path = &classes.paths[own.best]
    cdef int length, arc, label = 0
    cdef double bound
    search.reset()
    for length in range(<int>path.size()):
        arc = path[0][length]
        if length >= own.length:
            search.banned.push_back(arc)
            bound = max(least, best_other_way(search, search.graph, label, search.graph.tail[arc]))
            search.banned.clear()
            if bound < threshold:
                classes.queue.push(Keyed(-bound, classes.all.size()))
                classes.all.push_back(Class(own.best, length, k if length == own.length else -1, -1))
        if search.try_arc(label, arc) == INFINITY:  # the watch has halted
            break
        label = search.keep()
        search.blocked[search.graph.identity[search.graph.head[arc]]] = True
    block(search, path[0], False)
    return 0


cdef double best_other_way(Search search, Graph graph, int label, int node) noexcept nogil:
    cdef Adjacency* out = &graph.leaving[FORWARD]
    cdef double least = INFINITY
    cdef int k, arc, other
    cdef bint is_open
    for k in range(out.start[node], out.start[node + 1]):
        arc = out.arcs[k]
        is_open = not search.blocked[graph.identity[graph.head[arc]]]
        for other in search.banned:
            is_open &= other != arc
        if is_open:
            least = min(least, search.try_arc(label, arc))
    return least
