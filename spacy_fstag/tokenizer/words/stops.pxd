cimport cython
from libc.stdint cimport int32_t, uint8_t

from ..forms cimport TokenForms, TokenSequence


# Saved models depend on the values of these three.
cpdef enum StopWord:
    # What the word before a full stop is taken for.
    PLAIN_WORD = 1
    SHORT_WORD  # unknown, or a very short one with a capital
    AMBIGUOUS  # a word, and also an abbreviation
    LIKELY  # an abbreviation elsewhere or by its shape, and no known word
    ABBREVIATION
    LEADING  # an abbreviation that never ends a sentence, such as a title
    TRAILING  # one that often does, such as a unit
    INITIALISM
    SINGLE_LETTER
    ROMAN_NUMERAL
    NUMERAL
    ITEM_NUMBER  # a numeral where a sentence would start


cpdef enum NextWord:
    # What follows it. The first three have a capital.
    FUNCTION_CAPITAL  # a function word, which surely starts a sentence
    COMMON_CAPITAL  # another word that is usually written without one
    NAME  # or an unknown word
    SMALL
    NUMBER
    REFERENCE  # a number in brackets
    NO_CASE
    NO_WORD
    N_NEXT_WORDS


cpdef enum:
    SETTLED = 128  # beside a StopWord: its stop belongs to it, whatever follows
    # For each StopWord, without and with a capital, and each NextWord. Those for the value 0
    # serve the bracket after the number of a list's item.
    N_STOP_CONTEXTS = 208


@cython.final
cdef class StopAttacher:
    cdef dict abbreviations, with_mark
    cdef frozenset listed, endings
    cdef const uint8_t[::1] attached
    cdef bint attaches, has_ordinals

    # Also gives every word before a stop its StopWord, which `stop_context` needs.
    cpdef int attach(self, TokenSequence sequence) except -1
    # The context of the mark at `place`, after a word at `word`; -1 if it cannot be attached.
    cdef int32_t _context(
        self, TokenSequence sequence, Py_ssize_t word, Py_ssize_t place, int32_t open_brackets
    ) except -2
    # Gives a form its StopWord.
    cdef int _judge(self, TokenForms table, int32_t number) except -1
    cdef int32_t _stop_word(self, str word, bint is_known, bint is_function_word) except -1
    cdef int32_t _with_mark(self, TokenForms table, int32_t form, str mark) except -1


# What the tokens from `place` on start with, past opening marks and dashes.
cdef NextWord next_word(TokenSequence sequence, Py_ssize_t place) noexcept
# The context of the stop of the word at `place`, below N_STOP_CONTEXTS.
cdef int32_t stop_context(TokenSequence sequence, Py_ssize_t place, NextWord following) noexcept
