cimport cython
from libc.stdint cimport int32_t, uint8_t

from ..graphemes cimport MAX_UNITS, Units


cdef struct Part:
    Py_ssize_t start  # characters of the text
    Py_ssize_t end
    int32_t flags  # the CutReason of its tokens, and perhaps CONTINUES_TOKEN
    bint is_token  # or else the segmenter may cut it further


@cython.final
cdef class PartFinder:
    cdef frozenset inner_marks, whole_words, enclitics, proclitics, in_multiwords, emoticons
    cdef object conventions
    cdef dict contractions
    cdef Part parts[MAX_UNITS]
    cdef int32_t count, open_brackets
    # Of the chunk at hand.
    cdef str text
    cdef const Units* units
    cdef uint8_t separates[MAX_UNITS + 1]

    # Fills `parts` for the graphemes of a chunk of the text.
    cdef int find(self, str text, const Units* units) except -1
    # Sets `separates` for each unit, and returns whether any is no letter or digit.
    cdef bint _find_separators(self, str text, const Units* units) except -1
    # Marks without a letter or a digit, as in ->, are no word.
    cdef void _separate_lone_marks(self) noexcept
    cdef bint _is_separator(self, int32_t i) except -1
    # What the corpus is asked about a separator that touches a word; None if it is never asked.
    cdef str _context(self, int32_t i)
    # The first unit of the emoticon that ends at a unit, or that unit if there is none.
    cdef int32_t _emoticon_start(self, int32_t end) except -1
    # These append the parts of the units from `first` to before `end`.
    cdef int _add_marks_and_words(self, int32_t first, int32_t end) except -1
    cdef int _add_marks(self, int32_t first, int32_t end) except -1
    cdef int _add_with_clitics(self, int32_t first, int32_t end) except -1
    cdef int _add_word(self, int32_t first, int32_t end, int32_t flags) except -1
    cdef void _add(self, int32_t first, int32_t end, int32_t flags, bint is_token) noexcept
    # Whether the first of two stops after the last part may be its own.
    cdef bint _may_be_abbreviation(self) except -1
    # Whether a mark never makes a token with a different one.
    cdef bint _stands_alone(self, int32_t i) noexcept
    # Whether the units are a word with an apostrophe at an edge.
    cdef bint _is_listed(self, int32_t first, int32_t end) except -1
    cdef Py_UCS4 _char(self, int32_t i) noexcept
    cdef str _written(self, int32_t first, int32_t end)
