cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t

from ..core.maps cimport KeyIndex
from .graphemes cimport MAX_UNITS, PAD, Units, feature
from ..learning.hashed cimport HashedWeights

cpdef enum:
    MAX_WORD_UNITS = 24  # of a word in the dictionary
    N_ENDINGS = 8192
    N_CLASSES = 32  # of words; 0 is that of an unknown word

cdef enum:
    N_GAP_FEATURES = 36
    N_WORD_FEATURES = 4
    N_EDGE_FEATURES = 3
    N_TRANSITION_FEATURES = 4


cdef enum GapRule:
    FREE
    MUST_CUT
    MUST_KEEP


cdef struct Segment:
    # The best path that ends in this segment.
    float score
    int32_t start
    int32_t back
    # The word's frequency bucket times N_CLASSES, plus its class; 0 if it is unknown, and -1 for
    # the edge of the sequence. Those two have the key 0.
    int32_t entry
    uint32_t key


@cython.final
cdef class Segmentation:
    # One thread's scratch memory. The caller fills `units` and `rules`, and reads `cuts`.
    cdef Units units
    cdef uint8_t rules[MAX_UNITS + 1]  # by gap; gap i lies before unit i
    cdef uint8_t cuts[MAX_UNITS + 1]
    cdef float gap_scores[MAX_UNITS + 1]
    # The units on each side of a gap, as keys and as kinds.
    cdef uint32_t sides[4][MAX_UNITS + 1]
    cdef Segment segments[MAX_UNITS * (MAX_WORD_UNITS + 1) + 1]
    cdef int32_t firsts[MAX_UNITS + 2]  # into `segments`, by their end
    cdef Segment unknown_starts[MAX_UNITS + 1]

    cdef void free_gaps(self, KeyIndex letter_cuts) noexcept nogil
    cdef bint has_free_gap(self) noexcept nogil
    cdef void describe_sides(self) noexcept nogil
    cdef void gap_features(self, int32_t gap, uint32_t* keys) noexcept nogil


@cython.final
cdef class Segmenter:
    cdef readonly HashedWeights weights
    cdef readonly object keys
    cdef KeyIndex index
    cdef const uint8_t[:, ::1] entries
    cdef const uint32_t[::1] lengths

    cdef int32_t look_up(self, uint32_t key, int32_t fold) noexcept nogil
    cdef void score_gaps(self, Segmentation work) noexcept nogil
    cdef void search(self, Segmentation work, int32_t fold) noexcept nogil
    cdef Segment _enter(
        self, Segmentation work, int32_t start, int32_t entry, uint32_t key
    ) noexcept nogil
    cdef Segment _best_unknown(
        self, Segmentation work, int32_t end, int32_t floor, uint32_t known, Segment long
    ) noexcept nogil


cdef void word_features(
    const Units* units, int32_t start, int32_t end, uint32_t key, int32_t entry, uint32_t* keys
) noexcept nogil
cdef void edge_features(const Units* units, int32_t gap, bint ends, uint32_t* keys) noexcept nogil
cdef uint32_t length_feature(const Units* units, int32_t start, int32_t end) noexcept nogil


cdef inline void transition_features(
    const Segment* previous, int32_t entry, uint32_t key, uint32_t* keys
) noexcept nogil:
    keys[0] = feature(50, previous.entry % N_CLASSES, entry % N_CLASSES)
    keys[1] = feature(51, previous.key, entry % N_CLASSES)
    keys[2] = feature(52, previous.entry % N_CLASSES, key)
    keys[3] = feature(53, previous.key, key)


cdef inline uint32_t ending_of(const Units* units, int32_t end) noexcept nogil:
    return feature(0, units.keys[PAD + end - 1], units.keys[PAD + end - 2]) % N_ENDINGS
