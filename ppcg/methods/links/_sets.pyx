# distutils: language = c++
"""Finds the sets of nodes that subtour and blossom cuts are made of, in the support of a point."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy
from libcpp.vector cimport vector

import numpy as np

cdef double NEGLIGIBLE = 1e-9


@cython.final
cdef class _Flow:
    """Augmenting paths from one node to any sink, over edges that carry flow either way."""

    cdef vector[int] first, following, head, entered_by, queue, stamp
    cdef vector[double] residual
    cdef vector[char] is_sink
    cdef int now

    def __init__(self, int num_nodes):
        self.first.assign(num_nodes, -1)
        self.entered_by.resize(num_nodes)
        self.stamp.resize(num_nodes)
        self.is_sink.resize(num_nodes)
        self.queue.reserve(num_nodes)

    cdef int add(self, int u, int v, double capacity) except -1:
        for _ in range(2):
            self.following.push_back(self.first[u])
            self.first[u] = self.head.size()
            self.head.push_back(v)
            self.residual.push_back(capacity)
            u, v = v, u
        return 0

    cdef inline bint reached(self, int v) noexcept nogil:
        return self.stamp[v] == self.now

    cdef double push(self, int source, double enough) except -1 nogil:
        """Send flow until it is `enough` or is blocked; then `queue` is the source's side of the cut."""
        cdef double amount, total = 0
        cdef int v, end
        while total < enough:
            end = self.search(source)
            if end < 0:
                break
            amount, v = INFINITY, end
            while v != source:
                amount = min(amount, self.residual[self.entered_by[v]])
                v = self.head[self.entered_by[v] ^ 1]
            while end != source:
                self.residual[self.entered_by[end]] -= amount
                self.residual[self.entered_by[end] ^ 1] += amount
                end = self.head[self.entered_by[end] ^ 1]
            total += amount
        return total

    cdef int search(self, int source) except -2 nogil:
        cdef size_t done = 0
        cdef int arc, v
        self.now += 1
        self.stamp[source] = self.now
        self.queue.assign(1, source)
        while done < self.queue.size():
            arc = self.first[self.queue[done]]
            done += 1
            while arc >= 0:
                v = self.head[arc]
                if self.residual[arc] > NEGLIGIBLE and not self.reached(v):
                    self.stamp[v], self.entered_by[v] = self.now, arc
                    if self.is_sink[v]:
                        return v
                    self.queue.push_back(v)
                arc = self.following[arc]
        return -1

    cdef bint widen_cut(self) noexcept nogil:
        """Take the last cut's edges out of the way. Returns whether it had any."""
        cdef int arc, v
        cdef bint any_edge = False
        for v in self.queue:
            arc = self.first[v]
            while arc >= 0:
                if not self.reached(self.head[arc]):
                    self.residual[arc] += 2
                    any_edge = True
                arc = self.following[arc]
        return any_edge


cdef struct Edge:
    int u
    int v
    double flow


cdef inline int _root(vector[int]& group, int v) noexcept nogil:
    while group[v] != v:
        group[v] = group[group[v]]
        v = group[v]
    return v


cdef int _shrink(vector[Edge]& edges, vector[int]& group, int depot) except -1 nogil:
    """Merge two groups if each sends half of its flow to the other: a set gains by taking both."""
    cdef int n = group.size(), u, v, k
    cdef bint merged = True
    cdef vector[double] degree
    cdef vector[int] first, following, place
    cdef vector[Edge] joined
    cdef Edge edge
    while merged:
        degree.assign(n, 0)
        for edge in edges:
            degree[edge.u] += edge.flow
            degree[edge.v] += edge.flow
        merged = False
        for edge in edges:
            u, v = _root(group, edge.u), _root(group, edge.v)
            if u == v or u == depot or v == depot:
                continue
            if 2 * edge.flow > max(degree[u], degree[v]) - NEGLIGIBLE:
                group[v], merged = u, True
                degree[u] += degree[v] - 2 * edge.flow
        first.assign(n, -1)
        following.resize(edges.size())
        for k in range(<int>edges.size()):
            u, v = _root(group, edges[k].u), _root(group, edges[k].v)
            edges[k].u, edges[k].v = min(u, v), max(u, v)
            if u != v:
                following[k], first[edges[k].u] = first[edges[k].u], k
        joined.clear()
        place.assign(n, -1)
        for u in range(n):
            k = first[u]
            while k >= 0:
                v = edges[k].v
                if place[v] >= 0 and joined[place[v]].u == u:
                    joined[place[v]].flow += edges[k].flow
                    merged = True
                else:
                    place[v] = joined.size()
                    joined.push_back(edges[k])
                k = following[k]
        edges.swap(joined)
    for v in range(n):
        group[v] = _root(group, v)
    return 0


def thin_necks(
    const int[::1] tails,
    const int[::1] heads,
    const double[::1] flow,
    const double[::1] limits,
    const int[::1] anchors,
    int depot,
    int depth,
):
    """Sets without the depot whose flow across is below the limit of a node inside: flags, flows and nodes.

    `anchors` are the other nodes, by falling limit. The set that is furthest below is among those found. An
    anchor that is done becomes a sink, since its own set is no worse than any later one that holds it. Up to
    `depth` sets lie around each anchor, one beyond the other.
    """
    cdef int n = limits.shape[0], e, v, k, anchor, source
    cdef vector[Edge] edges
    cdef vector[int] group, found_anchors
    cdef vector[double] saved, across
    cdef vector[unsigned char] flags
    cdef Edge edge
    cdef double value
    cdef _Flow graph = _Flow(n)
    for e in range(tails.shape[0]):
        edges.push_back(Edge(tails[e], heads[e], flow[e]))
    for v in range(n):
        group.push_back(v)
    _shrink(edges, group, depot)
    for edge in edges:
        graph.add(edge.u, edge.v, edge.flow)
    graph.is_sink[depot] = True
    with nogil:
        for k in range(anchors.shape[0]):
            anchor, source = anchors[k], group[anchors[k]]
            if graph.is_sink[source]:
                continue
            # Earlier flows run between sinks, so they can stay.
            value = graph.push(source, limits[anchor])
            if value < limits[anchor]:
                saved = graph.residual
                for e in range(depth):
                    across.push_back(value)
                    found_anchors.push_back(anchor)
                    for v in range(n):
                        flags.push_back(graph.reached(group[v]))
                    if e + 1 == depth or not graph.widen_cut():
                        break
                    value += graph.push(source, limits[anchor] - value)
                    if value >= limits[anchor]:
                        break
                graph.residual.swap(saved)
            graph.is_sink[source] = True
    return _as_sets(flags, n), np.array(across), np.array(found_anchors, np.int32)


def odd_handles(int n, const int[::1] tails, const int[::1] heads, const double[::1] flow, double limit):
    """Sets whose links across are less than `limit` away from an odd number of whole links, as in Letchford,
    Reinelt and Theis. Returns flags, those distances, and for each set the link that makes the number odd by
    being rounded the far way, or -1.
    """
    cdef _Flow graph = _Flow(n)
    cdef vector[int] parent, members, flipped
    cdef vector[char] odd
    cdef vector[double] capacity, distances
    cdef vector[unsigned char] flags
    cdef int e, v, k, start, source, sink, arc, flip
    cdef double value, least
    cdef bint is_odd
    cdef vector[int] link_of
    odd.resize(n)
    for e in range(tails.shape[0]):
        if flow[e] > 0.5:
            odd[tails[e]] ^= 1
            odd[heads[e]] ^= 1
        if flow[e] < 1 - 1e-6:
            graph.add(tails[e], heads[e], min(flow[e], 1 - flow[e]))
            link_of.push_back(e)
    capacity = graph.residual
    parent.assign(n, -1)
    with nogil:
        for start in range(n):
            if parent[start] >= 0 or graph.first[start] < 0:
                continue
            # First the whole component of fractional links, then the cuts of Gusfield's tree within it.
            graph.residual = capacity
            graph.search(start)
            members = graph.queue
            for v in members:
                parent[v] = start
            for k in range(<int>members.size()):
                source, sink, value = members[k], parent[members[k]], 0
                if k:
                    graph.residual = capacity
                    graph.is_sink[sink] = True
                    value = graph.push(source, limit)
                    graph.is_sink[sink] = False
                    if value >= limit:
                        continue
                is_odd, least, flip = False, INFINITY, -1
                for v in graph.queue:
                    is_odd ^= odd[v]
                    if k and parent[v] == sink:
                        parent[v] = source
                    arc = graph.first[v]
                    while arc >= 0:
                        e = link_of[arc >> 1]
                        if not graph.reached(graph.head[arc]) and fabs(1 - 2 * flow[e]) < least:
                            least, flip = fabs(1 - 2 * flow[e]), e
                        arc = graph.following[arc]
                if not is_odd:
                    value += least
                if value < limit and graph.queue.size() > 2:
                    distances.push_back(value)
                    flipped.push_back(-1 if is_odd else flip)
                    for v in range(n):
                        flags.push_back(graph.reached(v))
    return _as_sets(flags, n), np.array(distances), np.array(flipped, np.int32)


cdef object _as_sets(vector[unsigned char]& flags, int n):
    sets = np.empty((flags.size() // n, n), np.uint8)
    cdef unsigned char[:, ::1] view = sets
    if flags.size():
        memcpy(&view[0, 0], flags.data(), flags.size())
    return sets.view(bool)
