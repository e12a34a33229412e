cimport cython
from libc.stdint cimport uint64_t

from .arrays cimport LexemeC


@cython.final
cdef class LexemeMaker:
    cdef object vocab
    cdef dict getters  # a copy of the vocabulary's
    cdef list for_any_text, for_words  # pairs of an attribute and a function that gives its value
    cdef dict short_ids  # of strings that the vocabulary has for good

    # Whether it was made for this vocabulary with the getters that it has now.
    cdef bint fits(self, vocab) except -1
    # The vocabulary's lexeme of a text that is not empty. The caller ensures `arrays.is_direct`.
    cdef const LexemeC* lexeme_of(self, str text) except NULL
    # The id of an attribute's value, which is added to the vocabulary's strings.
    cdef uint64_t _id_of(self, str value) except? 0
