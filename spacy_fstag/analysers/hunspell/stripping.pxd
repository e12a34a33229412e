cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from ...core.maps cimport HashTable, KeyIndex


cdef enum:
    MAX_WORD_BYTES = 300  # Hunspell's own limit
    MAX_STEM_BYTES = 512


cdef enum Trait:
    # As `TRAITS` in tables.py.
    FORBIDDEN = 1
    NEEDS_AFFIX = 1 << 1
    ONLY_IN_COMPOUND = 1 << 2
    CIRCUMFIX = 1 << 3
    KEEPS_CASE = 1 << 4
    NOT_SUGGESTED = 1 << 5
    SUBSTANDARD = 1 << 6
    RARE = 1 << 7
    FORCES_CAPITAL = 1 << 8
    COMPOUNDS = 1 << 9
    BEGINS = 1 << 10
    CONTINUES = 1 << 11
    ENDS = 1 << 12
    PERMITTED_INSIDE = 1 << 13
    FORBIDS_COMPOUND = 1 << 14
    IS_COMPOUND = 1 << 15
    ONLY_CAPITALS = 1 << 16


cdef enum WordPlace:
    ALONE
    BEFORE_LAST  # in a compound
    LAST
    ANYWHERE_INSIDE


cdef enum AffixShape:
    PREFIXED = 1  # with a suffix or without
    SUFFIXED = 2
    TWICE_SUFFIXED = 4
    PREFIXED_AND_TWICE_SUFFIXED = 8
    ANY_SHAPE = 15


cdef struct AffixRule:
    int32_t is_suffix, combines, flag, added, stripped, condition, continuation, fields


cdef struct Derivation:
    int32_t stem, prefix, suffix, outer_suffix  # -1 for an affix that is not there


cdef struct AffixQuery:
    WordPlace place
    uint32_t needed  # a trait that the stem or its nearest affix must have, or 0
    Derivation* found
    int32_t count, capacity
    int32_t* steps  # that are left for the whole word


@cython.final
cdef class Stripper:
    cdef object tables
    cdef const uint8_t[::1] stems, pieces
    cdef const int32_t[::1] stem_starts, piece_starts, stem_flags, stem_fields, set_starts
    cdef const int32_t[::1] classes, class_starts, conditions, condition_starts
    cdef const uint16_t[::1] flag_sets
    cdef const uint32_t[::1] traits
    cdef const AffixRule* rules
    cdef int32_t n_stems, n_rules, least_kept
    cdef int32_t[::1] group_ends
    # By the first rule of a group: whether any can follow another suffix, and all their traits.
    cdef uint8_t[::1] is_outer
    cdef uint32_t[::1] group_traits
    cdef bint has_outer
    cdef KeyIndex stem_index
    # A Bloom filter of the stems and of their beginnings, where most misses end.
    cdef uint8_t[::1] filter
    cdef HashTable affix_index

    # Stems, affixes, sets of flags and pieces go by their numbers, which must be in range.
    # Words are UTF-8 of at most MAX_STEM_BYTES bytes, and sizes count bytes.

    # The first of the stems that are spelled like the word, or -1.
    cdef int32_t find_stem(self, const uint8_t* word, int32_t size) noexcept
    # The next stem with the same spelling, or -1.
    cdef int32_t next_homonym(self, int32_t stem) noexcept
    # Adds to `query` the derivations that have one of the `AffixShape`s, and returns its count.
    # They come in Hunspell's order, since the first decides whether a word is forbidden.
    cdef int32_t derive(
        self, const uint8_t* word, int32_t size, int shapes, AffixQuery* query
    ) noexcept
    # Whether a set has a flag. No set has a negative one.
    cdef bint has_flag(self, int32_t flag_set, int32_t flag) noexcept
    # The `Trait`s among the flags of a stem, and of an affix. The affix -1 has none.
    cdef uint32_t stem_traits(self, int32_t stem) noexcept
    cdef uint32_t affix_traits(self, int32_t affix) noexcept
    # The size of a stem, and of a piece: the text that an affix adds or strips.
    cdef int32_t stem_size(self, int32_t stem) noexcept
    cdef int32_t piece_size(self, int32_t piece) noexcept


cdef inline bint is_continuation_byte(uint8_t byte) noexcept:
    return byte & 0xC0 == 0x80


cdef inline int32_t read_letter(const uint8_t* text, int32_t size, int32_t* place) noexcept:
    # The character of UTF-8 text at `place`, which is less than `size` and is moved past it.
    cdef int32_t letter = text[place[0]], last = min(place[0] + 4, size)
    if letter >= 0xC0:
        letter &= 0x1F if letter < 0xE0 else 0x0F if letter < 0xF0 else 0x07
    place[0] += 1
    while place[0] < last and is_continuation_byte(text[place[0]]):
        letter = letter << 6 | text[place[0]] & 0x3F
        place[0] += 1
    return letter


cdef inline int32_t letter_before(const uint8_t* text, int32_t place) noexcept:
    # Where the character that ends at `place`, which is more than 0, starts.
    place -= 1
    while place > 0 and is_continuation_byte(text[place]):
        place -= 1
    return place
