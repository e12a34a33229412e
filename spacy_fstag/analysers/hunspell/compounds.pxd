cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t

from .stripping cimport MAX_STEM_BYTES, Derivation, Stripper


cdef enum:
    MAX_PARTS = 100
    MAX_SPLITS = 16


cdef struct CompoundPart:
    Derivation derivation
    int32_t start, end


cdef struct CompoundSearch:
    const uint8_t* word
    int32_t size
    int32_t* steps  # that are left for the whole word
    bint wants_all, is_capitalized
    uint32_t excluded  # traits that no stem may have
    bint precedes_hyphen  # Hungarian lets more stems compound there
    int32_t pattern, joint  # a pattern whose replacement was undone at this place, or -1
    CompoundPart parts[MAX_PARTS]
    int32_t fewest  # parts of the splits found
    uint8_t is_dead_end[MAX_STEM_BYTES]
    uint8_t is_rest_misspelt[MAX_STEM_BYTES]  # 0 until it is known, then 1 + the answer


@cython.final
cdef class Compounder:
    cdef Stripper stripper
    cdef readonly bint has_compounds
    cdef bint is_hungarian, checks_duplicates, checks_case, checks_triples, simplifies_triples
    cdef bint has_syllable_flags
    cdef int inner_shapes
    cdef uint32_t compound_traits  # COMPOUNDS and BEGINS, if the dictionary uses them
    cdef int32_t min_letters, max_words, max_syllables
    cdef str vowels
    cdef dict hungarian_flags
    cdef set first_words
    cdef list patterns, replacements
    cdef const int32_t[::1] item_flags, item_skips, first_items, replacement_starts
    cdef const uint8_t[::1] item_repeats, is_rule_set, second_bytes
    cdef uint8_t starts_rule[256]

    # The splits of a word that is not empty, or only the first unless `wants_all`. No stem of them
    # has an `excluded` trait. It counts `steps` down, and gives up at 0.
    cdef list split(
        self, bytes word, bint wants_all, bint is_capitalized, uint32_t excluded, int32_t* steps
    )
