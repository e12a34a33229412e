"""The interface through which a factor with memory, such as rules, joins the search."""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from ..core.maps cimport HashTable, get
from ..core.memory cimport reserve


cdef class Automaton:
    """A deterministic weighted automaton over the candidates of one lattice.

    States and the costs of steps are never negative. Costs are in `costs.UNIT`s, and are
    multiples of `costs.HARD` for what is forbidden. One search uses an automaton at a time, so it
    may build its states on demand. This base class accepts everything for nothing.
    """

    cdef int32_t start(self, int32_t sentence) noexcept nogil:
        # No state of an earlier sentence is used after this call.
        return 0

    cdef int32_t step(self, int32_t state, int32_t candidate, int64_t* cost) noexcept nogil:
        # `candidate` indexes the lattice. Add to `cost`; return -1 to give up.
        # The search takes the tokens in order, and one candidate at a time.
        return 0

    cdef int64_t finish(self, int32_t state) noexcept nogil:
        return 0

    def report(self):
        """Called after a search: raise why the automaton gave up, unless memory ran out."""


def product(automata):
    """One automaton that charges what all of these do, or None if they are all None."""
    result = None
    for automaton in automata:
        if automaton is not None:
            result = automaton if result is None else Product(result, automaton)
    return result


@cython.final
cdef class Product(Automaton):
    """Runs two automata side by side. A state numbers a pair of theirs."""

    cdef Automaton first, second
    cdef HashTable numbers
    cdef uint64_t* pairs
    cdef size_t capacity

    def __init__(self, Automaton first not None, Automaton second not None):
        self.first, self.second, self.numbers = first, second, HashTable()
        self.reach = max(first.reach, second.reach)
        self.needs_wide_search = first.needs_wide_search or second.needs_wide_search

    def __dealloc__(self):
        free(self.pairs)

    cdef int32_t start(self, int32_t sentence) noexcept nogil:
        if not self.numbers.clear():
            return -1
        return self._number(self.first.start(sentence), self.second.start(sentence))

    cdef int32_t step(self, int32_t state, int32_t candidate, int64_t* cost) noexcept nogil:
        cdef uint64_t pair = self.pairs[state]
        cdef int32_t first = self.first.step(<int32_t>(pair >> 32), candidate, cost)
        return self._number(first, self.second.step(<int32_t>pair, candidate, cost))

    cdef int64_t finish(self, int32_t state) noexcept nogil:
        cdef uint64_t pair = self.pairs[state]
        return self.first.finish(<int32_t>(pair >> 32)) + self.second.finish(<int32_t>pair)

    def report(self):
        self.first.report()
        self.second.report()

    cdef int32_t _number(self, int32_t first, int32_t second) noexcept nogil:
        if first < 0 or second < 0:
            return -1
        cdef uint64_t pair = <uint64_t>first << 32 | <uint64_t>second
        cdef size_t number = get(self.numbers, pair)
        if not number:
            number = self.numbers.size + 1
            if not (
                reserve(&self.pairs, &self.capacity, number, sizeof(uint64_t))
                and self.numbers.put(pair, number)
            ):
                return -1
            self.pairs[number - 1] = pair
        return <int32_t>number - 1
