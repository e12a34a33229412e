cimport cython
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint32_t, uint64_t

from ..lexicon.forms cimport Form, Spelling
from ..lexicon.guessing cimport GuessKernel
from ..lexicon.keys cimport KeyIndex
from ..search.vector cimport MAX_WIDTH

cdef enum:
    WINDOW = 5
    REACH = 4
    MAX_UNSENT = 32


cdef struct Candidate:
    int32_t tag
    int32_t cost
    int32_t row


cdef struct Profile:
    # The vectors that the word sends to its window, if any, lie just before this.
    int32_t count
    Candidate candidates[1]  # `count` of them


cdef struct Word:
    Profile* profiles[2]  # inside a sentence and at its start; NULL until needed
    int16_t boundary[REACH]
    int32_t number  # in the lexicon, or -1
    uint8_t is_space
    uint8_t is_capital
    uint8_t is_described
    Spelling spelling


cdef struct Place:
    uint64_t key
    Word* word  # NULL in a free place


cdef struct Unsent:
    # A word's vector, and where its projection is still to be written.
    int8_t* sent
    int16_t vector[MAX_WIDTH]


@cython.final
cdef class Store:
    cdef Place* places
    cdef size_t mask, used
    cdef readonly size_t size
    cdef void* blocks
    cdef char* free_start
    cdef char* free_end
    cdef Unsent unsent[MAX_UNSENT]
    cdef int32_t n_unsent

    cdef void* allocate(self, size_t size, size_t alignment) noexcept nogil
    cdef int put(self, uint64_t key, Word* word) except -1
    cdef int clear(self) except -1


@cython.final
cdef class Records:
    cdef readonly Store common
    cdef object lexicon, evidence
    cdef bint all_are_common
    cdef int32_t n_tags
    cdef GuessKernel guesser
    cdef const int32_t[::1] counts, starts, tags, rows, feature_starts
    cdef const int32_t[:, ::1] entries
    cdef const int16_t[::1] costs
    cdef const uint32_t[::1] features
    cdef KeyIndex boundary_index
    cdef const int16_t[:, ::1] boundary_weights
    cdef int32_t boundary_bias

    # The learned factor; `hidden` is 0 without one.
    cdef int32_t width, hidden, sent_size
    cdef KeyIndex feature_index
    cdef const int8_t[:, ::1] embeddings
    cdef float embedding_scale
    cdef const float[:, ::1] tag_inputs, bands
    cdef const int16_t[::1] projection
    cdef const int32_t[::1] sent_bias
    cdef const int16_t[:, ::1] tag_outputs
    cdef const int16_t[::1] fading
    cdef int8_t[::1] edge

    cdef Word* new_word(self, Store store, str text) except NULL
    cdef Word* _spell(self, Store store, str text, int32_t number) except NULL
    cdef bint complete(
        self, Store store, Word* word, bint initial, unsigned char* places
    ) noexcept nogil
    cdef void describe_word(self, Word* word) noexcept nogil
    cdef void _send_later(self, Store store, const float* vector, int8_t* sent) noexcept nogil
    cdef void send(self, Store store) noexcept nogil


cdef inline uint64_t word_key(str text):
    # Python hashes a string's bytes, which "in" shares with one Chinese character.
    return <uint64_t>hash(text) + <uint64_t>len(text)


cdef inline Place* place_of(Store store, uint64_t key) noexcept nogil:
    return store.places + ((key * 0x9E3779B97F4A7C15ULL >> 32) & store.mask)


cdef inline Word* lookup(Store store, uint64_t key) noexcept nogil:
    cdef Place* place = place_of(store, key)
    while place.key != key and place.word != NULL:
        place = store.places + ((place - store.places + 1) & store.mask)
    return place.word
