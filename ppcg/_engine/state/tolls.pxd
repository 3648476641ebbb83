# How states compare, in the form that `native.h` adds up for eight labels at a time.

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from ..native cimport COUNTERS, FLAGS, HARD_VALUE, SOFT_VALUE, Toll, word_of
from .carried cimport Carried, Part
from .kind cimport Kind, Slot


cdef enum Use:
    STORING
    PROBING
    JOINING


cdef inline int list_tolls(Carried* carried, vector[Toll]& tolls) except -1 nogil:
    """One for each value that the blocks lack, and then one for every 32 flags or counters."""
    cdef const Part* part
    cdef Toll toll
    cdef size_t p, first, count, bit, choice
    cdef int slot
    tolls.clear()
    for p in range(carried.parts.size()):
        part = &carried.parts[p]
        toll.form = HARD_VALUE if part.value_price == INFINITY else SOFT_VALUE
        toll.bits, toll.price = 1, min(part.value_price * (1 - 1e-5), 1e30)
        for slot in range(part.first, part.flags):
            if slot != carried.last_value:
                toll.slot = slot
                tolls.push_back(toll)
    for p in range(carried.parts.size()):
        part, count = &carried.parts[p], (<Kind>carried.parts[p].kind).flag_prices.size()
        toll.form, toll.bits = COUNTERS if part.counter_bits else FLAGS, max(part.counter_bits, 1)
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
    vector[Toll]& tolls, const Slot* state, Use use, vector[uint32_t]& words
) except -1 nogil:
    """A label pays for what it has beyond these words. In a join that is the flags which both halves have,
    and the sum of their values."""
    cdef const Toll* toll
    cdef double value
    cdef size_t t
    cdef int k
    words.clear()
    for t in range(tolls.size()):
        toll = &tolls[t]
        if toll.form == FLAGS and use == JOINING:
            words.push_back(~state[toll.slot].bits >> toll.shift)
        elif toll.form == FLAGS or toll.form == COUNTERS:
            for k in range(toll.slot, toll.slot + toll.bits):
                words.push_back(state[k].bits >> toll.shift)
        else:
            value = -state[toll.slot].value if use == JOINING else state[toll.slot].value
            if toll.form == SOFT_VALUE and use != STORING and value > -INFINITY:
                value += 3e-7 * fabs(value)  # what single precision may add to a difference
            words.push_back(word_of(value))
    return 0
