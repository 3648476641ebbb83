# The labels of one node in single precision, for a vectorised first look.
# Rounding is monotone, so the look never misses a match; callers confirm each one in full precision.

from cython.operator cimport dereference
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from ..native cimport Block, Matcher, Probe, Toll
from ..state.carried cimport Carried, hash_of_keys
from ..state.kind cimport Slot


cdef struct Front:
    vector[Block] blocks
    vector[Block] summaries
    vector[int] labels
    vector[uint32_t] words  # for the tolls: blocks x words x 8


cdef struct Fronts:
    vector[Front] all  # one per node, then one for each node and set of keys that has labels
    unordered_map[uint64_t, int] by_keys


cdef inline void clear_front(Front* front) noexcept nogil:
    front.blocks.clear()
    front.summaries.clear()
    front.labels.clear()
    front.words.clear()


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


cdef inline void set_tolls(
    Probe* probe, Front* front, vector[Toll]& tolls, vector[uint32_t]& words
) noexcept nogil:
    probe.tolls, probe.num_tolls, probe.labels_words = tolls.data(), tolls.size(), front.words.data()
    probe.words, probe.num_words = words.data(), words.size()


cdef inline int add_toll_words(Front* front, const vector[uint32_t]& words) except -1 nogil:
    """Of the label that was added last."""
    cdef size_t k, place = front.labels.size() - 1, first = (place >> 3) * words.size() * 8
    front.words.resize(first + words.size() * 8)
    for k in range(words.size()):
        front.words[first + 8 * k + (place & 7)] = words[k]
    return 0


cdef inline int previous_match(Front* front, Matcher matcher, int end, const Probe* probe) noexcept nogil:
    """The place of the last match before `end`, or -1."""
    return matcher(front.blocks.data(), front.summaries.data(), end, probe)


cdef inline int clear_fronts(Fronts* fronts, int num_nodes) except -1 nogil:
    cdef int v
    fronts.all.resize(num_nodes)
    fronts.by_keys.clear()
    for v in range(num_nodes):
        clear_front(&fronts.all[v])
    return 0


cdef inline Front* find_front(
    Fronts* fronts, const Carried* carried, int node, const Slot* state
) noexcept nogil:
    """The labels at `node` that have the keys of `state`. Without keys, or without such labels, its own."""
    cdef unordered_map[uint64_t, int].iterator found
    if carried.has_keys:
        found = fronts.by_keys.find(hash_of_keys(carried, state) + node)
        if found != fronts.by_keys.end():
            return &fronts.all[dereference(found).second]
    return &fronts.all[node]


cdef inline Front* own_front(
    Fronts* fronts, const Carried* carried, int node, const Slot* state
) except NULL nogil:
    """As `find_front`, but new keys get a new front, which may move the others."""
    if not carried.has_keys:
        return &fronts.all[node]
    cdef int* place = &fronts.by_keys[hash_of_keys(carried, state) + node]
    if place[0] == 0:
        place[0] = fronts.all.size()
        fronts.all.resize(place[0] + 1)
    return &fronts.all[place[0]]
