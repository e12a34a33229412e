"""Writing tagged words as CoNLL-U, straight into bytes."""

cimport cython
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdlib cimport free
from libc.string cimport memcpy

from ...core.memory cimport reserve


@cython.final
cdef class Output:
    cdef char* data
    cdef size_t size, capacity

    def __dealloc__(self):
        free(self.data)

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
        cdef const char* encoded = PyUnicode_AsUTF8AndSize(text, &count)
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
        cdef const char* encoded = PyUnicode_AsUTF8AndSize(value, &count)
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


@cython.boundscheck(True)
def new_conllu(batch, list columns, dict headings, Py_ssize_t first_number):
    """`columns` are LEMMA to FEATS, or None; `headings` are comments by the word they precede."""
    cdef list words = batch.words, confidence = batch.confidence, starts = batch.sentence_starts()
    cdef list spaces = list(batch.spaces or [True] * len(words)), column
    # SpaceAfter=No would join a text to the next one.
    for start in filter(None, batch.record_starts):
        spaces[start - 1] = True
    # By word: the multiword token that starts there.
    cdef list ranges = [None] * len(words)
    for multiword in batch.multiwords:
        if multiword.end - multiword.start > 1:
            ranges[multiword.start] = multiword
    cdef Output output = Output()
    cdef Py_ssize_t number, first, last, range_end = 0, i
    for number in range(len(starts) - 1):
        first, last = starts[number], starts[number + 1]
        output.put_text(headings.get(starts[number], ""))
        output.put(b"# sent_id = ", 12)
        output.put_number(first_number + number)
        put_sentence_text(output, words, spaces, ranges, first, last)
        for i in range(first, last):
            if ranges[i] is not None:
                _, range_end, token = ranges[i]
                output.put_text(f"{i - first + 1}-{range_end - first}\t{token}\t_\t_\t_\t_\t")
                put_line_end(output, spaces[range_end - 1], None)
            output.put_number(i - first + 1)
            output.put(b"\t", 1)
            output.put_cell(words[i], c"\t")
            for column in columns:
                output.put_cell("_" if column is None else column[i], c"\t")
            sure = None if confidence is None else confidence[i]
            put_line_end(output, i < range_end or spaces[i], sure)
        output.put(b"\n", 1)
    return output.data[: output.size] if output.size else b""


@cython.boundscheck(True)
cdef int put_sentence_text(
    Output output, list words, list spaces, list ranges, Py_ssize_t place, Py_ssize_t last
) except -1:
    output.put(b"\n# text = ", 10)
    while place < last:
        if ranges[place] is None:
            token, place = words[place], place + 1
        else:
            _, place, token = ranges[place]
        output.put_cell(token, c" " if spaces[place - 1] and place < last else 0)
    return output.put(b"\n", 1)


cdef inline int put_line_end(Output output, bint has_space, confidence) except -1:
    output.put(b"_\t_\t_\t", 6)
    if confidence is not None:
        output.put_text(f"Confidence={confidence:.3f}{'' if has_space else '|'}")
    elif has_space:
        return output.put(b"_\n", 2)
    return output.put(b"\n", 1) if has_space else output.put(b"SpaceAfter=No\n", 14)
