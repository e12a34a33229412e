"""Writing tagged words as CoNLL-U, straight into bytes."""

cimport cython
from cpython.list cimport PyList_GET_ITEM
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DATA
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ...core.maps cimport home_of
from ...core.memory cimport prefetch, reserve

cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)

cdef enum:
    AHEAD = 8  # how many words early a string is asked for
    N_COLUMNS = 5  # FORM to FEATS
    N_RECENT = 2048


cdef struct WrittenCells:
    # The strings of a word's columns, by their addresses, and where the output has them.
    size_t values[N_COLUMNS]
    size_t start, size


cdef inline const char* utf8_of(str text, Py_ssize_t* count) except NULL:
    count[0] = len(text)
    if PyUnicode_IS_ASCII(text):
        return <const char*>PyUnicode_DATA(text)
    return PyUnicode_AsUTF8AndSize(text, count)


@cython.final
cdef class ConlluWriter:
    """It numbers the sentences of one output. `in_order` maps FEATS to what is written."""

    cdef object in_order
    cdef Py_ssize_t n_sentences
    cdef char* data
    cdef size_t size, capacity
    cdef WrittenCells recent[N_RECENT]

    def __init__(self, in_order):
        self.in_order = in_order

    def __dealloc__(self):
        free(self.data)

    def write(self, batch, list columns, dict headings):
        """`columns` are LEMMA to FEATS, or None. `headings` has comments by the next word."""
        cdef list words = batch.words, starts = batch.sentence_starts(), empty = ["_"] * len(words)
        cdef list spaces = list(batch.spaces or [True] * len(words)), confidence = batch.confidence
        columns = [words, *(empty if each is None else <list?>each for each in columns)]
        sizes = {len(each) for each in (*columns, spaces, batch.marks, confidence or words)}
        if len(columns) != N_COLUMNS or len(sizes) > 1:
            raise ValueError("the batch's columns differ in length")
        # SpaceAfter=No would join a text to the next one.
        for start in filter(None, batch.record_starts):
            spaces[start - 1] = True
        # By word: the multiword token that starts there.
        cdef list ranges = [None] * len(words)
        for multiword in batch.multiwords:
            if 0 <= multiword.start < multiword.end - 1 < len(words):
                ranges[multiword.start] = multiword
        self.size = 0
        memset(self.recent, 0, sizeof(self.recent))
        cdef Py_ssize_t number, first, last, range_end = 0, i
        for number in range(len(starts) - 1):
            first, last = starts[number], starts[number + 1]
            self.put_text(headings.get(starts[number], ""))
            self.put(b"# sent_id = ", 12)
            self.n_sentences += 1
            self.put_number(self.n_sentences)
            self.put_sentence_text(words, spaces, ranges, first, last)
            for i in range(first, last):
                if ranges[i] is not None:
                    _, range_end, token = ranges[i]
                    self.put_number(i - first + 1)
                    self.put(b"-", 1)
                    self.put_number(range_end - first)
                    self.put_text(f"\t{token}\t_\t_\t_\t_\t")
                    self.put_line_end(spaces[range_end - 1], None)
                self.put_number(i - first + 1)
                self.put(b"\t", 1)
                self.put_cells(columns, i)
                sure = None if confidence is None else confidence[i]
                self.put_line_end(i < range_end or spaces[i], sure)
            self.put(b"\n", 1)
        return self.data[: self.size] if self.size else b""

    cdef int put_sentence_text(
        self, list words, list spaces, list ranges, Py_ssize_t place, Py_ssize_t last
    ) except -1:
        self.put(b"\n# text = ", 10)
        while place < last:
            prefetch(PyList_GET_ITEM(words, min(place + AHEAD, len(words) - 1)))
            if ranges[place] is None:
                token, place = words[place], place + 1
            else:
                _, place, token = ranges[place]
            self.put_cell(token, c" " if spaces[place - 1] and place < last else 0)
        return self.put(b"\n", 1)

    cdef inline int put_line_end(self, bint has_space, confidence) except -1:
        self.put(b"_\t_\t_\t", 6)
        if confidence is not None:
            self.put_text(f"Confidence={confidence:.3f}{'' if has_space else '|'}")
        elif has_space:
            return self.put(b"_\n", 2)
        return self.put(b"\n", 1) if has_space else self.put(b"SpaceAfter=No\n", 14)

    cdef inline char* extend(self, size_t count) except NULL:
        if not reserve(&self.data, &self.capacity, self.size + count + 1, 1):
            raise MemoryError
        self.size += count
        return self.data + self.size - count

    cdef inline int put(self, const char* text, size_t count) except -1:
        memcpy(self.extend(count), text, count)
        return 0

    cdef int put_text(self, str text) except -1:
        cdef Py_ssize_t count
        cdef const char* encoded = utf8_of(text, &count)
        return self.put(encoded, count)

    cdef inline int put_number(self, size_t number) except -1:
        cdef size_t digits = 1, rest = number
        while rest >= 10:
            digits, rest = digits + 1, rest // 10
        cdef char* place = self.extend(digits)
        while digits:
            digits -= 1
            place[digits], number = c"0" + number % 10, number // 10
        return 0

    cdef inline int put_cell(self, str value, char end) except -1:
        # No value may break its row or be empty. An `end` of 0 is left out.
        cdef Py_ssize_t count, i
        cdef const char* encoded = utf8_of(value, &count)
        cdef char* place = self.extend(count + 1)
        cdef unsigned char least = 0xFF
        for i in range(count):
            place[i] = encoded[i]
            least = min(least, <unsigned char>encoded[i])
        if least <= c" " or not count:
            self.size -= count + 1
            self.put_text(" ".join(value.split()) or "_")
            self.extend(1)
        self.data[self.size - 1] = end
        self.size -= not end
        return 0

    cdef inline int put_cells(self, list columns, Py_ssize_t row) except -1:
        # Most words repeat, with the very same strings, and are copied from where they last stood.
        cdef WrittenCells cells
        cdef size_t key = 0, differs = 0, i
        for i in range(N_COLUMNS):
            cells.values[i] = <size_t>PyList_GET_ITEM(<object>PyList_GET_ITEM(columns, i), row)
            key = 31 * key + cells.values[i]
        cdef WrittenCells* last = &self.recent[home_of(key) % N_RECENT]
        for i in range(N_COLUMNS):
            differs |= last.values[i] ^ cells.values[i]
        if not differs:
            self.extend(last.size)
            memcpy(self.data + self.size - last.size, self.data + last.start, last.size)
            return 0
        cells.start = self.size
        for i in range(N_COLUMNS - 1):
            self.put_cell((<list>columns[i])[row], c"\t")
        self.put_cell(self.in_order[(<list>columns[N_COLUMNS - 1])[row]], c"\t")
        cells.size = self.size - cells.start
        last[0] = cells
        return 0
