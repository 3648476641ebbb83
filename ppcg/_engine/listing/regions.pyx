# distutils: language = c++
"""Lists paths where cycles pay: by the depth-first listing, with fresh bounds wherever it stalls.

The completion bounds do not know which nodes a prefix has used up, so below some prefixes the listing
wanders. Then what it has not yet searched is split into regions, and each is solved as a problem of its own.
"""

from libc.math cimport INFINITY
from libcpp.vector cimport vector

from ..chores cimport ARC, halts_if_large, spend_on_arcs
from ..native cimport Heap, Keyed
from ..preprocessing.graph cimport BACKWARD, FORWARD, Adjacency, Graph
from ..watch cimport RUNNING
from .depth_first cimport Listing

cdef size_t LEAST_PATIENCE = 200_000


cdef struct Region:
    vector[int] prefix
    vector[int] next_arcs  # of which one follows it; all, for the whole graph


cdef int list_by_regions(Solver solver) except -1 nogil:
    """Fill the solver's pool. Returns whether the list is complete; `solver.bound` holds for all paths."""
    cdef vector[double] costs = solver.pool.cost
    cdef vector[Region] regions
    cdef Heap queue
    cdef double least = -INFINITY
    cdef size_t k, patience, length
    cdef bint may_split = solver.rules.total and not solver.graph.has_repeatable
    regions.resize(1)
    queue.push(Keyed(INFINITY, 0))
    while not queue.empty() and solver.pool.wants(-queue.top().first):
        k = queue.top().second
        queue.pop()
        spend_on_arcs(solver.graph, ARC, 2 * costs.size())
        confine(solver.graph, &regions[k], costs, solver.pool.cost)
        solver.heuristics.local_search.loaded = False
        if halts_if_large(solver.graph):
            solver.proven = False
            break
        solver.begin(False)
        solver.run(INFINITY, False)
        least = least if k else solver.bound
        if not solver.proven:
            break
        if solver.relaxation.walks.empty():
            continue
        length = solver.relaxation.walks[0].arcs.size()
        solver.sharpen_bounds()
        # Splitting costs a solve for each arc of a path, so the listing may wander for about that long.
        patience = LEAST_PATIENCE + length * (solver.work + costs.size())
        patience = patience if solver.options.patience else 20
        solver.listing.run(patience if may_split else <size_t>-1)
        solver.proven = solver.watch.halt == RUNNING
        if not solver.proven:
            break
        add_the_rest(solver.listing, regions, queue)
    solver.pool.cost.swap(costs)
    solver.bound = least
    return solver.proven


cdef int confine(
    Graph graph, Region* region, const vector[double]& costs, vector[double]& left
) except -1 nogil:
    """Leave the costs of the arcs that the region's paths may use."""
    cdef int arc
    left.assign(costs.begin(), costs.end())
    if region.next_arcs.empty():
        return 0
    for arc in region.prefix:
        shut(graph, FORWARD, graph.tail[arc], left)
        shut(graph, BACKWARD, graph.head[arc], left)
        left[arc] = costs[arc]
    shut(graph, FORWARD, graph.tail[region.next_arcs[0]], left)
    for arc in region.next_arcs:
        left[arc] = costs[arc]
    return 0


cdef void shut(Graph graph, int direction, int node, vector[double]& costs) noexcept nogil:
    cdef Adjacency* leaving = &graph.leaving[direction]
    cdef int k
    for k in range(leaving.start[node], leaving.start[node + 1]):
        costs[leaving.arcs[k]] = INFINITY


cdef int add_the_rest(Listing listing, vector[Region]& regions, Heap& queue) except -1 nogil:
    """A region for each depth at which the listing still had choices."""
    cdef size_t k, depth
    for depth in range(listing.arcs.size() + 1):
        if listing.choices[depth].empty():
            continue
        queue.push(Keyed(listing.choices[depth].back().first, regions.size()))
        regions.resize(regions.size() + 1)
        regions.back().prefix.assign(listing.arcs.begin(), listing.arcs.begin() + depth)
        for k in range(listing.choices[depth].size()):
            regions.back().next_arcs.push_back(listing.choices[depth][k].second)
    return 0
