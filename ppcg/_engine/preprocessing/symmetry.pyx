# distutils: language = c++
"""Finds problems in which a reversed path is as good as the path, so that one direction serves for both."""

cimport cython
from libc.math cimport INFINITY, ceil, fabs

from ..chores cimport ARC, ARCS_PER_LOOK, FAR_ARC, spend_on_arcs
from .graph cimport BACKWARD, FORWARD, Adjacency


cdef inline int mirrored(Graph graph, int node) noexcept nogil:
    return graph.target if node == graph.source else graph.source if node == graph.target else node


cdef int find_shifts(
    Graph graph, const vector[int]& reverse, const vector[double]& values, Shifts* shifts
) except -1 nogil:
    """Along a tree of the open arcs from the source, since a node's own arc from there may be closed."""
    cdef Adjacency* out = &graph.leaving[FORWARD]
    cdef vector[int] queue = vector[int](1, graph.source)
    cdef size_t done = 0
    cdef int k, a, tail, head
    shifts.by_node.assign(graph.num_nodes, 0)
    shifts.sizes.assign(graph.num_nodes, -1)
    shifts.sizes[graph.source] = shifts.sizes[graph.target] = 0
    while done < queue.size() and queue.size() + 1 < <size_t>graph.num_nodes:
        tail, done = queue[done], done + 1
        spend_on_arcs(graph, ARC, out.start[tail + 1] - out.start[tail])
        for k in range(out.start[tail], out.start[tail + 1]):
            a = out.arcs[k]
            head = graph.head[a]
            if shifts.sizes[head] < 0 and values[a] < INFINITY and values[reverse[a]] < INFINITY:
                shifts.by_node[head] = shifts.by_node[tail] + (values[a] - values[reverse[a]]) / 2
                shifts.sizes[head] = shifts.sizes[tail] + fabs(shifts.by_node[head])
                shifts.sizes[head] += fabs(values[a]) if tail != graph.source else 0
                queue.push_back(head)
    return 0


cdef bint balance_some(
    Graph graph, const vector[int]& reverse, vector[double]& values, const Shifts* shifts, size_t first
) noexcept nogil:
    """As `balance`, for one stretch of the usable arcs."""
    cdef Adjacency* out = &graph.leaving[FORWARD]
    cdef size_t k, end = min(first + ARCS_PER_LOOK, out.arcs.size())
    cdef int a, b, tail, head
    cdef double moved, size
    for k in range(first, end):
        a = out.arcs[k]
        b = reverse[a]
        if a >= b or (values[a] == INFINITY and values[b] == INFINITY):
            continue
        tail, head = graph.tail[a], graph.head[a]
        if shifts.sizes[tail] < 0 or shifts.sizes[head] < 0:  # out of reach, unless by a one-way arc
            if values[a] == INFINITY or values[b] == INFINITY:
                return False
            values[a] = values[b] = (values[a] + values[b]) / 2
            continue
        moved = shifts.by_node[tail] - shifts.by_node[head]
        size = fabs(values[a]) + shifts.sizes[tail] + shifts.sizes[head]
        # Only a difference that rounding explains may be averaged away.
        if not fabs(values[a] + 2 * moved - values[b]) <= min(4e-15 * size, 1e-6):
            return False
        values[a] = values[b] = (values[a] + values[b]) / 2
    spend_on_arcs(graph, FAR_ARC, (end - first) // 2)
    return True


cdef int balance(Graph graph, const vector[int]& reverse, vector[double]& values) except -1 nogil:
    """Move half of each node's share from its entering to its leaving arcs, which keeps path totals.

    Returns whether each arc then equals its reverse. If not, or if the watch halts, `values` is spoiled.
    """
    cdef Shifts shifts
    cdef size_t first = 0
    find_shifts(graph, reverse, values, &shifts)
    while first < graph.leaving[FORWARD].arcs.size():
        if (first and graph.watch.halted()) or not balance_some(graph, reverse, values, &shifts, first):
            return False
        first += ARCS_PER_LOOK
    return True


@cython.final
cdef class Mirror:
    """If the arcs and resources are symmetric, it restates the resources so that both directions agree.

    Values are centred on zero, which makes a forward value a backward one too.
    """

    def __init__(self, Graph graph):
        self.graph = graph

    cdef bint look(self) except -1:
        """Go on until the watch halts. Returns whether `is_found` is settled."""
        steps, self.steps_left = self.steps_left or self.steps(), None  # after an error it starts anew
        for _ in steps:
            if self.graph.watch.halted():
                self.steps_left = steps
                return False
        self.steps_left = iter(())
        self.restated.clear()
        if not self.is_found:
            self.reverse.clear()
            self.reverse.shrink_to_fit()
        return True

    def steps(self):
        """It pauses only in a large graph, and changes the graph only in its last step."""
        cdef Graph graph = self.graph
        cdef size_t r, first = 0, count = graph.leaving[FORWARD].arcs.size()
        cdef int node
        for r in range(graph.resources.size()):
            if not (graph.resources[r].rising and graph.resources[r].plain):
                return
        if graph.has_copies or not count:
            return
        self.arc_to.assign(graph.num_nodes, -1)
        self.reverse.assign(graph.num_arcs, -1)
        for node in range(graph.num_nodes):
            if not self.pair_arcs(node):
                return
            if <size_t>graph.leaving[FORWARD].start[node + 1] > first + ARCS_PER_LOOK:
                first += ARCS_PER_LOOK
                yield
        if not self.are_paired():
            return
        self.restated.resize(graph.resources.size())
        for r in range(graph.resources.size()):
            if count > ARCS_PER_LOOK:
                yield
            self.restated[r] = graph.resources[r]
            spend_on_arcs(graph, ARC, count)
            find_shifts(graph, self.reverse, self.restated[r].use, &self.shifts)
            for first in range(0, count, ARCS_PER_LOOK):
                if count > ARCS_PER_LOOK:
                    yield
                if not balance_some(graph, self.reverse, self.restated[r].use, &self.shifts, first):
                    return
            if not self.centre(&self.restated[r]):
                return
        graph.resources.swap(self.restated)
        self.is_found = True

    cdef bint pair_arcs(self, int node) noexcept nogil:
        """Whether each usable arc out of `node` has exactly one reverse, with source and target swapped."""
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef Adjacency* into = &self.graph.leaving[BACKWARD]
        cdef int v, k, image = mirrored(self.graph, node), degree = out.start[node + 1] - out.start[node]
        if degree != into.start[image + 1] - into.start[image]:
            return False
        spend_on_arcs(self.graph, FAR_ARC, degree)
        for k in range(out.start[node], out.start[node + 1]):
            self.arc_to[self.graph.head[out.arcs[k]]] = out.arcs[k]
        for k in range(into.start[image], into.start[image + 1]):
            v = mirrored(self.graph, self.graph.tail[into.arcs[k]])
            if self.arc_to[v] < 0:
                return False
            self.reverse[self.arc_to[v]] = into.arcs[k]
            self.arc_to[v] = -1
        return True

    cdef bint are_paired(self) noexcept nogil:
        """Parallel arcs can pair up wrongly."""
        cdef int arc
        spend_on_arcs(self.graph, FAR_ARC, self.graph.num_arcs // 2)
        for arc in self.graph.leaving[FORWARD].arcs:
            if self.reverse[self.reverse[arc]] != arc:
                return False
        return True

    cdef bint centre(self, Resource* resource) noexcept nogil:
        """After its use was balanced. Returns whether that could be done."""
        cdef int v, source = self.graph.source, target = self.graph.target
        cdef double early, half = (resource.upper[target] - resource.lower[source]) / 2
        cdef double centre = resource.lower[source] + half
        if half > 1e14:  # centring would round the consumption away
            return False
        for v in range(self.graph.num_nodes):
            resource.lower[v] -= self.shifts.by_node[v] + centre
            # A window that was tightened over arcs which were then dropped can now open before the start.
            early = max(-half - resource.lower[v], 0.0)
            resource.lower[v] = max(resource.lower[v] + (ceil(early) if resource.whole else 0), -half)
        resource.lower[source] = resource.lower[target] = -half
        for v in range(self.graph.num_nodes):
            resource.upper[v] = -resource.lower[v]
        return True
