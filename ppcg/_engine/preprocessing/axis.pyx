# distutils: language = c++
"""The resource along which labels advance, and its division into the cells of the bound tables."""

cimport cython
from libc.math cimport INFINITY, fabs

from .graph cimport BACKWARD, FORWARD, least_value, most_value

cdef size_t MOST_LIGHT_NODES = 12
cdef double CELLS_PER_NODE = 256
cdef double CELLS_PER_STEP = 16  # finer cells than this tighten the bounds too little
cdef double MOST_CELLS = 2e6


cdef inline bint is_entered(Graph graph, int node) noexcept nogil:
    return graph.leaving[BACKWARD].start[node + 1] > graph.leaving[BACKWARD].start[node]


cdef double mean_width(Graph graph, const Resource* resource) noexcept nogil:
    cdef double total = 0
    cdef int v, count = 0
    for v in range(graph.num_nodes):
        if is_entered(graph, v):
            total += max(resource.upper[v] - resource.lower[v], 0.0)
            count += 1
    return total / max(count, 1)


cdef double lost_in_rounding(Graph graph, const Resource* resource) noexcept nogil:
    """An arc that uses no more than this may leave a value as it was."""
    cdef double largest = 0
    cdef int v
    for v in range(graph.num_nodes):
        if is_entered(graph, v):
            largest = max(largest, fabs(resource.lower[v]), fabs(resource.upper[v]))
    return 1e-15 * largest


cdef double mean_step(Graph graph, const Resource* resource) except? -1 nogil:
    """The mean over the nodes of the least that it takes to come from another inner node."""
    cdef vector[double] least_into
    cdef double least, total = 0
    cdef int arc, count = 0
    least_into.assign(graph.num_nodes, INFINITY)
    for arc in graph.leaving[FORWARD].arcs:
        if graph.tail[arc] != graph.source:
            least_into[graph.head[arc]] = min(least_into[graph.head[arc]], resource.use[arc])
    for least in least_into:
        if least < INFINITY:
            total += least
            count += 1
    return total / max(count, 1)


cdef size_t most_light_nodes(Graph graph) noexcept nogil:
    """A resource that most of the nodes do not consume orders no labels, however tight it looks."""
    cdef size_t entered = 0
    cdef int v
    for v in range(graph.num_nodes):
        entered += is_entered(graph, v)
    return min(MOST_LIGHT_NODES, entered // 2)


@cython.final
cdef class Axis:
    """A walk may repeat nodes, so only a resource that every cycle consumes can make the search end.

    A few nodes on cycles that consume next to nothing are tolerated: these light nodes remember each other.
    Without such a resource, the axis is the number of arcs.
    """

    cdef int choose(self, Graph graph, bint elementary) except -1 nogil:
        cdef Resource* resource
        cdef vector[int] light_nodes
        cdef double width, step, steps, light, fewest_steps = INFINITY
        cdef size_t most_light = most_light_nodes(graph) if elementary else 0
        cdef int r
        self.resource = -1
        for r in range(<int>graph.resources.size()):
            resource = &graph.resources[r]
            width = mean_width(graph, resource)
            if not resource.rising or not width < 1e200:
                continue
            step = mean_step(graph, resource)
            # One that has no room and is never consumed comes last, not first.
            steps = (width if width or step else 1e200) / max(step, 1e-100)
            if steps >= fewest_steps:
                continue
            # An ng-route may circle as its sets allow, so there no node can be made to remember more.
            light = width / (2 * graph.num_nodes) if elementary else width * 1e-6
            for _ in range(3 if elementary else 1):
                self.find_light_nodes(graph, resource, max(light, lost_in_rounding(graph, resource)))
                if self.light_nodes.size() <= most_light:
                    self.resource, fewest_steps = r, steps
                    light_nodes = self.light_nodes
                    break
                light /= 4
        self.light_nodes = light_nodes
        self.counts_arcs = self.resource < 0
        if self.counts_arcs:
            self.add_arc_count(graph)
        self.cut_into_cells(graph)
        self.check(graph)
        return 0

    cdef void check(self, Graph graph) noexcept nogil:
        """What the sweeps rely on, when they index levels and cells without a test."""
        cdef const Span* ahead
        cdef const Span* back
        cdef int v, arc
        for arc in graph.leaving[FORWARD].arcs:
            expect(graph.resources[self.resource].use[arc] >= 0, "an axis that never falls")
        for v in range(graph.num_nodes):
            ahead, back = &self.spans[FORWARD][v], &self.spans[BACKWARD][v]
            if ahead.least <= ahead.most:
                expect(self.low <= ahead.least and ahead.most <= self.high, "windows within the axis")
                expect(back.least == -ahead.most and back.most == -ahead.least, "one window for both ways")

    cdef int find_light_nodes(self, Graph graph, const Resource* resource, double light) except -1 nogil:
        """Peel off the nodes that no light arc enters or leaves; all cycles of light arcs lie in the rest."""
        cdef vector[int] arcs
        cdef vector[char] sides
        cdef size_t k, kept
        cdef int a, v
        for a in graph.leaving[FORWARD].arcs:
            if resource.use[a] <= light:
                arcs.push_back(a)
        while True:
            sides.assign(graph.num_nodes, 0)
            for a in arcs:
                sides[graph.tail[a]] |= 1
                sides[graph.head[a]] |= 2
            kept = 0
            for k in range(arcs.size()):
                a = arcs[k]
                if sides[graph.tail[a]] == 3 and sides[graph.head[a]] == 3:
                    arcs[kept] = a
                    kept += 1
            # Stopping early on a long chain leaves too many nodes, which is safe.
            if kept == arcs.size() or (kept > 4096 and kept > 0.99 * arcs.size()):
                break
            arcs.resize(kept)
        self.light_nodes.clear()
        for v in range(graph.num_nodes):
            if sides[v] == 3:
                self.light_nodes.push_back(v)
        return 0

    cdef int add_arc_count(self, Graph graph) except -1 nogil:
        cdef int v, most = 0
        cdef Resource hops
        for v in range(graph.num_nodes):
            most += is_entered(graph, v)
        most = graph.most_arcs if graph.has_repeatable else most
        hops.row = -1
        hops.rising = hops.plain = hops.whole = True
        hops.use.assign(graph.num_arcs, 1)
        hops.lower.assign(graph.num_nodes, -most / 2.0)  # centred, in case the problem is symmetric
        hops.upper.assign(graph.num_nodes, most / 2.0)
        self.resource = graph.resources.size()
        graph.resources.push_back(hops)
        return 0

    cdef int cut_into_cells(self, Graph graph) except -1 nogil:
        cdef Resource* resource = &graph.resources[self.resource]
        cdef double width = mean_width(graph, resource)
        cdef double cells = max(min(CELLS_PER_NODE, MOST_CELLS / graph.num_nodes), 1.0)
        cdef int direction, v
        cdef Span* span
        self.low = resource.lower[graph.source]
        self.high = self.low
        for v in range(graph.num_nodes):
            if is_entered(graph, v):
                self.low = min(self.low, resource.lower[v])
                self.high = max(self.high, resource.upper[v])
        self.step = mean_step(graph, resource)
        self.exact = resource.whole and width <= cells
        self.cells_per_unit = 1 if self.exact or width < 1e-100 else cells / width
        if not self.exact and self.step > 0:
            self.cells_per_unit = min(self.cells_per_unit, CELLS_PER_STEP / self.step)
        for direction in range(2):
            self.spans[direction].resize(graph.num_nodes)
            self.num_cells = 0
            for v in range(graph.num_nodes):
                span = &self.spans[direction][v]
                span.least = least_value(resource, direction, v)
                span.most = most_value(resource, direction, v)
                if v == graph.source:
                    span.most = span.least if direction == FORWARD else span.most
                    span.least = span.most
                elif not is_entered(graph, v) or span.most < span.least:
                    span.least, span.most = 1e300, -1e300
                # The margin keeps a whole value in its cell despite rounding.
                span.origin = span.least - 0.01 / self.cells_per_unit
                span.first_cell = self.num_cells
                span.num_cells = 1
                if span.least <= span.most:
                    span.num_cells += cell_of(span, self.cells_per_unit, span.most) - span.first_cell
                self.num_cells += span.num_cells
        return 0
