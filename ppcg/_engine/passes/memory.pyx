# distutils: language = c++
"""The nodes that a label remembers having visited."""

cimport cython


@cython.final
cdef class Memory:
    """The ng-sets. A walk may return to a node only by way of one that does not remember it.

    Only nodes that some node remembers get a bit, so labels stay short in large graphs.
    A `total` memory remembers everything everywhere, and has no marks. Only a repeatable node remembers
    another such node; in a memory that `defines_paths`, it always does.
    """

    def __init__(self, Graph graph, bint total=False, bint defines_paths=False):
        self.graph = graph
        self.total, self.defines_paths = total, defines_paths or total
        self.members.resize(graph.num_nodes)
        self.last_seen.assign(graph.num_nodes, 0)

    cdef int reset(self, const vector[int]& light_nodes) except -1 nogil:
        cdef size_t i, j
        for i in range(self.members.size()):
            self.members[i].clear()
        self.size = 0
        self.compiled = False
        for i in range(light_nodes.size()):
            for j in range(light_nodes.size()):
                self.remember(light_nodes[i], self.graph.identity[light_nodes[j]])
        return 0

    cdef bint remembers(self, int node, int identity) noexcept nogil:
        cdef int member
        if self.graph.repeatable[identity] and self.defines_paths:
            return self.graph.repeatable[node]
        for member in self.members[node]:
            if member == identity:
                return True
        return self.total or self.graph.identity[node] == identity

    cdef int remember(self, int node, int identity) except -1 nogil:
        if self.graph.repeatable[identity] > self.graph.repeatable[node]:
            return 0
        if not self.remembers(node, identity):
            self.members[node].push_back(identity)
            self.size += 1
            self.compiled = False
        return 0

    cdef int load(self, sets) except -1:
        """Add one collection of nodes per node."""
        for node, members in enumerate(sets):
            for member in members:
                if not (0 <= member < self.graph.num_nodes and node < self.graph.num_nodes):
                    raise ValueError("a memory names a node outside the network")
                self.remember(node, self.graph.identity[member])
        return 0

    cdef int cycle_start(self, const vector[int]& arcs, int end) noexcept nogil:
        """If arc `end` closes a cycle that this memory forbids, the cycle's first arc; otherwise -1.

        Call it for each arc of the walk in turn.
        """
        cdef const int* head = self.graph.head.data()
        cdef int k, identity = self.graph.identity[head[arcs[end]]], start = self.last_seen[identity]
        self.last_seen[identity] = end
        if start >= end or self.graph.identity[head[arcs[start]]] != identity:  # left by another walk
            return -1
        for k in range(start + 1, start + 1 if self.total and not self.graph.repeatable[identity] else end):
            if not self.remembers(head[arcs[k]], identity):
                return -1
        return start + 1

    cdef bint forbids(self, const vector[int]& arcs) noexcept nogil:
        cdef int end
        for end in range(<int>arcs.size()):
            if self.cycle_start(arcs, end) >= 0:
                return True
        return False

    cdef int learn(self, const vector[int]& arcs, Memory rules) except -1 nogil:
        """Grow just enough to forbid the walk's cycles that `rules` forbid. Returns whether it grew."""
        cdef const int* head = self.graph.head.data()
        cdef size_t size = self.size
        cdef int k, start, end
        for end in range(<int>arcs.size()):
            start = rules.cycle_start(arcs, end)
            for k in range(start, end if start >= 0 else start):
                self.remember(head[arcs[k]], self.graph.identity[head[arcs[end]]])
        return self.size > size

    cdef int compile(self) except -1 nogil:
        cdef size_t k, v, n = self.graph.num_nodes
        cdef int bit, identity, num_bits = 0
        cdef vector[int] bit_of, stations
        cdef MemoryBits* bits = &self.bits
        if self.compiled:
            return 0
        bit_of.assign(n, -1)
        for v in range(n):
            if self.total:
                bit_of[v] = v
                num_bits += 1
                if self.graph.repeatable[v]:
                    stations.push_back(v)
                continue
            for identity in self.members[v]:
                if bit_of[identity] < 0:
                    bit_of[identity] = num_bits
                    num_bits += 1
        bits.words = (num_bits + 63) // 64
        bits.own.assign(n * bits.words, 0)
        bits.kept.assign(n * bits.words, ~(<uint64_t>0) if self.total else 0)
        bits.shares_marks.resize(n)
        bits.mark.resize(0 if self.total else n * bits.words * 64)
        for v in range(n):
            bit = bit_of[self.graph.identity[v]]
            if bit >= 0:
                bits.own[v * bits.words + (bit >> 6)] = (<uint64_t>1) << (bit & 63)
            if self.total:
                for k in range(0 if self.graph.repeatable[v] else stations.size()):
                    bits.kept[v * bits.words + (stations[k] >> 6)] &= ~((<uint64_t>1) << (stations[k] & 63))
                continue
            bits.shares_marks[v] = self.members[v].size() > 32
            for k in range(self.members[v].size()):
                bit = bit_of[self.members[v][k]]
                bits.kept[v * bits.words + (bit >> 6)] |= (<uint64_t>1) << (bit & 63)
                bits.mark[v * bits.words * 64 + bit] = k & 31
        self.compiled = True
        return 0
