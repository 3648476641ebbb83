# distutils: language = c++
"""Branching on pairs of nodes: a path visits both or neither, or it does not visit both."""

cimport cython
from libc.math cimport INFINITY

from .kind cimport Slot

cdef enum:
    FIRST_ALONE
    SECOND_ALONE
    NEITHER
    CASES


@cython.final
cdef class RyanFoster(Kind):
    """For each pair, a label has a flag for each case that the rest of its path may not be: that it visits
    the first node alone, the second alone, or neither. So a label that rules out fewer cases is the better.
    """

    def __init__(self, together, apart, int num_nodes, int target):
        cdef size_t k, side, node
        cdef uint64_t bit
        pairs = [] if together is None else [(pair, True) for pair in together.tolist()]
        pairs += [] if apart is None else [(pair, False) for pair in apart.tolist()]
        self.two_way, self.target, self.words = True, target, (len(pairs) + 63) // 64
        self.num_flag_words = CASES * self.words
        self.flag_prices.assign(64 * self.num_flag_words, INFINITY)
        self.is_together.assign(self.words, 0)
        self.is_apart.assign(self.words, 0)
        self.ends.assign(2 * <size_t>num_nodes * self.words, 0)
        for k, (pair, is_together) in enumerate(pairs):
            bit = (<uint64_t>1) << (k & 63)
            if is_together:
                self.is_together[k >> 6] |= bit
            else:
                self.is_apart[k >> 6] |= bit
            for side, node in enumerate(pair):
                self.ends[2 * (node * self.words + (k >> 6)) + side] |= bit

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        cdef int w
        for w in range(self.words):
            state[CASES * w + FIRST_ALONE].bits = state[CASES * w + SECOND_ALONE].bits = self.is_together[w]

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef const uint64_t* ends = self.ends.data() + 2 * <size_t>node * self.words
        cdef uint64_t first, second, together, apart, no_first, no_second
        cdef int w
        for w in range(self.words):
            first, second = ends[2 * w], ends[2 * w + 1]
            together, apart = self.is_together[w], self.is_apart[w]
            no_first, no_second = before[FIRST_ALONE].bits, before[SECOND_ALONE].bits
            if apart & (first & no_first | second & no_second):
                return INFINITY
            after[FIRST_ALONE].bits = no_first & ~(second & together) | second & apart
            after[SECOND_ALONE].bits = no_second & ~(first & together) | first & apart
            after[NEITHER].bits = (after[FIRST_ALONE].bits ^ after[SECOND_ALONE].bits) & together
            if node == self.target and after[NEITHER].bits:
                return INFINITY
            before, after = before + CASES, after + CASES
        return 0

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        """The case that the forward half is."""
        cdef uint64_t no_first, no_second, together, apart
        cdef int w
        for w in range(self.words):
            no_first, no_second = before[FIRST_ALONE].bits, before[SECOND_ALONE].bits
            together, apart = self.is_together[w], self.is_apart[w]
            half[FIRST_ALONE].bits = no_first & ~no_second & together | no_second & apart
            half[SECOND_ALONE].bits = no_second & ~no_first & together | no_first & apart
            half[NEITHER].bits = no_first & no_second & together
            before, half = before + CASES, half + CASES
