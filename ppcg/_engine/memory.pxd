cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from .graph cimport Graph
from .native cimport lowest_bit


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


@cython.final
cdef class SubsetRows:
    cdef int words
    cdef vector[uint64_t] members  # nodes x words
    cdef vector[uint64_t] kept  # nodes x words
    cdef vector[double] penalties

    cdef int load(
        self, const uint8_t[:, ::1] members, const uint8_t[:, ::1] memory, const double[::1] penalties
    ) except -1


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


cdef inline double penalty_of(
    SubsetRows rows, const uint64_t* odd, const uint64_t* other, uint64_t flip
) noexcept nogil:
    """The penalties of the rows that are in `odd` and in `other`; with `flip` all ones, not in `other`."""
    cdef double total = 0
    cdef uint64_t word
    cdef int w
    for w in range(rows.words):
        word = odd[w] & (other[w] ^ flip)
        while word:
            total += rows.penalties[64 * w + lowest_bit(word)]
            word &= word - 1
    return total


cdef inline double visit_rows(
    SubsetRows rows, size_t node, const uint64_t* odd, uint64_t* after
) noexcept nogil:
    """The penalty for going on to `node`. `after` receives the rows that are odd then, and may be `odd`."""
    cdef const uint64_t* members = rows.members.data() + node * rows.words
    cdef double penalty = penalty_of(rows, odd, members, 0)
    cdef int w
    for w in range(rows.words):
        after[w] = odd[w] & rows.kept[node * rows.words + w] ^ members[w]
    return penalty
