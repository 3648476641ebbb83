# distutils: language = c++
"""The rank-1 cuts of a master problem. Leaving a row's memory forgets what a path has towards its penalty."""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map

from ..chores cimport ARC, spend_on_arcs
from .carried cimport exceeds, price_of_word


cdef list kinds_of_cuts(cuts, Graph graph):
    if not cuts.weights.shape == cuts.memory.shape == (len(cuts.penalties), graph.num_nodes):
        raise ValueError("cuts need one entry per row and node")
    halves = cuts.divisors == 2
    kinds = (SubsetRows, halves), (WeightedRows, ~halves)
    return [kind(cuts, rows, graph) for kind, rows in kinds if rows.any()]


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


cdef int load_memories(Memories* memories, cuts, rows, Graph graph) except -1:
    """Of the `rows`, a mask over the cuts. A link is a tail and a head, whatever the arcs between them."""
    memories.words, memories.of_node = (rows.sum() + 63) // 64, sliced(cuts.memory[rows], 1)
    if cuts.memory_arcs is None:
        return 0
    cdef const int[:, :] entries = cuts.memory_arcs[rows[cuts.memory_arcs[:, 0]]]
    cdef const int[::1] place_of = np.cumsum(rows, dtype=np.int32) - np.int32(1)
    cdef unordered_map[uint64_t, int] links
    cdef vector[char] is_tail = vector[char](graph.num_nodes, False)
    cdef uint64_t key, size = graph.num_nodes
    cdef int k, arc, row, link
    if not entries.shape[0]:
        return 0
    for k in range(entries.shape[0]):
        key, row = entries[k, 1] * size + entries[k, 2], place_of[entries[k, 0]]
        if not links.count(key):
            link = links.size() + 1
            links[key] = link
            memories.of_link.resize((link + 1) * memories.words)
        memories.of_link[links[key] * memories.words + (row >> 6)].bits |= <uint64_t>1 << (row & 63)
        is_tail[entries[k, 1]] = True
    memories.link.assign(graph.num_arcs, 0)
    for arc in range(graph.num_arcs):
        key = graph.tail[arc] * size + graph.head[arc]
        if is_tail[graph.tail[arc]] and links.count(key):
            memories.link[arc] = links[key]
    spend_on_arcs(graph, ARC, 4 * <size_t>graph.num_arcs + 20 * entries.shape[0])
    memories.tail, memories.head = graph.tail.data(), graph.head.data()
    return 0


cdef inline uint64_t kept_along(const Memories* memories, int arc, size_t node, size_t w) noexcept nogil:
    """Word `w`, for a step to `node`. With memories on nodes alone, the last step has heeded its own end."""
    cdef size_t words = memories.words
    cdef const Slot* of_node = memories.of_node.data() + w
    if memories.link.empty():
        return of_node[node * words].bits
    return (
        of_node[memories.tail[arc] * words].bits & of_node[memories.head[arc] * words].bits
        | memories.of_link[memories.link[arc] * words + w].bits
    )


@cython.final
cdef class SubsetRows(Kind):
    """Rows with the divisor 2. A row's flag says that the visits so far are odd."""

    def __init__(self, cuts, rows, Graph graph):
        self.two_way, self.graph = True, graph
        self.flag_prices = cuts.penalties[rows].tolist()
        self.num_flag_words = (self.flag_prices.size() + 63) // 64
        self.members = sliced(cuts.weights[rows], 1)
        load_memories(&self.memories, cuts, rows, graph)

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef size_t w, words = self.num_flag_words
        cdef const Slot* members = self.members.data() + node * words
        cdef uint64_t odd
        cdef double total = 0
        for w in range(words):
            odd = before[w].bits & kept_along(&self.memories, arc, node, w)
            after[w].bits = odd ^ members[w].bits
            total += price_of_word(self.flag_prices.data() + 64 * w, odd & members[w].bits)
        return total

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        cdef size_t w
        for w in range(<size_t>self.num_flag_words):
            half[w].bits = before[w].bits & kept_along(&self.memories, arc, node, w)


@cython.final
cdef class WeightedRows(Kind):
    """Rows with any divisor. A row's counter is the remainder so far, and 64 of them are added at once."""

    def __init__(self, cuts, rows, Graph graph):
        largest = cuts.divisors[rows] - 1
        self.two_way, self.graph = True, graph
        self.counter_bits = int(largest.max()).bit_length()
        self.flag_prices = cuts.penalties[rows].tolist()
        self.num_flag_words = (self.flag_prices.size() + 63) // 64 * self.counter_bits
        self.weights = sliced(cuts.weights[rows], self.counter_bits)
        load_memories(&self.memories, cuts, rows, graph)
        self.largest = sliced(largest[:, None], self.counter_bits)

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef size_t w, k, bits = self.counter_bits, words = self.num_flag_words // bits
        cdef const Slot* weights = self.weights.data() + <size_t>node * self.num_flag_words
        cdef uint64_t old, added, carry, passed, kept
        cdef double total = 0
        for w in range(words):
            kept, carry, passed = kept_along(&self.memories, arc, node, w), 0, 0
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
        cdef size_t w, k, bits = self.counter_bits
        cdef uint64_t kept, most, used, borrow
        for w in range(self.memories.words):
            kept, borrow = kept_along(&self.memories, arc, node, w), 0
            for k in range(w * bits, (w + 1) * bits):
                most, used = self.largest[k].bits, before[k].bits & kept
                half[k].bits, borrow = most ^ used ^ borrow, ~most & used | borrow & ~(most ^ used)
