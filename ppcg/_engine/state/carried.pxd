# The kinds that are in force, side by side in one state. The sweep, the join and the listing know only this.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..native cimport lowest_bit, scramble
from .kind cimport Kind, Slot


cdef struct Part:
    void* kind  # borrowed
    int first  # slot; its flags begin at `flags`, its keys at `keys`
    int flags
    int keys
    int end  # of the keys
    bint has_own  # slots after those
    int counter_bits
    const double* flag_prices
    double value_price


cdef struct Carried:
    vector[Part] parts
    int size  # in slots
    int last_value  # the slot of the last hard value, which the blocks of a front hold, or -1
    bint has_keys
    bint has_own
    bint is_two_way  # whether all its kinds are
    int beam  # in a greedy pass, how many fronts the keys with equally many bits share; 0 for one each


cdef inline void carry_nothing(Carried* carried) noexcept nogil:
    carried.parts.clear()
    carried.size, carried.last_value, carried.has_keys, carried.beam = 0, -1, False, 0
    carried.is_two_way, carried.has_own = True, False


cdef inline int carry(Carried* carried, Kind kind) except -1 nogil:
    cdef Part part
    part.kind, part.first, part.value_price = <void*>kind, carried.size, kind.value_price
    part.flags = part.first + kind.num_values
    part.keys = part.flags + kind.num_flag_words
    part.end = part.keys + kind.num_keys
    part.counter_bits = kind.counter_bits
    part.flag_prices = kind.flag_prices.data()
    part.has_own = kind.num_own > 0
    carried.parts.push_back(part)
    carried.size = part.end + kind.num_own
    carried.has_keys |= kind.num_keys > 0
    carried.has_own |= part.has_own
    carried.is_two_way &= kind.two_way
    if kind.num_values and kind.value_price == INFINITY:
        carried.last_value = part.flags - 1
    return 0


cdef inline void start_state(const Carried* carried, int direction, Slot* state) noexcept nogil:
    cdef size_t p
    cdef int k
    for k in range(carried.size):
        state[k].bits = 0
    for p in range(carried.parts.size()):
        (<Kind>carried.parts[p].kind).start(direction, state + carried.parts[p].first)


cdef inline double extend_state(
    const Carried* carried, int direction, int arc, int node, const Slot* before, Slot* after
) noexcept nogil:
    """The step's extra cost, or infinity if it is not allowed."""
    cdef const Part* part = carried.parts.data()
    cdef const Part* end = part + carried.parts.size()
    cdef double extra = 0
    while part < end and extra < INFINITY:
        extra += (<Kind>part.kind).extend(direction, arc, node, before + part.first, after + part.first)
        part += 1
    return extra


cdef inline void trim_state(const Carried* carried, Slot* state, double slack) noexcept nogil:
    cdef size_t p
    for p in range(carried.parts.size() if carried.has_own else 0):
        (<Kind>carried.parts[p].kind).trim(state + carried.parts[p].first, slack)


cdef inline double price_of_word(const double* prices, uint64_t word) noexcept nogil:
    cdef double total = 0
    while word:
        total += prices[lowest_bit(word)]
        word &= word - 1
    return total


cdef inline double price_of(
    const double* prices, const Slot* flags, const Slot* others, int words
) noexcept nogil:
    """Of the flags that are among `others` too."""
    cdef double total = 0
    cdef int w
    for w in range(words):
        total += price_of_word(prices + 64 * w, flags[w].bits & others[w].bits)
    return total


cdef inline uint64_t exceeds(uint64_t bit, uint64_t other, uint64_t by_lower_bits) noexcept nogil:
    """One step in comparing 64 counters with 64 others."""
    return bit & ~other | by_lower_bits & ~(bit ^ other)


cdef inline double price_of_larger(
    const Part* part, const Slot* state, const Slot* other, double total, double enough
) noexcept nogil:
    """`total` plus the prices of the flags or counters that are larger in `state`, until above `enough`."""
    cdef const double* prices = part.flag_prices
    cdef uint64_t word
    cdef int k = part.flags
    while k < part.keys:
        word = state[k].bits & ~other[k].bits
        k += 1
        for _ in range(1, part.counter_bits):
            word = exceeds(state[k].bits, other[k].bits, word)
            k += 1
        while word:
            total += prices[lowest_bit(word)]
            if total > enough:
                return total
            word &= word - 1
        prices += 64
    return total


cdef inline double handicap(
    const Carried* carried, const Slot* state, const Slot* other, double enough
) noexcept nogil:
    """How much cheaper a label in `state` must be to dominate one in `other`, or any value above `enough`."""
    cdef const Part* part = carried.parts.data()
    cdef const Part* end = part + carried.parts.size()
    cdef double total = 0
    cdef int k
    while part < end and total <= enough:
        for k in range(part.first, part.flags):
            if state[k].value > other[k].value:
                if part.value_price == INFINITY:
                    return INFINITY
                total += part.value_price * (state[k].value - other[k].value) if part.value_price else 0
        for k in range(part.keys, part.end):
            if state[k].bits != other[k].bits:
                return INFINITY
        total = price_of_larger(part, state, other, total, enough)
        if part.has_own:
            total += (<Kind>part.kind).own_handicap(state + part.first, other + part.first, enough - total)
        part += 1
    return total


cdef inline bint has_only_flags(const Carried* carried) noexcept nogil:
    """Or counters, and at least one."""
    cdef size_t p
    for p in range(carried.parts.size()):
        if carried.parts[p].first < carried.parts[p].flags or carried.parts[p].keys < carried.parts[p].end:
            return False
        if carried.parts[p].has_own:
            return False
    return carried.size > 0


cdef inline double price_of_all(const Carried* carried, const Slot* state, double enough) noexcept nogil:
    """With only flags or counters, the most that `handicap` can be, or any value above `enough`."""
    cdef const Part* part = carried.parts.data()
    cdef const Part* end = part + carried.parts.size()
    cdef const double* prices
    cdef uint64_t word
    cdef double total = 0
    cdef int k
    while part < end:
        k, prices = part.flags, part.flag_prices
        while k < part.keys and total <= enough:
            word = 0
            for _ in range(max(part.counter_bits, 1)):
                word |= state[k].bits
                k += 1
            total += price_of_word(prices, word)
            prices += 64
        part += 1
    return total


cdef inline void meet_state(
    const Carried* carried, int arc, int node, const Slot* before, const Slot* after, Slot* half
) noexcept nogil:
    cdef size_t p
    cdef int first
    for p in range(carried.parts.size()):
        first = carried.parts[p].first
        (<Kind>carried.parts[p].kind).meet(arc, node, before + first, after + first, half + first)


cdef inline double join_states(const Carried* carried, const Slot* half, const Slot* backward) noexcept nogil:
    """The extra cost of joining two halves, or infinity if they do not fit."""
    cdef const Part* part = carried.parts.data()
    cdef const Part* end = part + carried.parts.size()
    cdef double total = 0
    cdef int k
    while part < end:
        for k in range(part.first, part.flags):
            if not half[k].value + backward[k].value <= 0:
                if part.value_price == INFINITY:
                    return INFINITY
                total += part.value_price * (half[k].value + backward[k].value)
        for k in range(part.keys, part.end):
            if half[k].bits != backward[k].bits:
                return INFINITY
        k = part.flags
        if part.counter_bits:
            total = price_of_larger(part, backward, half, total, INFINITY)
        else:
            total += price_of(part.flag_prices, half + k, backward + k, part.keys - k)
        if part.has_own:
            total += (<Kind>part.kind).own_join(half + part.first, backward + part.first)
        part += 1
    return total


cdef inline double filter_value(const Carried* carried, const Slot* state) noexcept nogil:
    return state[carried.last_value].value if carried.last_value >= 0 else 0


cdef inline uint64_t hash_of_keys(const Carried* carried, const Slot* state) noexcept nogil:
    cdef uint64_t word, mixed = 0, count = 0
    cdef size_t p
    cdef int k
    for p in range(carried.parts.size()):
        for k in range(carried.parts[p].keys, carried.parts[p].end):
            word = state[k].bits
            mixed = scramble(mixed + word + 1)
            while carried.beam and word:
                word &= word - 1
                count += 1
    return scramble(count * carried.beam + mixed % carried.beam) if carried.beam else mixed


cdef inline int append_state(vector[Slot]& states, const Slot* state, int size) except -1 nogil:
    cdef int k
    for k in range(size):
        states.push_back(state[k])
    return 0
