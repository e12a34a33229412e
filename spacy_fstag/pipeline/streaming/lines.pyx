"""Writing a token batch as lines of UTF-8: as CoNLL-U, or as a plain table."""

cimport cython
from cpython.bytearray cimport PyByteArray_FromStringAndSize
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memchr, memcpy

from ...core.memory cimport reserve
from ...text.batch cimport BEFORE_SPACE, LATER_WORD, MARK_START, BatchRow, TokenBatch
from ...text.forms cimport FormTable, cover

cdef enum:
    COPIED = 16  # bytes of a short cell that are copied at once, whatever its size
    SLACK = 64  # after a buffer, since features are copied four times so many at once
    MAX_COLUMNS = 32
    MAX_DIGITS = 20
    ROW_BYTES = 160  # of CoNLL-U at most, beside its cells, with a range and a sentence's comments
    # No UTF-8 has this byte. It stands for a sentence's number until `numbered` knows it.
    SENTENCE_NUMBER = 0xFF

cdef enum CellStyle:
    PLAIN, FEATURES, N_STYLES


cdef struct CellPlace:
    # In the writer's `encoded`. The size counts a tab after the cell, and is 0 for none yet.
    uint32_t start
    uint32_t size


def in_ud_order(str features):
    """spaCy sorts NumType before Number; Universal Dependencies ignores case."""
    return "|".join(sorted(features.split("|"), key=str.lower))


@cython.final
cdef class LineWriter:
    """For one workspace, each of whose forms it encodes once.

    Its methods return a view of bytes that their next call overwrites.
    """

    cdef FormTable forms
    cdef CellPlace* cells[<int>N_STYLES]
    cdef size_t cell_capacities[<int>N_STYLES]
    cdef char* encoded
    cdef bytearray output
    cdef size_t encoded_size, encoded_capacity

    def __cinit__(self, FormTable forms not None):
        self.forms, self.output = forms, bytearray()

    def __dealloc__(self):
        for style in range(N_STYLES):
            free(self.cells[<int>style])
        free(self.encoded)

    def table(self, TokenBatch batch not None, list columns):
        """A line for each row with its cell of each column, and a blank one after a sentence."""
        cdef const int32_t* forms[MAX_COLUMNS]
        cdef size_t size = 0
        cdef Py_ssize_t width = len(columns), i, j
        if not 0 < width <= MAX_COLUMNS:
            raise ValueError(f"a table cannot have {width} columns")
        for j in range(width):
            size += self.prepare(batch, columns[j], PLAIN, forms + j)
        cdef char* out = self.room(size + batch.count)
        for i in range(batch.count):
            for j in range(width):
                out = put_cell(out, self.encoded, self.cells[<int>PLAIN][forms[j][i]])
            out[-1] = c"\n"
            if i + 1 == batch.count or batch.data[i + 1].mark == MARK_START:
                out = put(out, b"\n", 1)
        return self.written(out)

    def conllu(self, TokenBatch batch not None, list columns, list notes, dict headings):
        """Sentences for `numbered`. The batch has no whitespace, and its first row starts one.

        `columns` are TOKEN, FORM, LEMMA, UPOS, XPOS and FEATS. `notes` has columns for MISC.
        `headings` has bytes to put before the sentences at some rows.
        """
        cdef const int32_t* forms[MAX_COLUMNS]
        cdef Py_ssize_t first = 0, last, end, i, j
        cdef size_t size = ROW_BYTES * batch.count + sum(map(len, headings.values()))
        cdef Py_ssize_t width = len(columns) + len(notes)
        cdef const char* misc
        if len(columns) != 6 or width > MAX_COLUMNS:
            raise ValueError("CoNLL-U needs six columns, and takes few notes")
        # A token or its word stands in its sentence's text, and the token perhaps in a range.
        for j, column in enumerate(columns):
            cell_bytes = self.prepare(batch, column, FEATURES if j == 5 else PLAIN, forms + j)
            size += cell_bytes if j > 1 else 2 * cell_bytes
        for j in range(6, width):
            size += self.prepare(batch, notes[j - 6], PLAIN, forms + j)
        cdef char* out = self.room(size)
        cdef const char* encoded = self.encoded
        cdef const CellPlace* cells = self.cells[<int>PLAIN]
        cdef const BatchRow* rows = batch.data
        cdef bint has_space = False
        while first < batch.count:
            if (heading := headings.get(first)) is not None:
                out = put(out, <bytes?>heading, len(heading))
            out = put(out, b"# sent_id = \xff\n# text = ", 23)
            last = first
            while last == first or (last < batch.count and rows[last].mark != MARK_START):
                if forms[0][last]:
                    # A word that a line break has cut stands whole, as in its FORM.
                    j = forms[0][last] != forms[1][last] and batch.token_end(last) == last + 1
                    out = put_cell(out, encoded, cells[forms[j][last]])
                    has_space = rows[last].flags & BEFORE_SPACE
                    out[-1] = c" "
                    out -= not has_space
                last += 1
            out = put(out - has_space, b"\n", 1)
            for i in range(first, last):
                has_space = rows[i].flags & BEFORE_SPACE
                if rows[i].flags & LATER_WORD:
                    has_space = True
                elif i + 1 < last and rows[i + 1].flags & LATER_WORD:
                    end = batch.token_end(i)
                    out = put_number(put(put_number(out, i - first + 1), b"-", 1), end - first)
                    out = put(out, b"\t", 1)
                    for j in range(i, end):
                        if forms[0][j]:
                            out = put_cell(out, encoded, cells[forms[0][j]]) - 1
                    out = put(out, b"\t_\t_\t_\t_\t_\t_\t_\t", 15)
                    out, has_space = put_spacing(out, rows[end - 1].flags & BEFORE_SPACE), True
                out = put(put_number(out, i - first + 1), b"\t", 1)
                for j in range(1, 5):
                    out = put_cell(out, encoded, cells[forms[j][i]])
                out = put_cell(out, encoded, self.cells[<int>FEATURES][forms[5][i]], 4)
                misc = out = put(out, b"_\t_\t_\t", 6)
                for j in range(6, width):
                    if forms[j][i]:
                        out = put_cell(out, encoded, cells[forms[j][i]])
                        out[-1] = c"|"
                if has_space and out != misc:
                    out[-1] = c"\n"
                else:
                    out = put_spacing(out, has_space)
            out, first = put(out, b"\n", 1), last
        return self.written(out)

    cdef Py_ssize_t prepare(
        self, TokenBatch batch, const int32_t[::1] column, CellStyle style, const int32_t** start
    ) except -1:
        # Encodes the column's cells, gives its address, and returns the sum of their sizes.
        cdef Py_ssize_t total = 0, n_forms = len(self.forms.texts), i
        if column.shape[0] != batch.count or batch.forms is not self.forms:
            raise ValueError("a column does not match its batch")
        cdef size_t* capacity = self.cell_capacities + <int>style
        cover(self.forms, self.cells + <int>style, capacity, sizeof(CellPlace))
        cdef CellPlace* cells = self.cells[<int>style]
        for i in range(batch.count):
            if not 0 <= column[i] < n_forms:
                raise ValueError("a column does not match its batch")
            if not cells[column[i]].size:
                cells[column[i]] = self.encode(self.forms.texts[column[i]], style)
            total += cells[column[i]].size
        start[0] = &column[0]
        return total

    cdef CellPlace encode(self, str value, CellStyle style) except *:
        # No value may break its row or be empty.
        cdef Py_UCS4 char
        for char in value:
            if char <= " ":
                value = " ".join(value.split())
                break
        cdef bytes data = ((in_ud_order(value) if style == FEATURES else value) or "_").encode()
        cdef CellPlace cell = CellPlace(self.encoded_size, len(data) + 1)
        if not reserve(&self.encoded, &self.encoded_capacity, cell.start + cell.size + SLACK, 1):
            raise MemoryError
        put(put(self.encoded + cell.start, data, len(data)), b"\t", 1)
        self.encoded_size += cell.size
        self.forms.memory += cell.size
        return cell

    cdef char* room(self, size_t size) except NULL:
        if <size_t>len(self.output) < size + SLACK:
            self.output = PyByteArray_FromStringAndSize(NULL, size + size // 4 + SLACK)
        return self.output

    cdef written(self, const char* end):
        return memoryview(self.output)[: end - <char*>self.output]


def numbered(const unsigned char[::1] data, size_t count):
    """Number the sentences of `conllu` after `count` earlier ones. Also returns the new count."""
    cdef const char* start = <const char*>&data[0]
    cdef const char* end = start + data.shape[0]
    cdef const char* gap
    cdef char digits[MAX_DIGITS]
    cdef list gaps = []
    cdef size_t size = data.shape[0], place
    while start < end and (gap := <const char*>memchr(start, SENTENCE_NUMBER, end - start)):
        gaps.append(gap - start)
        size += put_number(digits, count + len(gaps)) - digits - 1
        start = gap + 1
    cdef bytes result = PyBytes_FromStringAndSize(NULL, size)
    cdef char* out = PyBytes_AS_STRING(result)
    start = <const char*>&data[0]
    for place in gaps:
        count += 1
        out, start = put_number(put(out, start, place), count), start + place + 1
    put(out, start, end - start)
    return result, count


# Each of these writes at `out`, where the caller has made room, and returns the new end.
cdef inline char* put(char* out, const char* text, size_t size) noexcept:
    memcpy(out, text, size)
    return out + size


cdef inline char* put_cell(char* out, const char* encoded, CellPlace cell, size_t n=1) noexcept:
    memcpy(out, encoded + cell.start, n * COPIED)
    if cell.size > n * COPIED:
        memcpy(out, encoded + cell.start, cell.size)
    return out + cell.size


cdef inline char* put_spacing(char* out, bint has_space) noexcept:
    return put(out, b"_\n", 2) if has_space else put(out, b"SpaceAfter=No\n", 14)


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
