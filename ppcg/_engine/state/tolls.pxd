# The prices of flags and counters in the form that `native.h` adds up, for eight labels at a time.

from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from ..native cimport Toll
from .carried cimport Carried, Part
from .kind cimport Kind, Slot


cdef inline int list_tolls(Carried* carried, vector[Toll]& tolls) except -1 nogil:
    """One for every 32 flags or counters."""
    cdef const Part* part
    cdef Toll toll
    cdef size_t p, first, count, bit, choice
    tolls.clear()
    for p in range(carried.parts.size()):
        part, count = &carried.parts[p], (<Kind>carried.parts[p].kind).flag_prices.size()
        toll.is_flags, toll.bits = not part.counter_bits, max(part.counter_bits, 1)
        for first in range(0, count, 32):
            toll.slot, toll.shift = part.flags + first // 64 * toll.bits, first % 64
            for bit in range(33):
                for choice in range(8):
                    if bit % 3 == 0:
                        toll.sums[bit // 3][choice] = 0
                    if choice >> bit % 3 & 1 and bit < 32 and first + bit < count:
                        toll.sums[bit // 3][choice] += part.flag_prices[first + bit] * (1 - 1e-5)
            tolls.push_back(toll)
    return 0


cdef inline int toll_words(
    vector[Toll]& tolls, const Slot* state, bint for_join, vector[uint32_t]& words
) except -1 nogil:
    """A label pays for what it has beyond these words. In a join that is the flags which both halves have."""
    cdef const Toll* toll
    cdef size_t t
    cdef int k
    words.clear()
    for t in range(tolls.size()):
        toll = &tolls[t]
        for k in range(toll.slot, toll.slot + toll.bits):
            words.push_back((~state[k].bits if for_join and toll.is_flags else state[k].bits) >> toll.shift)
    return 0
