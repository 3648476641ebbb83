# distutils: language = c++
"""The subset-row cuts of a master problem."""

cimport cython
from libc.stdint cimport uint64_t

from .carried cimport price_of


@cython.final
cdef class SubsetRows(Kind):
    """Each row charges its penalty on every second visit to its members, and its flag says that the visits so
    far are odd. Leaving the row's memory forgets an odd visit.
    """

    def __init__(self):
        self.two_way = True

    cdef int load(
        self, const uint8_t[:, ::1] members, const uint8_t[:, ::1] memory, const double[::1] penalties
    ) except -1:
        cdef Py_ssize_t row, v, place, n = members.shape[1]
        cdef uint64_t bit
        cdef Slot none
        none.bits = 0
        self.num_flag_words = (members.shape[0] + 63) // 64
        self.members.assign(n * self.num_flag_words, none)
        self.kept.assign(n * self.num_flag_words, none)
        self.flag_prices.clear()
        for row in range(members.shape[0]):
            self.flag_prices.push_back(penalties[row])
            bit = (<uint64_t>1) << (row & 63)
            for v in range(n):
                place = v * self.num_flag_words + (row >> 6)
                if members[row, v]:
                    self.members[place].bits |= bit
                if members[row, v] or memory[row, v]:
                    self.kept[place].bits |= bit
        return 0

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef size_t w, words = self.num_flag_words
        cdef const Slot* members = self.members.data() + node * words
        for w in range(words):
            after[w].bits = before[w].bits & self.kept[node * words + w].bits ^ members[w].bits
        return price_of(self.flag_prices.data(), before, members, words, 0)
