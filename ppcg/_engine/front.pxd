# The labels of one node in single precision, for a vectorised first look.
# Rounding is monotone, so the look never misses a match; callers confirm each one in full precision.

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from .native cimport Block, Matcher, Probe


cdef struct Front:
    vector[Block] blocks
    vector[Block] summaries
    vector[int] labels


cdef inline void clear_front(Front* front) noexcept nogil:
    front.blocks.clear()
    front.summaries.clear()
    front.labels.clear()


cdef inline void lower_lane(Block* block, int lane, const Probe* key, uint32_t marks) noexcept nogil:
    block.cost[lane] = min(block.cost[lane], key.cost)
    block.value[lane] = min(block.value[lane], key.value)
    block.other[lane] = min(block.other[lane], key.other)
    block.marks[lane] &= marks


cdef inline int add_to_front(Front* front, int label, const Probe* key, uint32_t marks) except -1 nogil:
    cdef int lane, place = front.labels.size()
    cdef Block empty
    if place & 7 == 0:
        for lane in range(8):
            empty.cost[lane] = empty.value[lane] = empty.other[lane] = INFINITY
            empty.marks[lane] = ~(<uint32_t>0)
        front.blocks.push_back(empty)
        if place & 63 == 0:
            front.summaries.push_back(empty)
    front.labels.push_back(label)
    lower_lane(&front.blocks[place >> 3], place & 7, key, marks)
    lower_lane(&front.summaries[place >> 6], (place >> 3) & 7, key, marks)
    return 0


cdef inline int previous_match(Front* front, Matcher matcher, int end, const Probe* probe) noexcept nogil:
    """The place of the last match before `end`, or -1."""
    return matcher(front.blocks.data(), front.summaries.data(), end, probe)
