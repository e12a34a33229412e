"""Writing a token batch as lines of UTF-8: as CoNLL-U, or as any table."""

cimport cython
from cpython.bytearray cimport PyByteArray_FromStringAndSize
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport UINT32_MAX, int32_t, int64_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memchr, memcpy, memset

from ....core.memory cimport reserve
from ....text.batch cimport BEFORE_SPACE, LATER_WORD, MARK_START, BatchRow, TokenBatch
from ....text.forms cimport FormTable

cdef enum:
    COPIED = 16  # bytes of a short cell that are copied at once, whatever its size
    SLACK = 64  # after a buffer, since features are copied four times so many at once
    MAX_COLUMNS = 32
    MAX_DIGITS = 20
    ROW_BYTES = 220  # of CoNLL-U at most, beside its cells, with a range and a sentence's comments
    ESCAPE = 0xFF  # no UTF-8 has this byte

# Batches are written apart, so these stand in them until a `SentenceNumberer` knows the numbers.
NEXT_NUMBER, SAME_NUMBER, RESTART = b"\xff+", b"\xff=", b"\xff0"

cdef enum ConlluColumn:
    TOKEN, FORM, LEMMA, UPOS, XPOS, FEATS, TOKEN_NOTE, WORD_NOTES


cdef struct CellPlace:
    # In `encoded`. The size counts a byte that ends the cell, and is 0 for none yet.
    uint32_t start
    uint32_t size


cdef struct CellColumn:
    const int32_t* values
    const CellPlace* cells
    const char* encoded
    const int64_t* numbers  # in place of those three


@cython.final
cdef class CellTable:
    """The bytes of each form, spelt once by `encode`. Without it, `forms` is a list of bytes."""

    cdef FormTable forms
    cdef list texts
    cdef object encode
    cdef CellPlace* cells
    cdef char* encoded
    cdef size_t capacity, encoded_size, encoded_capacity

    def __cinit__(self, forms, encode=None):
        self.forms, self.encode = FormTable() if encode is None else forms, encode
        self.texts = forms if encode is None else self.forms.texts

    def __dealloc__(self):
        free(self.cells)
        free(self.encoded)

    cdef Py_ssize_t prepare(self, const int32_t[::1] column) except -1:
        # Encodes the column's cells, and returns the sum of their sizes.
        cdef Py_ssize_t total = 0, count = len(self.texts), i
        cdef size_t held = self.capacity
        if not reserve(&self.cells, &self.capacity, count + 1, sizeof(CellPlace)):
            raise MemoryError
        memset(self.cells + held, 0, (self.capacity - held) * sizeof(CellPlace))
        self.forms.memory += (self.capacity - held) * sizeof(CellPlace)
        for i in range(column.shape[0]):
            if not 0 <= column[i] < count:
                raise ValueError("a column does not match its table")
            if not self.cells[column[i]].size:
                self.cells[column[i]] = self.add(self.texts[column[i]])
            total += self.cells[column[i]].size
        return total

    cdef CellPlace add(self, text) except *:
        cdef bytes data = text if self.encode is None else (<str?>self.encode(text)).encode()
        cdef CellPlace cell = CellPlace(self.encoded_size, len(data) + 1)
        if self.encoded_size + len(data) >= UINT32_MAX or not reserve(
            &self.encoded, &self.encoded_capacity, self.encoded_size + cell.size + SLACK, 1
        ):
            raise MemoryError
        put(self.encoded + cell.start, data, cell.size)
        self.encoded_size += cell.size
        self.forms.memory += cell.size
        return cell


cdef Py_ssize_t prepare_columns(list columns, Py_ssize_t count, CellColumn* found) except -1:
    # Returns the most bytes that their cells take.
    cdef Py_ssize_t size = 0, j
    cdef const int32_t[::1] values
    cdef const int64_t[::1] numbers
    cdef CellTable table
    if len(columns) > MAX_COLUMNS or any([len(array) != count for _, array in columns]):
        raise ValueError("the columns are too many, or differ in length")
    for table, array in columns:
        size += count * (MAX_DIGITS + 1) if table is None else table.prepare(array)
    # Only now, since a table that two columns share may have moved.
    for j, (table, array) in enumerate(columns):
        if table is None:
            numbers = array
            found[j] = CellColumn(NULL, NULL, NULL, &numbers[0])
        else:
            values = array
            found[j] = CellColumn(&values[0], table.cells, table.encoded, NULL)
    return size


@cython.final
cdef class LineWriter:
    """For one workspace. Its methods return a view of bytes that their next call overwrites.

    A column is a `CellTable` with 32-bit places in it, or None with 64-bit numbers.
    """

    cdef bytearray output

    def __cinit__(self, FormTable forms):
        self.output = bytearray()

    def table(self, list columns, char separator, tuple inserted, const int64_t[::1] places):
        """A line for each row. A negative number is an empty cell.

        `inserted` is a column of further lines, each of which stands before the row in `places`.
        """
        cdef CellColumn own[MAX_COLUMNS]
        cdef CellColumn lines
        cdef Py_ssize_t count = len(columns[0][1]), width = len(columns), line = 0, i, j
        cdef size_t size = prepare_columns([inserted], places.shape[0], &lines)
        cdef char* out = self.room(size + prepare_columns(columns, count, own))
        for i in range(count + 1):
            while line < places.shape[0] and (places[line] <= i or i == count):
                out, line = put_cell(out, &lines, line, c"\n"), line + 1
            for j in range(width if i < count else 0):
                if own[j].values:
                    out = put_cell(out, own + j, i, separator, 2)
                else:
                    out = put_number(out, own[j].numbers[i]) if own[j].numbers[i] >= 0 else out
                    out = put(out, &separator, 1)
            if i < count:
                (out - 1)[0] = c"\n"
        return self.written(out)

    def conllu(
        self, TokenBatch batch not None, list columns, const int64_t[:, ::1] offsets,
        dict headings, bytes prefix,
    ):
        """The batch has no whitespace, and its first row starts a sentence.

        `columns` are those of `ConlluColumn`, with any number of notes for words. `offsets` has
        the starts and the ends of the rows, or is None. `headings` has bytes to put before the
        sentences at some rows, and `prefix` starts each sentence's id.
        """
        cdef CellColumn own[MAX_COLUMNS]
        cdef Py_ssize_t first = 0, width = len(columns), count = batch.count, last, end, i, j
        if width < WORD_NOTES or any([table is None for table, _ in columns]) or (
            offsets is not None and (offsets.shape[0], offsets.shape[1]) != (2, count)
        ):
            raise ValueError("a column does not match its batch")
        # A token or its word stands in its sentence's text, and the token perhaps in a range.
        cdef size_t size = 2 * prepare_columns(columns[:LEMMA], count, own)
        size += prepare_columns(columns, count, own) + (ROW_BYTES + len(prefix)) * count
        cdef char* out = self.room(size + sum(map(len, headings.values())))
        cdef const char* misc
        cdef const int32_t* tokens = own[<int>TOKEN].values
        cdef const BatchRow* rows = batch.data
        cdef bint has_space = False
        while first < count:
            if (heading := headings.get(first)) is not None:
                out = put(out, <bytes?>heading, len(heading))
            out = put(put(out, b"# sent_id = ", 12), prefix, len(prefix))
            out, last = put(out, b"\xff+\n# text = ", 12), first
            while last == first or (last < count and rows[last].mark != MARK_START):
                if tokens[last]:
                    # A word that a line break has cut stands whole, as in its FORM.
                    j = tokens[last] != own[<int>FORM].values[last] and (
                        batch.token_end(last) == last + 1
                    )
                    has_space = rows[last].flags & BEFORE_SPACE
                    out = put_cell(out, own + j, last, c" ") - (not has_space)
                last += 1
            out = put(out - has_space, b"\n", 1)
            for i in range(first, last):
                end = i + 1
                if not rows[i].flags & LATER_WORD and end < last and rows[end].flags & LATER_WORD:
                    end = min(batch.token_end(i), last)
                    out = put_number(put(put_number(out, i - first + 1), b"-", 1), end - first)
                    out = put(out, b"\t", 1)
                    for j in range(i, end):
                        if tokens[j]:
                            out = put_cell(out, own + <int>TOKEN, j, 0) - 1
                    misc = out = put(out, b"\t_\t_\t_\t_\t_\t_\t_\t", 15)
                    out = put_end_of_misc(put_token_notes(out, own, rows, offsets, i, end), misc)
                out = put(put_number(out, i - first + 1), b"\t", 1)
                for j in range(FORM, FEATS):
                    out = put_cell(out, own + j, i, c"\t")
                misc = out = put(put_cell(out, own + <int>FEATS, i, c"\t", 4), b"_\t_\t_\t", 6)
                for j in range(WORD_NOTES, width):
                    if own[j].values[i]:
                        out = put_cell(out, own + j, i, c"|")
                if end == i + 1 and not rows[i].flags & LATER_WORD:
                    out = put_token_notes(out, own, rows, offsets, i, end)
                out = put_end_of_misc(out, misc)
            out, first = put(out, b"\n", 1), last
        return self.written(out)

    cdef char* room(self, size_t size) except NULL:
        if <size_t>len(self.output) < size + SLACK:
            self.output = PyByteArray_FromStringAndSize(NULL, size + size // 4 + SLACK)
        return self.output

    cdef written(self, const char* end):
        return memoryview(self.output)[: end - <char*>self.output]


cdef inline char* put_token_notes(
    char* out, const CellColumn* columns, const BatchRow* rows, const int64_t[:, ::1] offsets,
    Py_ssize_t first, Py_ssize_t end,
) noexcept:
    # Of the token whose words have these rows.
    if not rows[end - 1].flags & BEFORE_SPACE:
        out = put(out, b"SpaceAfter=No|", 14)
    if columns[<int>TOKEN_NOTE].values[first]:
        out = put_cell(out, columns + <int>TOKEN_NOTE, first, c"|")
    if offsets is not None and offsets[0, first] >= 0:
        out = put(put_number(put(out, b"TokenRange=", 11), offsets[0, first]), b":", 1)
        out = put(put_number(out, offsets[1, end - 1]), b"|", 1)
    return out


@cython.final
cdef class SentenceNumberer:
    """For the parts of one output, in their order."""

    cdef size_t count

    def __call__(self, const unsigned char[::1] data):
        """With numbers in place of the escapes, none of which may be cut in two."""
        cdef const char* start = <const char*>&data[0]
        cdef const char* end = start + data.shape[0]
        cdef size_t count = self.count
        cdef bytes result = PyBytes_FromStringAndSize(NULL, self.fill(start, end, NULL))
        self.count = count
        self.fill(start, end, PyBytes_AS_STRING(result))
        return result

    cdef size_t fill(self, const char* start, const char* end, char* out) noexcept:
        # Returns the size, which is all that it works out if `out` is NULL.
        cdef char digits[MAX_DIGITS + 1]
        cdef const char* gap
        cdef size_t size = 0, n_digits = put_number(digits, self.count) - digits, written
        while end - start > 1 and (gap := <const char*>memchr(start, ESCAPE, end - start - 1)):
            if gap[1] != c"=":
                self.count = self.count + 1 if gap[1] == c"+" else 0
                n_digits = put_number(digits, self.count) - digits
            written = 0 if gap[1] == c"0" else n_digits
            if out:
                put(put(out + size, start, gap - start), digits, written)
            size, start = size + (gap - start) + written, gap + 2
        if out:
            put(out + size, start, end - start)
        return size + (end - start)


# Each of these writes at `out`, where the caller has made room, and returns the new end.
cdef inline char* put(char* out, const char* text, size_t size) noexcept:
    memcpy(out, text, size)
    return out + size


cdef inline char* put_cell(
    char* out, const CellColumn* column, Py_ssize_t row, char end, size_t n=1
) noexcept:
    cdef CellPlace cell = column.cells[column.values[row]]
    memcpy(out, column.encoded + cell.start, n * COPIED)
    if cell.size > n * COPIED:
        memcpy(out, column.encoded + cell.start, cell.size)
    out[cell.size - 1] = end
    return out + cell.size


cdef inline char* put_end_of_misc(char* out, const char* misc) noexcept:
    # Each note has been ended by a bar.
    if out == misc:
        return put(out, b"_\n", 2)
    (out - 1)[0] = c"\n"
    return out


cdef inline char* put_number(char* out, size_t number) noexcept:
    cdef size_t digits = 1 + (number > 9), rest = number // 100
    while rest:
        digits, rest = digits + 1, rest // 10
    cdef char* place = out + digits - 1
    while number > 99:
        place[0], number, place = c"0" + number % 10, number // 10, place - 1
    # One digit overwrites the leading zero.
    out[0] = c"0" + number // 10
    place[0] = c"0" + number % 10
    return out + digits
