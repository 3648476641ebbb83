# distutils: language = c++
"""Completion bounds, and the arcs that they have not yet ruled out."""

cimport cython
from libc.math cimport INFINITY, floor

from ..chores cimport BOUND_TEST, CELL, spend
from ..preprocessing.axis cimport Span, cell_of
from ..preprocessing.graph cimport BACKWARD, FORWARD


@cython.final
cdef class Bounds:
    """`completion(direction)[cell]` is at most what it costs to finish a label in that cell.

    It need only hold for the paths that beat the cutoff, so the pruned labels of the other direction are
    enough to fill it, and it stays valid while memories grow and the cutoff falls.
    Within a node it never falls from one cell to the next. A symmetric problem has one table.
    """

    def __init__(self, Graph graph, Axis axis):
        self.graph = graph
        self.axis = axis
        self.levels = OpenLevels(graph, axis)

    cdef double* completion(self, int direction) noexcept nogil:
        return self.tables[FORWARD if self.symmetric else direction].data()

    cdef int forget(self) except -1 nogil:
        cdef int direction
        for direction in range(1 if self.symmetric else 2):
            self.tables[direction].assign(self.axis.num_cells, -INFINITY)
        self.relax_by(0)
        return 0

    cdef void relax_by(self, double amount) noexcept nogil:
        """Keep the tables valid when no path's cost falls by more than `amount`."""
        cdef int direction, cell, end
        cdef double* table
        cdef Span* span
        for direction in range(1 if self.symmetric else 2):
            table = self.tables[direction].data()
            for cell in range(self.axis.num_cells if amount else 0):
                table[cell] -= amount * (1 + 1e-12)  # the tables have rounding errors of that scale
            for end in range(2):
                span = &self.axis.spans[direction][self.graph.target if end else self.graph.source]
                for cell in range(span.first_cell, span.first_cell + span.num_cells):
                    table[cell] = 0

    cdef double* start_table(self, int direction) except NULL nogil:
        """Where the labels of the other direction note their costs, each in the last cell that it fits."""
        self.fresh[direction].assign(self.axis.num_cells, INFINITY)
        return self.fresh[direction].data()

    cdef void merge(self, int direction, double beyond) noexcept nogil:
        """Take over the fresh table for the cells above the value `beyond`, for which it is complete."""
        cdef double* table = self.completion(direction)
        cdef const double* fresh = self.fresh[direction].data()
        cdef Span* span
        cdef int v, cell, first
        cdef double least
        spend(self.graph.watch, CELL, self.axis.num_cells)
        for v in range(self.graph.num_nodes):
            span = &self.axis.spans[direction][v]
            if v == self.graph.source or v == self.graph.target or beyond >= span.most:
                continue
            first = span.first_cell
            if beyond >= span.least:
                first = cell_of(span, self.axis.cells_per_unit, beyond) + 1
            least = INFINITY
            for cell in range(span.first_cell + span.num_cells - 1, first - 1, -1):
                least = min(least, fresh[cell])
                table[cell] = max(table[cell], least)

    cdef bint can_beat(self, int arc, double cutoff) noexcept nogil:
        """Whether some cell of the tail and the cell that it leads to at the head sum to below `cutoff`."""
        cdef int tail = self.graph.tail[arc], head = self.graph.head[arc]
        cdef Span* here = &self.axis.spans[BACKWARD][tail]
        cdef Span* there = &self.axis.spans[FORWARD][head]
        cdef const double* before = self.completion(BACKWARD) + here.first_cell
        cdef const double* after = self.completion(FORWARD) + there.first_cell
        cdef double room = cutoff - self.cost[arc]
        if not before[0] + after[0] < room:
            return False
        # Cell c of the tail is reached no earlier than `latest` less c cells, and so leads to cell `top` - c.
        cdef double latest = -here.least + self.graph.resources[self.axis.resource].use[arc]
        cdef double place = floor((latest - there.origin) * self.axis.cells_per_unit) - (not self.axis.exact)
        cdef int top = <int>min(max(place, 0.0), 1e9)
        cdef int c, stop, first = max(0, top - there.num_cells + 1), last = min(top, here.num_cells - 1)
        while first <= last:
            stop = min(first + 7, last)
            if before[first] + after[top - stop] < room:
                for c in range(first, stop + 1):
                    if before[c] + after[top - c] < room:
                        return True
            first = stop + 1
        return False

    cdef void keep_arcs(self, const unsigned char* alive) noexcept nogil:
        cdef size_t kept = 0
        cdef int arc
        for arc in self.live:
            if alive[arc] or (self.symmetric and alive[self.reverse[arc]]):
                self.live[kept] = arc
                kept += 1
        self.live.erase(self.live.begin() + kept, self.live.end())

    cdef void keep_taken(self, const vector[char]& has_taken) noexcept nogil:
        """After a whole sweep: a label took each arc of each path that beats the cutoff."""
        if not has_taken.empty() and not self.symmetric:
            self.keep_arcs(<const unsigned char*>has_taken.data())

    cdef int eliminate_arcs(self, double cutoff) except -1 nogil:
        cdef vector[int] kept
        cdef int arc
        cdef size_t tests = 0
        kept.reserve(self.live.size())
        for arc in self.live:
            if self.symmetric and arc > self.reverse[arc]:
                continue
            tests += 1
            spend(self.graph.watch, BOUND_TEST, 1)
            if tests % 65536 == 0 and self.graph.watch.halted():
                return 0
            if self.can_beat(arc, cutoff):
                kept.push_back(arc)
                if self.symmetric and arc != self.reverse[arc]:
                    kept.push_back(self.reverse[arc])
        self.live.assign(kept.begin(), kept.end())
        return 0
