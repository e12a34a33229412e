"""A batch's lists: its words from a tokenizer's tokens, and its labels from tags."""

cimport cython
from cpython.list cimport PyList_GET_ITEM
from libc.stdint cimport int8_t, int32_t

from ...core.memory cimport prefetch

import numpy as np

from ...text.sentence import Multiword, SentenceMark

cdef Py_ssize_t AHEAD = 8  # how many tokens early a string is asked for
cdef int8_t START = SentenceMark.START, INSIDE = SentenceMark.INSIDE


def fill_words(batch, cut):
    """Whitespace tokens go, and a multiword token gives way to its words."""
    cdef list tokens = cut.words, token_spaces = cut.spaces, words = [], spaces = [], starts = [0]
    cdef const int8_t[::1] token_marks = cut.marks
    cdef Py_ssize_t place = 0, size, first, end = 0, count = 0
    if not len(tokens) == len(token_spaces) == token_marks.shape[0] == sum(cut.sizes):
        raise ValueError("the tokens' columns differ in length")
    mark_array = np.empty(len(tokens) + sum([len(inner) for _, inner in cut.multiwords]), np.int8)
    cdef int8_t[::1] marks = mark_array
    cdef list multiwords = cut.multiwords[::-1]
    cdef Py_ssize_t next_multiword = multiwords[len(multiwords) - 1][0].start if multiwords else -1
    cdef bint starts_sentence = False
    cdef str token
    for size in cut.sizes:
        first, end = count, end + size
        for place in range(end - size, end):
            prefetch(PyList_GET_ITEM(tokens, min(place + AHEAD, len(tokens) - 1)))
            token = tokens[place]
            # A sentence that starts with whitespace starts at its first word.
            starts_sentence |= token_marks[place] == START
            if is_whitespace(token):
                if count > first:
                    spaces[count - 1] = True
                continue
            marks[count] = START if starts_sentence else token_marks[place]
            starts_sentence, inner = False, None
            if place == next_multiword:
                (_, last, text), inner = multiwords.pop()
                next_multiword = multiwords[len(multiwords) - 1][0].start if multiwords else -1
                last = count + (len(inner) or last - place)
                batch.multiwords.append(Multiword(count, last, text))
            if inner:
                words += inner
                spaces += [token_spaces[place]] * len(inner)
                marks[count + 1 : len(words)] = INSIDE
            else:
                words.append(token)
                spaces.append(token_spaces[place])
            count = len(words)
        starts.append(count)
    batch.words, batch.spaces, batch.marks = words, spaces, mark_array[:count]
    batch.record_starts = starts


cdef inline bint is_whitespace(str token) except -1:
    return len(token) > 0 and token[0].isspace() and token.isspace()


@cython.boundscheck(True)
@cython.wraparound(True)
def labels_of(list labels, const int32_t[::1] tags):
    """The tag -1 takes the last label."""
    cdef Py_ssize_t i
    return [labels[tags[i]] for i in range(tags.shape[0])]
