# A bit-parallel Damerau-Levenshtein automaton, shared by the searches of this folder.
#
# Bit j of `reached[e]` says that the dictionary letters read so far can be turned into the
# first j typed letters with at most e edits. No letter is edited twice. The functions that read
# a `Progress` take `pattern.edits` again as `edits`, so that a caller can pass a constant.

from cpython.unicode cimport PyUnicode_AsUCS4
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from ...core.maps cimport Slot, probe
from ...core.memory cimport lowest_bit

cdef enum:
    MAX_EDITS = 3
    MAX_LETTERS = 60  # with the edits, the positions fit in 64 bits
    MAX_FOUND_LETTERS = 64
    SLOTS = 128


cdef struct TypedWord:
    int length
    int edits
    uint64_t allowed[MAX_EDITS + 1]  # the positions at which each number of edits may stand
    Slot positions[SLOTS]            # from a letter to a bit for each place that it has
    uint32_t letter_bits[64]         # `letter_bit` of the letter at each position


cdef struct Progress:
    uint64_t reached[MAX_EDITS + 1]
    uint64_t swapping[MAX_EDITS + 1]  # where a swap will end if the next letter completes it


cdef inline uint32_t letter_bit(uint32_t letter) noexcept nogil:
    # A letter's bit in a set of letters. Several letters share each bit.
    return <uint32_t>1 << (letter & 31)


cdef inline uint64_t positions_of(const TypedWord* pattern, uint32_t letter) noexcept nogil:
    # Bit j is set if the j-th typed letter, counted from 1, is this one.
    return probe(<Slot*>pattern.positions, SLOTS - 1, letter, letter).value


cdef inline void set_pattern(
    TypedWord* pattern, const uint32_t* typed, int length, int edits, bint backward
) noexcept nogil:
    # Starts a search. The caller ensures length <= MAX_LETTERS and 0 <= edits <= MAX_EDITS.
    cdef int i
    cdef Slot* slot
    cdef uint32_t letter
    pattern.length, pattern.edits = length, edits
    memset(pattern.positions, 0, sizeof(pattern.positions))
    memset(pattern.letter_bits, 0, sizeof(pattern.letter_bits))
    for i in range(length):
        letter = typed[length - 1 - i if backward else i]
        slot = probe(&pattern.positions[0], SLOTS - 1, letter, letter)
        slot.key, slot.value = letter, slot.value | <uint64_t>2 << i
        pattern.letter_bits[i + 1] = letter_bit(letter)
    for i in range(MAX_EDITS + 1):
        pattern.allowed[i] = (<uint64_t>2 << length) - 1


cdef inline void limit_start(TypedWord* pattern, int positions, int edits) noexcept nogil:
    # Allow only `edits` edits at the first `positions` positions.
    cdef int e
    for e in range(edits + 1, MAX_EDITS + 1):
        pattern.allowed[e] &= ~((<uint64_t>1 << positions) - 1)


cdef inline void begin(const TypedWord* pattern, Progress* progress) noexcept nogil:
    # Sets `progress` to the state before any letter is read.
    cdef int e
    memset(progress, 0, sizeof(Progress))
    progress.reached[0] = 1
    for e in range(1, pattern.edits + 1):
        progress.reached[e] = (
            progress.reached[e - 1] | (progress.reached[e - 1] << 1) & pattern.allowed[e]
        )


cdef inline bint advance(
    const TypedWord* pattern, const Progress* old, uint64_t matches, Progress* new, int edits
) noexcept nogil:
    # Read a letter that was typed at `matches`; return whether any position is left.
    #   new[e] = (old[e] << 1) & matches      the letter was typed
    #          | old[e - 1]                   it was left out
    #          | old[e - 1] << 1              another was typed for it
    #          | new[e - 1] << 1              one more was typed after it
    #          | swapping[e] & matches << 1   it completes a swap
    cdef int e
    cdef uint64_t fewer, swaps = 0
    new.reached[0] = (old.reached[0] << 1) & matches
    for e in range(1, edits + 1):
        fewer = old.reached[e - 1]
        new.reached[e] = new.reached[e - 1] | pattern.allowed[e] & (
            (old.reached[e] << 1) & matches
            | fewer
            | (fewer | new.reached[e - 1]) << 1
            | old.swapping[e] & (matches << 1)
        )
        new.swapping[e] = (fewer << 2) & matches & pattern.allowed[e]
        swaps |= new.swapping[e]
    return (new.reached[edits] | swaps) != 0


cdef inline uint64_t wanted_positions(
    const TypedWord* pattern, const Progress* progress, int edits
) noexcept nogil:
    # Zero if any letter can be read next; otherwise the next letter must match one of these.
    cdef int e
    cdef uint64_t fewer, wanted = progress.reached[edits] << 1
    for e in range(1, edits + 1):
        fewer = progress.reached[e - 1]
        if (fewer | fewer << 1) & pattern.allowed[e]:
            return 0
        wanted |= progress.swapping[e] >> 1 | (fewer << 2) & pattern.allowed[e]
    return wanted


cdef inline uint32_t wanted_letters(
    const TypedWord* pattern, const Progress* progress, int edits
) noexcept nogil:
    # The `letter_bit` of every letter that can be read next.
    cdef uint64_t wanted = wanted_positions(pattern, progress, edits)
    cdef uint32_t bits = 0
    if not wanted:
        return ~bits
    while wanted:
        bits |= pattern.letter_bits[lowest_bit(wanted)]
        wanted &= wanted - 1
    return bits


cdef inline int distance_at_end(
    const TypedWord* pattern, const Progress* progress, int edits
) noexcept nogil:
    # The fewest edits with which the whole typed word is matched, or -1.
    cdef int e
    for e in range(edits + 1):
        if progress.reached[e] >> pattern.length & 1:
            return e
    return -1


cdef inline int read_letters(str word, uint32_t* letters, int limit) except -2:
    # The number of code points copied, or -1 if there are more than `limit`.
    if len(word) > limit:
        return -1
    PyUnicode_AsUCS4(word, <Py_UCS4*>letters, limit, False)
    return len(word)
