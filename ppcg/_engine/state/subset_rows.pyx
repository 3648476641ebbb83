# distutils: language = c++
"""The rank-1 cuts of a master problem. Leaving a row's memory forgets what a path has towards its penalty."""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from .carried cimport exceeds, price_of, price_of_word


cdef list kinds_of_cuts(cuts, int num_nodes):
    if not cuts.weights.shape == cuts.memory.shape == (len(cuts.penalties), num_nodes):
        raise ValueError("cuts need one entry per row and node")
    halves = cuts.divisors == 2
    return [kind(cuts, rows) for kind, rows in ((SubsetRows, halves), (WeightedRows, ~halves)) if rows.any()]


cdef vector[Slot] sliced(numbers, int bits) except *:
    """Of rows x columns: for each column, and then each 64 rows, a word for each bit from the lowest."""
    cdef const int[:, :] values = np.asarray(numbers, np.int32)
    cdef Py_ssize_t row, column, bit, words = (values.shape[0] + 63) // 64
    cdef vector[Slot] slots = vector[Slot](values.shape[1] * words * bits)
    cdef uint64_t value
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            value = values[row, column]
            for bit in range(bits if value else 0):
                slots[(column * words + (row >> 6)) * bits + bit].bits |= (value >> bit & 1) << (row & 63)
    return slots


@cython.final
cdef class SubsetRows(Kind):
    """Rows with the divisor 2. A row's flag says that the visits so far are odd."""

    def __init__(self, cuts, rows):
        self.two_way = True
        self.flag_prices = cuts.penalties[rows].tolist()
        self.num_flag_words = (self.flag_prices.size() + 63) // 64
        self.members, self.kept = sliced(cuts.weights[rows], 1), sliced(cuts.memory[rows], 1)

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef size_t w, words = self.num_flag_words
        cdef const Slot* members = self.members.data() + node * words
        for w in range(words):
            after[w].bits = before[w].bits & self.kept[node * words + w].bits ^ members[w].bits
        return price_of(self.flag_prices.data(), before, members, words)


@cython.final
cdef class WeightedRows(Kind):
    """Rows with any divisor. A row's counter is the remainder so far, and 64 of them are added at once."""

    def __init__(self, cuts, rows):
        largest = cuts.divisors[rows] - 1
        self.two_way = True
        self.counter_bits = int(largest.max()).bit_length()
        self.flag_prices = cuts.penalties[rows].tolist()
        self.num_flag_words = (self.flag_prices.size() + 63) // 64 * self.counter_bits
        self.weights, self.kept = sliced(cuts.weights[rows], self.counter_bits), sliced(cuts.memory[rows], 1)
        self.largest = sliced(largest[:, None], self.counter_bits)

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef size_t w, k, bits = self.counter_bits, words = self.num_flag_words // bits
        cdef const Slot* weights = self.weights.data() + <size_t>node * self.num_flag_words
        cdef uint64_t old, added, carry, passed, kept
        cdef double total = 0
        for w in range(words):
            kept, carry, passed = self.kept[node * words + w].bits, 0, 0
            for k in range(w * bits, (w + 1) * bits):
                old, added = before[k].bits & kept, weights[k].bits
                after[k].bits, carry = old ^ added ^ carry, old & added | carry & (old ^ added)
                passed = exceeds(after[k].bits, self.largest[k].bits, passed)
            passed |= carry
            if not passed:
                continue
            total += price_of_word(self.flag_prices.data() + 64 * w, passed)
            carry = 0
            for k in range(w * bits, (w + 1) * bits):  # the complement of d - 1 is minus d
                old, added = after[k].bits, ~self.largest[k].bits & passed
                after[k].bits, carry = old ^ added ^ carry, old & added | carry & (old ^ added)
        return total

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        """What each counter can still take without a penalty."""
        cdef size_t k
        cdef uint64_t most, used, borrow = 0
        for k in range(<size_t>self.num_flag_words):
            most, used = self.largest[k].bits, before[k].bits  # so no borrow passes from one word to the next
            half[k].bits, borrow = most ^ used ^ borrow, ~most & used | borrow & ~(most ^ used)
