cimport cython
from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ..core.maps cimport HashTable, KeyIndex
from ..tagging.records cimport RecordStore
from ..tagging.sentences cimport SentenceReader
from ..text.batch cimport BatchRow
from ..text.features cimport MAX_EVIDENCE, CaseContext
from ..text.forms cimport FormTable

cpdef enum:
    REACH = 2  # a word's features score the labels of so many words on each side
    WINDOW = 2 * REACH + 1
    BLOCK = 8  # so many scores are added at once, and the labels of a place are padded to that

cdef enum:
    MAX_KEYS = 32 + MAX_EVIDENCE  # of a word or a tag

cpdef enum:
    # The values in a table of names. A name's label is stored as 1 + its number, or 0 for none.
    LABEL_MASK = 0xFF
    IS_NAME = 0x100
    IS_LISTED = 0x200  # by the user
    HAS_CAPITAL = 0x400
    IS_REPEATED = 0x800
    BEGINS_LONGER = 0x1000
    # Those in a table of words have the commonest label too, then three numbers of two bits.
    SHARE_SHIFT = 8  # how often it is in a span
    SMALL_SHIFT = 10  # how often it has no capital
    CAPITAL_SHIFT = 12  # how often it has one inside a sentence
    N_STEMS = 4


cdef struct Item:
    # A word in one CaseContext, or a tag. Its keys follow it in memory, or else its scores.
    uint32_t identity  # of a word, without its case
    uint32_t kind  # of a word: its shape, and what is known of it. Of a tag: its word class.
    uint32_t ending  # of a word: its last letters. Of a tag: its case, gender and number.
    int32_t name  # its value in the table of names, or 0
    int16_t leads[WINDOW]  # by how much it favours outside over any other label; with scores only
    uint8_t n_keys
    uint8_t is_content  # a tag: that of a noun, a verb or an adjective
    uint8_t letter_case
    uint8_t is_capital  # where that is not due to the start of a sentence alone


cdef struct SpanToken:
    const Item* word
    const Item* tag  # NULL without a tagger
    int32_t row
    int32_t name  # the value of the longest name that has the token, or 0
    int16_t label  # given: the right one in training, 0 to keep the token out of spans, or -1
    uint8_t name_place  # a Place
    uint8_t context  # a CaseContext
    uint8_t shares_token  # with the word before it, as *le* does in *au*


cpdef enum Place:
    # A token's label is 0 outside any span, and else 1 + N_PLACES * the span's label + its Place.
    BEGIN, INSIDE, LAST, UNIT, N_PLACES


@cython.final
cdef class RowWeights:
    cdef KeyIndex index
    cdef const signed char[:, ::1] rows
    cdef int32_t n_labels, stride  # the second is the distance between the scores of two places


@cython.final
cdef class SpanReader:
    cdef FormTable forms
    cdef KeyIndex words, names
    cdef RowWeights weights
    cdef SentenceReader tagger
    cdef RecordStore store
    cdef HashTable tags
    cdef Item** by_form  # for each CaseContext; NULL until it is met
    cdef const Item* edge
    cdef SpanToken* tokens  # each sentence, with REACH edges before and after it
    cdef int32_t* starts  # of each sentence in `tokens`, then where a further one would start
    cdef size_t form_capacity, token_capacity, start_capacity
    cdef int32_t n_sentences

    cdef inline const Item* _word(self, int32_t form, CaseContext context) except NULL
    cdef const Item* _new_word(self, int32_t number, CaseContext context) except NULL
    cdef inline const Item* _tag(self, int32_t tag, int32_t pos, int32_t morph) except NULL
    cdef const Item* _new_tag(self, int32_t tag, int32_t pos, int32_t morph) except NULL
    cdef const Item* _keep(self, const Item* item, const uint32_t* keys) except NULL
    cdef int _set_case(self, SpanToken* tokens, int32_t size, const BatchRow* rows) except -1
    cdef void _match_names(self, SpanToken* tokens, int32_t size) noexcept nogil


cdef inline const uint32_t* keys_of(const Item* item) noexcept nogil:
    return <const uint32_t*>(item + 1)


cdef inline const int16_t* scores_of(const Item* item) noexcept nogil:
    # For each of the WINDOW, from the left, a score for each label, and their padding.
    return <const int16_t*>(item + 1)


cdef inline void add_bytes(int16_t* sums, const signed char* row, int32_t width) noexcept nogil:
    # `width` is a multiple of 2 * BLOCK. The copy tells the compiler that the two do not overlap.
    cdef signed char block[2 * BLOCK]
    cdef int32_t i
    while width > 0:
        memcpy(block, row, sizeof(block))
        for i in range(2 * BLOCK):
            sums[i] += block[i]
        sums, row, width = sums + 2 * BLOCK, row + 2 * BLOCK, width - 2 * BLOCK
