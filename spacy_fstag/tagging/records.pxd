cimport cython
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint32_t, uint64_t

from ..core.maps cimport HashTable, KeyIndex, get
from ..core.vector cimport MAX_WIDTH
from ..lexicon.guesser.kernel cimport GuessKernel, Guesses
from ..text.features cimport SPLITTER_WINDOW, Spelling

cdef enum:
    MAX_PENDING = 32


cdef struct Candidate:
    int32_t tag
    int32_t cost
    int32_t row


cdef struct Profile:
    # The word's five projections, if there is a network, lie just before this.
    int32_t count
    Candidate candidates[1]  # `count` of them


cdef struct WordRecord:
    Profile* profiles[2]  # inside a sentence and at its start; NULL until needed
    int16_t boundary[SPLITTER_WINDOW]  # the splitter's weight at each place; if `is_described`
    const Guesses* proposed  # by the user's candidate sources, or NULL
    int32_t number  # in the lexicon, or -1
    int32_t caseless_number  # the same, or else that of the word in another letter case
    uint8_t letter_case  # a LetterCase
    uint8_t is_caseless  # the twin that `without_case` makes
    uint8_t is_stand_in  # for an unknown symbol
    uint8_t is_emoji
    uint8_t is_space
    uint8_t is_capital
    uint8_t is_described
    Spelling spelling


cdef struct PendingProjection:
    # A word's vector, and where its projection is still to be written.
    int8_t* projection
    int16_t vector[MAX_WIDTH]


@cython.final
cdef class RecordStore:
    cdef HashTable index
    cdef readonly size_t size
    cdef void* blocks
    cdef char* free_start
    cdef char* free_end
    cdef PendingProjection pending[MAX_PENDING]
    cdef int32_t n_pending

    # NULL if memory ran out. `size` is well under a block, and `alignment` a power of two.
    cdef void* allocate(self, size_t size, size_t alignment) noexcept nogil
    # Lets `lookup` find a record. A key that is there keeps its record.
    cdef int put(self, uint64_t key, WordRecord* word) except -1


@cython.final
cdef class Records:
    cdef readonly RecordStore common
    cdef object lexicon, evidence, sources, stand_ins, respelling
    cdef bint all_are_common
    cdef int32_t n_tags
    cdef GuessKernel guesser
    cdef const int32_t[::1] counts, starts, tags, rows, feature_starts
    cdef const int32_t[:, ::1] entries
    cdef const int16_t[::1] costs
    cdef const uint32_t[::1] features
    # See `CaselessEntries`; `caseless_index` is None without them.
    cdef dict caseless_index
    cdef const int32_t[::1] caseless_entries, caseless_counts
    cdef const uint8_t[::1] is_usually_small
    cdef bint has_caseless, expects_capitals
    cdef KeyIndex boundary_index
    cdef const int16_t[:, ::1] boundary_weights
    cdef int32_t boundary_bias

    # The network; `hidden` is 0 without one.
    cdef int32_t width, hidden, projection_size
    cdef KeyIndex feature_index
    cdef const int8_t[:, ::1] embeddings
    cdef float embedding_scale
    cdef const float[:, ::1] tag_inputs, buckets
    cdef const int16_t[::1] projection_matrix
    cdef const int32_t[::1] projection_bias
    cdef const int16_t[:, ::1] tag_outputs
    cdef const int16_t[::1] decay
    cdef int8_t[::1] edge

    # That of a common word, or else a new one in `store`. It may call the user's code.
    cdef WordRecord* record_of(self, RecordStore store, str text) except NULL
    # A new record without profiles. `number` is the word's place in the lexicon, or -1.
    cdef WordRecord* _spell(self, RecordStore store, str text, int32_t number) except NULL
    # What the user's sources propose, or NULL. They give at most MAX_PROPOSALS distinct tags.
    cdef const Guesses* _ask_sources(self, RecordStore store, str text) except? NULL
    # The word's record for a sentence that has lost its case. NULL if memory ran out.
    cdef WordRecord* without_case(self, RecordStore store, WordRecord* word) noexcept nogil
    # How often the training corpus has the word.
    cdef int32_t count_of(self, const WordRecord* word) noexcept nogil
    # Ensures `word.profiles[initial]`, whose projections wait for `project_pending`.
    # `places` has a zero for each tag, and is left so. False if memory ran out.
    cdef bint complete(
        self, RecordStore store, WordRecord* word, bint initial, unsigned char* places
    ) noexcept nogil
    # Sets `word.boundary`.
    cdef void describe_word(self, WordRecord* word) noexcept nogil
    # Notes that `projection` is to be computed from a word's vector.
    cdef void _project_later(
        self, RecordStore store, const float* vector, int8_t* projection
    ) noexcept nogil
    # Computes all such projections. It must run before any new profile is scored.
    cdef void project_pending(self, RecordStore store) noexcept nogil


cdef inline WordRecord* lookup(RecordStore store, uint64_t key) noexcept nogil:
    return <WordRecord*><size_t>get(store.index, key)
