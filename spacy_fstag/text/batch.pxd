cimport cython
from libc.stdint cimport int8_t, int32_t, uint8_t

from .forms cimport FormTable


cpdef enum RowFlag:
    BEFORE_SPACE = 1  # one plain space follows the row's token
    LATER_WORD = 2  # of a multiword token
    IS_WHITESPACE = 4
    IN_QUOTATION = 8  # as the tokenizer sees it


cdef enum:
    # The values of `SentenceMark`.
    MARK_START = 1
    MARK_INSIDE = -1
    MARK_UNKNOWN = 0


cdef struct BatchRow:
    int32_t word  # the form that is tagged
    int32_t token  # the form as the text has it, or 0 where an earlier row has the token
    int32_t start  # the token's characters in its text
    int32_t end
    int8_t mark  # a SentenceMark
    uint8_t flags  # RowFlags


@cython.final
cdef class TokenBatch:
    cdef readonly object workspace
    cdef readonly FormTable forms
    cdef bytearray storage
    cdef BatchRow* data
    cdef Py_ssize_t count, capacity
    cdef public list text_starts, given_texts
    cdef public dict columns, norms, spans
    cdef public object confidence, found_sentences, result

    # Makes room for `extra` more rows, and returns the address of the first. The caller writes
    # them and raises `count`. Earlier addresses of rows are no longer valid.
    cdef BatchRow* room_for(self, Py_ssize_t extra) except NULL
    # The row after the last word of the token that starts at `row`.
    cdef Py_ssize_t token_end(self, Py_ssize_t row) noexcept


cdef inline int32_t fill_row(
    BatchRow* row, FormTable forms, int32_t form, int32_t start, bint has_space, int8_t mark
) noexcept:
    # Describes a token that is one word, and returns where the next token starts.
    row[0] = BatchRow(
        form, form, start, start + forms.extents[form].length, mark,
        BEFORE_SPACE * has_space | IS_WHITESPACE * forms.extents[form].is_whitespace,
    )
    return row.end + has_space
