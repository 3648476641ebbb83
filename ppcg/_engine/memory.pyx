# distutils: language = c++
"""What a label carries in bits: the nodes it remembers, and the subset rows it has visited an odd time."""

cimport cython


@cython.final
cdef class Memory:
    """The ng-sets. A walk may return to a node only by way of one that does not remember it.

    Only nodes that some node remembers get a bit, so labels stay short in large graphs.
    A `total` memory remembers everything everywhere, and has no marks.
    """

    def __init__(self, Graph graph, bint total=False):
        self.graph = graph
        self.total = total

    cdef int reset(self, const vector[int]& light_nodes) except -1 nogil:
        cdef size_t i, j
        self.members.resize(self.graph.num_nodes)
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
        for member in self.members[node]:
            if member == identity:
                return True
        return self.graph.identity[node] == identity

    cdef int remember(self, int node, int identity) except -1 nogil:
        if not self.remembers(node, identity):
            self.members[node].push_back(identity)
            self.size += 1
            self.compiled = False
        return 0

    cdef int compile(self) except -1 nogil:
        cdef size_t k, v, n = self.graph.num_nodes
        cdef int bit, identity, num_bits = 0
        cdef vector[int] bit_of
        cdef MemoryBits* bits = &self.bits
        if self.compiled:
            return 0
        bit_of.assign(n, -1)
        for v in range(n):
            if self.total:
                bit_of[v] = v
                num_bits += 1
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
                continue
            bits.shares_marks[v] = self.members[v].size() > 32
            for k in range(self.members[v].size()):
                bit = bit_of[self.members[v][k]]
                bits.kept[v * bits.words + (bit >> 6)] |= (<uint64_t>1) << (bit & 63)
                bits.mark[v * bits.words * 64 + bit] = k & 31
        self.compiled = True
        return 0


@cython.final
cdef class SubsetRows:
    """Each row charges its penalty on every second visit to its members.

    Leaving the row's memory forgets an odd visit.
    """

    cdef int load(
        self, const uint8_t[:, ::1] members, const uint8_t[:, ::1] memory, const double[::1] penalties
    ) except -1:
        cdef Py_ssize_t row, v, place, n = members.shape[1]
        cdef uint64_t bit
        self.words = (members.shape[0] + 63) // 64
        self.members.assign(n * self.words, 0)
        self.kept.assign(n * self.words, 0)
        self.penalties.clear()
        for row in range(members.shape[0]):
            self.penalties.push_back(penalties[row])
            bit = (<uint64_t>1) << (row & 63)
            for v in range(n):
                place = v * self.words + (row >> 6)
                if members[row, v]:
                    self.members[place] |= bit
                if members[row, v] or memory[row, v]:
                    self.kept[place] |= bit
        return 0
