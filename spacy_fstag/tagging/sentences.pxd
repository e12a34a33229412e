cimport cython
from libc.stdint cimport int8_t, int32_t, uint8_t

from ..text.forms cimport FormTable
from .records cimport Profile, RecordStore, Records, WordRecord


cdef struct InputToken:
    WordRecord* word
    Profile* profile
    int32_t position  # its row in the batch
    int8_t mark  # a SentenceMark
    uint8_t starts_text
    uint8_t context  # a CaseContext


@cython.final
cdef class SentenceReader:
    cdef FormTable forms
    cdef Records records
    cdef RecordStore store
    cdef WordRecord** by_form  # NULL for a form that has not been read yet
    cdef unsigned char[::1] places  # scratch memory of the guesser
    cdef InputToken* tokens  # those that the search sees, and room for one more
    cdef int32_t* sentence_starts  # into `tokens`; the last is their number
    cdef int32_t* emoji  # for each that the search passes over: its row, then its tag
    cdef size_t form_capacity, token_capacity, sentence_capacity, emoji_capacity
    cdef readonly int32_t n_inputs
    cdef int32_t n_tokens, n_sentences, n_emoji
    cdef bint is_adding  # a word, which may call the user's code

    # That of any form of the workspace.
    cdef const WordRecord* record(self, int32_t form) except NULL
    # Builds the record of a form that has none.
    cdef WordRecord* _add(self, int32_t form) except NULL
    # Drops whitespace, and emoji that start no sentence, so that they change no other tag.
    # False, as below, if memory ran out.
    cdef bint _skip_spaces(self) noexcept nogil
    # Sets `sentence_starts` by the marks and, where they are unknown, by the model's splitter.
    cdef void _split(self) noexcept nogil
    # Whether the tokens are in small letters alone, in capitals, or capitalized as a headline.
    cdef bint _has_lost_case(self, int32_t first, int32_t last) noexcept nogil
    # Gives each token its case context and its profile.
    cdef bint _profile(self) noexcept nogil
