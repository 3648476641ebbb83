# distutils: language = c++
"""The contract for one kind of label state."""

from libc.math cimport INFINITY


cdef class Kind:
    """A kind may forbid steps and add to their cost, and never lowers a cost. So a pass without it is a
    relaxation, whose bounds stay valid, and the solver brings it into force only when a good walk needs it.

    Its state is `num_values` values, then `num_flag_words` words of flags, then `num_keys` keys. How states
    compare is declared and not called, so dominance and the join run inline whatever the kinds are:

    Slot     A label may dominate another                         Two halves
    value    at the price of each unit that it has more           pay for each unit of a positive sum
    flag     at the price of each that only it has                pay the price of each that both have
    counter  at the price of each that is larger                  pay for each that is larger backward
    key      if they are equal                                    fit if they are equal

    Values are hard, with an infinite price, unless the kind sets another.
    With `counter_bits`, counters take the place of flags: so many words in a row hold 64, lowest bits first.
    A state that no such slots can hold has `num_own` more after the keys. For those the kind is called,
    once the declared slots have had their say.
    A kind that is not `two_way` is only ever extended forward, by one thread. Any threads may call the others
    at once.
    """

    # For a rule: whether resources and arc costs do most of its work, so that it can come into force late.
    is_shadowed = False
    wants_survey = False  # if so, it has `survey_effort` and `note_survey`
    step_nanoseconds = 0  # what a step takes beyond the usual for its slots

    def __cinit__(self):
        self.value_price = INFINITY

    def begin_call(self, bint counts_costs):
        """For a rule. No state outlives a call. If it does not count costs, it still forbids the same."""

    def for_heuristics(self):
        """What stands for it where a lost path does no harm, or None if another kind's stand-in does."""
        return self

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        """Write the state at the source or, backward, at the target. It comes filled with zeros."""

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        """Write the state after taking `arc` to `node`. Returns the extra cost, or infinity if it may not."""
        return 0

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        """Write what a forward step shows to the backward labels at `node`, which count that node.

        The step's own extra cost is left out of the join, so the join must charge it again.
        """
        cdef int k
        for k in range(self.num_values + self.num_flag_words + self.num_keys):
            half[k] = before[k]

    cdef double own_handicap(self, const Slot* state, const Slot* other, double enough) noexcept nogil:
        """How much cheaper a label must be to dominate the other, or any value above `enough`."""
        return 0

    cdef double own_join(self, const Slot* half, const Slot* backward) noexcept nogil:
        """The extra cost of joining the halves, or infinity."""
        return 0

    cdef void trim(self, Slot* state, double slack) noexcept nogil:
        """Its own slots may forget whatever costs `slack` more than has been charged. That is not wanted."""
