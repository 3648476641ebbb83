cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from ..native cimport lowest_bit
from ..preprocessing.graph cimport Graph


cdef struct MemoryBits:
    int words
    vector[uint64_t] own  # nodes x words
    vector[uint64_t] kept  # nodes x words, without the node's own bit
    vector[uint8_t] mark  # nodes x bits
    vector[char] shares_marks  # per node


@cython.final
cdef class Memory:
    cdef Graph graph
    cdef vector[vector[int]] members  # per node, the identities that it remembers
    cdef vector[int] last_seen  # per identity, a place in the walk at hand
    cdef size_t size
    cdef bint total
    cdef bint defines_paths
    cdef bint compiled
    cdef MemoryBits bits

    cdef int reset(self, const vector[int]& light_nodes) except -1 nogil
    cdef bint remembers(self, int node, int identity) noexcept nogil
    cdef int remember(self, int node, int identity) except -1 nogil
    cdef int load(self, sets) except -1
    cdef int cycle_start(self, const vector[int]& arcs, int end) noexcept nogil
    cdef bint forbids(self, const vector[int]& arcs) noexcept nogil
    cdef int learn(self, const vector[int]& arcs, Memory rules) except -1 nogil
    cdef int compile(self) except -1 nogil


cdef inline uint32_t marks_of(const MemoryBits* memory, int node, const uint64_t* visited) noexcept nogil:
    """Of the visited nodes, those that `node` remembers, in 32 bits. Beyond 32 members, some share a bit."""
    cdef const uint8_t* mark = memory.mark.data() + <size_t>node * memory.words * 64
    cdef const uint64_t* kept = memory.kept.data() + <size_t>node * memory.words
    cdef uint32_t marks = 0
    cdef uint64_t word
    cdef int w
    for w in range(memory.words):
        word = visited[w] & kept[w]
        while word:
            marks |= (<uint32_t>1) << mark[64 * w + lowest_bit(word)]
            word &= word - 1
    return marks


cdef inline bint may_visit(const MemoryBits* memory, size_t node, const uint64_t* visited) noexcept nogil:
    cdef size_t w, words = memory.words
    for w in range(words):
        if visited[w] & memory.own[node * words + w]:
            return False
    return True


cdef inline void visit(
    const MemoryBits* memory, size_t node, const uint64_t* before, uint64_t* after
) noexcept nogil:
    cdef size_t w, words = memory.words
    for w in range(words):
        after[w] = before[w] & memory.kept[node * words + w] | memory.own[node * words + w]


cdef inline bint remembers_no_more(
    const MemoryBits* memory, const uint64_t* visited, const uint64_t* other
) noexcept nogil:
    cdef int w
    for w in range(memory.words):
        if visited[w] & ~other[w]:
            return False
    return True


cdef inline bint remember_alike(
    const MemoryBits* memory, size_t node, const uint64_t* visited, const uint64_t* other
) noexcept nogil:
    """Whether `node` remembers another node that is in both."""
    cdef size_t w, words = memory.words
    for w in range(words):
        if visited[w] & other[w] & memory.kept[node * words + w]:
            return True
    return False


cdef inline bint remembers_only(
    const MemoryBits* memory, size_t node, const uint64_t* visited, size_t last
) noexcept nogil:
    """Whether `node` remembers none of these nodes but the `last`."""
    cdef size_t w, words = memory.words
    for w in range(words):
        if visited[w] & memory.kept[node * words + w] & ~memory.own[last * words + w]:
            return False
    return True
