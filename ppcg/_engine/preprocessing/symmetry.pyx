# distutils: language = c++
"""Finds problems in which a reversed path is as good as the path, so that one direction serves for both."""

from libc.math cimport INFINITY, ceil, fabs

from .graph cimport BACKWARD, FORWARD, Adjacency, Resource


cdef inline int mirrored(Graph graph, int node) noexcept nogil:
    return graph.target if node == graph.source else graph.source if node == graph.target else node


cdef int pair_arcs(Graph graph, vector[int]& reverse) except -1 nogil:
    """Whether each usable arc has exactly one reverse, with source and target swapped."""
    cdef Adjacency* out = &graph.leaving[FORWARD]
    cdef Adjacency* into = &graph.leaving[BACKWARD]
    cdef vector[int] arc_to
    cdef int u, v, k, a, image
    arc_to.assign(graph.num_nodes, -1)
    reverse.assign(graph.num_arcs, -1)
    for u in range(graph.num_nodes):
        image = mirrored(graph, u)
        if out.start[u + 1] - out.start[u] != into.start[image + 1] - into.start[image]:
            return False
        for k in range(out.start[u], out.start[u + 1]):
            arc_to[graph.head[out.arcs[k]]] = out.arcs[k]
        for k in range(into.start[image], into.start[image + 1]):
            a = into.arcs[k]
            v = mirrored(graph, graph.tail[a])
            if arc_to[v] < 0:
                return False
            reverse[a] = arc_to[v]
            arc_to[v] = -1
    for k in range(out.start[graph.num_nodes]):  # parallel arcs can pair up wrongly
        if reverse[reverse[out.arcs[k]]] != out.arcs[k]:
            return False
    return True


cdef int balance(
    Graph graph, vector[int]& reverse, vector[double]& values, vector[double]& shift
) except -1 nogil:
    """Move half of each node's share from its entering to its leaving arcs, which keeps path totals.

    Returns whether each arc then equals its reverse. If not, `values` is spoiled.
    """
    cdef Adjacency* out = &graph.leaving[FORWARD]
    cdef int k, a, b
    cdef double moved, size
    shift.assign(graph.num_nodes, 0)
    for k in range(out.start[graph.source], out.start[graph.source + 1]):
        a = out.arcs[k]
        if values[a] < INFINITY and values[reverse[a]] < INFINITY:
            shift[graph.head[a]] = (values[a] - values[reverse[a]]) / 2
    for k in range(out.start[graph.num_nodes]):
        a = out.arcs[k]
        b = reverse[a]
        if a >= b or (values[a] == INFINITY and values[b] == INFINITY):
            continue
        moved = shift[graph.tail[a]] - shift[graph.head[a]]
        size = fabs(values[a]) + fabs(shift[graph.tail[a]]) + fabs(shift[graph.head[a]])
        # Only a difference that rounding explains may be averaged away.
        if not fabs(values[a] + 2 * moved - values[b]) <= min(4e-15 * size, 1e-6):
            return False
        values[a] = values[b] = (values[a] + values[b]) / 2
    return True


cdef int mirror_graph(Graph graph, vector[int]& reverse) except -1 nogil:
    """If the arcs and resources are symmetric, restate the resources so that both directions agree.

    Values are centred on zero, which makes a forward value a backward one too.
    """
    cdef vector[Resource] restated
    cdef vector[double] shift
    cdef Resource* resource
    cdef size_t r
    cdef int v
    cdef double half, centre, early
    for r in range(graph.resources.size()):
        if not (graph.resources[r].rising and graph.resources[r].plain):
            return False
    if graph.has_copies or graph.leaving[FORWARD].arcs.empty() or not pair_arcs(graph, reverse):
        return False
    restated = graph.resources
    for r in range(restated.size()):
        resource = &restated[r]
        if not balance(graph, reverse, resource.use, shift):
            return False
        half = (resource.upper[graph.target] - resource.lower[graph.source]) / 2
        if half > 1e14:  # centring would round the consumption away
            return False
        centre = resource.lower[graph.source] + half
        for v in range(graph.num_nodes):
            resource.lower[v] -= shift[v] + centre
            # A window that was tightened over arcs which were then dropped can now open before the start.
            early = max(-half - resource.lower[v], 0.0)
            resource.lower[v] = max(resource.lower[v] + (ceil(early) if resource.whole else 0), -half)
        resource.lower[graph.source] = resource.lower[graph.target] = -half
        for v in range(graph.num_nodes):
            resource.upper[v] = -resource.lower[v]
    graph.resources.swap(restated)
    return True
