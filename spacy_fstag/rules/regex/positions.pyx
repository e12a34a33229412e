"""Glushkov's automaton for a short and plain pattern, with a bit for each character in it."""

cimport cython
from libc.stdint cimport uint64_t

from ...core.maps cimport HashTable, get
from ...core.memory cimport lowest_bit

cpdef enum:
    MAX_POSITIONS = 62

# In a set of positions: the pattern has matched, or has if the text ends here.
MATCHED, MATCHED_AT_END = 1 << <object>MAX_POSITIONS, 2 << <object>MAX_POSITIONS

cdef uint64_t FINAL = MATCHED, FINAL_AT_END = MATCHED_AT_END
# In what accepts a character: that this has been looked up, and that `fallback` must decide.
cdef uint64_t KNOWN = MATCHED, IRREGULAR = MATCHED_AT_END
cdef size_t MAX_CHARACTERS = 5000


@cython.final
cdef class PositionAutomaton:
    """Each argument but `fallback` has sets of positions.

    `accepting` gives those that accept a character, or None to leave the text to `fallback`.
    A match can begin with `first` at the text's start, and with `anywhere` later. `follows` has
    those that may come after each position.
    """

    cdef object fallback, accepting
    cdef uint64_t first, anywhere
    cdef uint64_t follows[MAX_POSITIONS]
    cdef uint64_t latin[256]
    cdef HashTable accepted  # for other characters

    def __init__(self, fallback, accepting, uint64_t first, uint64_t anywhere, follows):
        self.fallback, self.accepting, self.accepted = fallback, accepting, HashTable()
        self.first, self.anywhere = first, anywhere
        for position, later in enumerate(follows[:MAX_POSITIONS]):
            self.follows[position] = later

    def search(self, str text not None):
        cdef uint64_t waiting = self.first, taken
        cdef Py_UCS4 char
        for char in text:
            if waiting & FINAL or not waiting:
                break
            taken = self.latin[<int>char] if char < 256 else get(self.accepted, <uint64_t>char)
            taken = taken or self.look_up(char)
            if taken & IRREGULAR:
                return self.fallback(text)
            taken, waiting = taken & waiting, self.anywhere
            while taken:
                waiting |= self.follows[lowest_bit(taken)]
                taken &= taken - 1
        return waiting & (FINAL | FINAL_AT_END) != 0

    cdef uint64_t look_up(self, Py_UCS4 char) except 0:
        found = self.accepting(char)
        cdef uint64_t positions = KNOWN | (IRREGULAR if found is None else <uint64_t>found)
        if char < 256:
            self.latin[<int>char] = positions
        elif self.accepted.size < MAX_CHARACTERS and not self.accepted.put(<int>char, positions):
            raise MemoryError
        return positions
