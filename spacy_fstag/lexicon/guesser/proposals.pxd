cimport cython
from libc.stdint cimport int32_t, uint16_t, uint32_t

from ...core.maps cimport KeyIndex
from ...text.features cimport MAX_SUFFIX, Form

cpdef enum:
    MAX_PROPOSALS = 64

cdef enum Source:
    READINGS  # the tags that the analyser's readings stand for
    SAME  # the same word in another letter case
    HEAD  # the longest known word that this one ends with
    SUFFIXES
    N_SOURCES


cdef struct TagCount:
    # A row starts with a header: the number of entries, of distinct tags, and their total.
    uint16_t tag
    uint16_t variety
    float weight


cdef struct OwnCounts:
    # A training word's own counts, to be left out: all of them, and those in its suffix class.
    const float* word
    float word_total
    const float* suffix
    float suffix_total


cdef struct Proposals:
    int32_t count
    int32_t tags[MAX_PROPOSALS + 1]
    float shares[MAX_PROPOSALS + 1][4]  # p(tag | source)
    int32_t grades[4]  # for each source, 0 if it had nothing, or a grade up to 7
    int32_t likeliest[4]  # the first tag of SAME and HEAD, or -1
    int32_t stem_tag  # that of the word sharing the longest prefix, or -1
    int32_t stem_length


@cython.final
cdef class Proposer:
    cdef KeyIndex index
    cdef const TagCount* entries
    cdef object entry_array
    cdef readonly int32_t n_tags
    cdef int32_t smoothing, max_suffix
    cdef bint uses_words, uses_stems, sentence_initial
    cdef float strength
    cdef float mix[MAX_SUFFIX + 1]

    cdef int32_t suffix_keys(self, const Form* form, uint32_t* keys) noexcept nogil
    cdef void prefetch_keys(self, const Form* form) noexcept nogil
    cdef const TagCount* row(self, uint32_t key, float own_total) noexcept nogil
    cdef void propose(
        self, const Form* form, const OwnCounts* own, unsigned char* places, Proposals* found
    ) noexcept nogil
    cdef void _from_readings(
        self, const Form* form, unsigned char* places, Proposals* found
    ) noexcept nogil
    cdef void _from_suffixes(
        self, const Form* form, const OwnCounts* own, unsigned char* places, Proposals* found
    ) noexcept nogil
    cdef void _from_words(
        self, const Form* form, const OwnCounts* own, unsigned char* places, Proposals* found
    ) noexcept nogil
