# distutils: language = c++
"""Shares the items of one step among threads."""

cimport cython

from ..chores cimport NUM_CHORES
from ..watch cimport CANCELLED, OUT_OF_MEMORY, RUNNING
from .partner cimport Partner

cdef size_t WORK_BEFORE_HIRING = 100_000  # in a call; starting and ending a thread takes a fifth of it


cdef int take_items(void* workspace) except -1 nogil:
    cdef Workspace* space = <Workspace*>workspace
    cdef int item = (<Crew>space.crew).next_item.fetch_add(1)
    while item < (<Crew>space.crew).count:
        (<Crew>space.crew).job((<Crew>space.crew).argument, item, space)
        item = (<Crew>space.crew).next_item.fetch_add(1)
    return 0


@cython.final
cdef class Crew:
    """No item may read what another writes, and the caller takes their results in their order. So the answer
    and the counts of work are the same with any number of threads."""

    def __init__(self, Watch watch, bint is_eager):
        cdef int number
        cdef Workspace* space
        self.watch, self.is_eager, self.size, self.partners = watch, is_eager, 1, []
        self.spaces.resize(MOST_THREADS)
        for number in range(MOST_THREADS):
            space = &self.spaces[number]
            space.number, space.crew = number, <void*>self
            space.tally, space.work = &space.own_tally[0], &space.own_work
            space.toll_words.reserve(8 * PADDING)

    cdef int count_into(self, size_t* tally, size_t* work) except -1:
        """Where the counts of all its threads end up."""
        self.spaces[0].tally, self.spaces[0].work = tally, work
        return 0

    cdef int make_room(self, size_t slots) except -1 nogil:
        """For states of so many slots."""
        cdef int number
        for number in range(MOST_THREADS):
            self.spaces[number].state.resize(slots + PADDING)
            self.spaces[number].toll_words.clear()
        return 0

    cdef int threads_for(self, size_t amount, size_t least) noexcept nogil:
        """How many are worth waking, if each should get the `least` of that amount."""
        cdef size_t most = max(min(self.size, <int>MOST_THREADS), 1)
        if self.is_eager:
            return most
        if self.spaces[0].work[0] < self.work_at_rest + WORK_BEFORE_HIRING:
            return 1
        return max(min(most, amount // least), <size_t>1)

    cdef int share(self, Job job, void* argument, int count, int threads) except -1 nogil:
        """Do the items from 0 up to `count`. With one thread, they go in that order."""
        cdef Workspace* lead = &self.spaces[0]
        cdef Workspace* space
        cdef int k, chore, helpers = min(threads, count) - 1
        if helpers > <int>self.hired.size() and self.watch.halt == RUNNING:
            self.hire(helpers)
        helpers = min(helpers, <int>self.hired.size())
        if helpers <= 0:
            for k in range(count):
                job(argument, k, lead)
            return 0
        self.job, self.argument, self.count = job, argument, count
        self.next_item.store(0)
        for k in range(helpers):
            (<Partner>self.hired[k]).post(take_items, &self.spaces[k + 1])
        (<Partner>self.hired[0]).attempt(take_items, lead)
        for k in range(helpers):
            (<Partner>self.hired[k]).collect()
            space = &self.spaces[k + 1]
            for chore in range(<int>NUM_CHORES):
                lead.tally[chore] += space.own_tally[chore]
                space.own_tally[chore] = 0
            lead.work[0] += space.own_work
            space.own_work = space.next_look = 0
        return 0

    cdef void hire(self, int count) noexcept with gil:
        """It may be within another thread's task, so what goes wrong halts the watch."""
        cdef Partner partner
        try:
            while <int>self.hired.size() < count:
                partner = Partner(self.watch)
                self.partners.append(partner)
                partner.hire()
                self.hired.push_back(<void*>partner)
        except MemoryError:
            self.watch.halt = OUT_OF_MEMORY
        except BaseException as error:  # Ctrl-C
            self.watch.error, self.watch.halt = error, CANCELLED

    cdef int dismiss(self) except -1:
        """End its threads, so that none outlives a call."""
        cdef Partner partner
        self.hired.clear()
        self.work_at_rest = self.spaces[0].work[0]
        if self.partners:
            partner = self.partners.pop()
            try:
                partner.dismiss()
            finally:
                self.dismiss()
        return 0
