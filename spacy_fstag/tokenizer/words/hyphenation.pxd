cimport cython

from ..chunks cimport ChunkCutter
from ..forms cimport TokenSequence


@cython.final
cdef class LineJoiner:
    cdef ChunkCutter cutter  # with a sequence of its own
    cdef TokenSequence joined

    # Replaces the tokens of each word that is hyphenated at the end of a line by those of the word.
    cdef int join(self, str text, TokenSequence sequence) except -1
    # The hyphen that the word has between these two chunks, or "", or None if they are no word.
    cdef object _hyphen_between(self, str left, str hyphen, str right)
    cdef bint _is_known(self, str word) except -1
    cdef int _kinds_of(self, str word) except -1
    # Appends the tokens of `whole`, which is the text from `start` without `size` characters
    # after its first `kept`.
    cdef int _add(self, str text, str whole, int start, int kept, int size) except -1
