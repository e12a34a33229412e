"""Well-formed CoNLL-U as a table: columns are read and replaced without splitting the lines."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DecodeUTF8
from libc.string cimport memchr, memcmp, memcpy

import numpy as np

cdef enum:
    COLUMNS = 10
    EDGES = 11  # where each cell starts, and the next line
    MAX_DIGITS = 9
    SLOTS = 2048


cdef class ConlluBlock:
    """Whole sentences, made by `scan`. Only lines with a plain ID count as words.

    `starts` cuts the words into sentences. `notes` lists the comments and multiword ranges as
    (index of the next word, offset of the line).
    """

    cdef readonly bytes data
    cdef readonly list starts, notes
    cdef Py_ssize_t size
    cdef Py_ssize_t* edges

    def __cinit__(self):
        self.data, self.starts, self.notes = b"", [0], []

    def __dealloc__(self):
        PyMem_Free(self.edges)

    def __reduce__(self):
        return scan, (self.data,)

    def __len__(self):
        return self.size

    def column(self, int column, str blank="_"):
        """The cell of each word, with `blank` for "_"."""
        _check_column(column)
        cdef const char* text = self.data
        cdef Py_ssize_t word, start, length, slot
        # Repeated cells share one string, whose hash is then computed once.
        cdef Py_ssize_t[SLOTS] last_word
        cdef Py_ssize_t* other
        cdef list cells = [blank] * self.size
        for slot in range(SLOTS):
            last_word[slot] = -1
        for word in range(self.size):
            start = self.edges[word * EDGES + column]
            length = self.edges[word * EDGES + column + 1] - start - 1
            if length == 1 and text[start] == c"_":
                continue
            slot = _hash(text + start, length) % SLOTS
            if last_word[slot] >= 0:
                other = self.edges + last_word[slot] * EDGES + column
                if other[1] - other[0] - 1 == length:
                    if memcmp(text + other[0], text + start, length) == 0:
                        cells[word] = cells[last_word[slot]]
                        continue
            cells[word] = PyUnicode_DecodeUTF8(text + start, length, NULL)
            last_word[slot] = word
        return cells

    def numbers(self, int column):
        """The cell of each word as a number, or -1."""
        _check_column(column)
        result = np.empty(self.size, np.int32)
        cdef int[::1] values = result
        cdef const char* text = self.data
        cdef const char* cursor
        cdef Py_ssize_t word
        for word in range(self.size):
            cursor = text + self.edges[word * EDGES + column]
            values[word] = _read_number(&cursor)
            if cursor + 1 != text + self.edges[word * EDGES + column + 1]:
                values[word] = -1
        return result

    def replace(self, dict columns):
        """The text with new cells in some columns, a list for each; "" is written as "_"."""
        cdef list order = sorted(columns)
        cdef list lists = [list(columns[key]) for key in order]
        cdef int[COLUMNS] places
        cdef Py_ssize_t count = len(order), index, word, length, start, copied = 0, used = 0
        cdef Py_ssize_t capacity = len(self.data)
        if count > COLUMNS:
            raise IndexError("too many columns")
        for index in range(count):
            _check_column(order[index])
            places[index] = order[index]
            if len(<list>lists[index]) != self.size:
                raise ValueError("a column needs one cell for each word")
            for value in <list>lists[index]:
                PyUnicode_AsUTF8AndSize(value, &length)
                capacity += length + 1
        cdef const char* text = self.data
        cdef const char* cell
        cdef char* out = <char*>PyMem_Malloc(capacity + 1)
        if out == NULL:
            raise MemoryError
        try:
            for word in range(self.size):
                for index in range(count):
                    start = self.edges[word * EDGES + places[index]]
                    if start < copied:
                        raise ValueError("a column is named twice")
                    memcpy(out + used, text + copied, start - copied)
                    used += start - copied
                    cell = PyUnicode_AsUTF8AndSize((<list>lists[index])[word], &length)
                    if length == 0:
                        cell, length = "_", 1
                    memcpy(out + used, cell, length)
                    used += length
                    copied = self.edges[word * EDGES + places[index] + 1] - 1
            length = len(self.data) - copied
            memcpy(out + used, text + copied, length)
            return PyBytes_FromStringAndSize(out, used + length)
        finally:
            PyMem_Free(out)


def scan(bytes data not None):
    """A ConlluBlock over UTF-8 text, or None unless it is laid out just as the format demands."""
    cdef const char* text = data
    cdef const char* line
    cdef const char* cursor
    cdef Py_ssize_t total = len(data), offset = 0, end, count = 0, covered = 0, lines = 0
    cdef int first, last
    cdef bint in_sentence = False
    cdef Py_ssize_t* edges
    if total and text[total - 1] != c"\n":
        return None
    for end in range(total):
        lines += text[end] == c"\n"
    cdef ConlluBlock block = ConlluBlock()
    block.edges = <Py_ssize_t*>PyMem_Malloc((lines + 1) * EDGES * sizeof(Py_ssize_t))
    if block.edges == NULL:
        raise MemoryError
    while offset < total:
        line = cursor = text + offset
        end = <const char*>memchr(line, c"\n", total - offset) - text
        if end == offset:
            if count == 0 or covered > count:
                return None
            block.starts.append(block.size)
            count, covered, in_sentence = 0, 0, False
        elif line[0] == c"#":
            if in_sentence or text[end - 1] == c"\t":
                return None
            block.notes.append((block.size, offset))
        else:
            in_sentence = True
            edges = block.edges + block.size * EDGES
            if not _find_cells(text, offset, end, edges):
                return None
            first = _read_number(&cursor)
            if cursor[0] == c"\t" and first == count + 1:
                block.size += 1
                count += 1
            elif cursor[0] == c"-" and first == count + 1 and covered <= count:
                cursor += 1
                last = _read_number(&cursor)
                if last < first:
                    return None
                covered = last
                block.notes.append((block.size, offset))
            elif cursor[0] == c"." and first == count:
                cursor += 1
                if _read_number(&cursor) < 0:
                    return None
            else:
                return None
            if cursor[0] != c"\t":
                return None
        offset = end + 1
    if in_sentence:
        return None
    block.data = data
    return block


cdef bint _find_cells(
    const char* text, Py_ssize_t start, Py_ssize_t end, Py_ssize_t* edges
) noexcept:
    """Whether the line has ten cells, none of them empty or padded."""
    cdef int column
    cdef Py_ssize_t stop
    for column in range(COLUMNS):
        edges[column] = stop = start
        while stop < end and text[stop] != c"\t":
            stop += 1
        if stop == start or text[start] == c" " or text[stop - 1] == c" ":
            return False
        start = stop + 1
    edges[COLUMNS] = start
    return start == end + 1


cdef int _read_number(const char** cursor) noexcept:
    cdef int value = 0, digits = 0
    while c"0" <= cursor[0][0] <= c"9" and digits < MAX_DIGITS:
        value = value * 10 + (cursor[0][0] - c"0")
        cursor[0] += 1
        digits += 1
    return value if digits else -1


cdef inline unsigned int _hash(const char* text, Py_ssize_t length) noexcept:
    cdef unsigned int value = 0
    cdef Py_ssize_t index
    for index in range(length):
        value = value * 31u + <unsigned char>text[index]
    return value


cdef int _check_column(int column) except -1:
    if not 0 <= column < COLUMNS:
        raise IndexError("CoNLL-U has ten columns")
    return 0
