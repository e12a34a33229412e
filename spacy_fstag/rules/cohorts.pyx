"""Tokens with their readings, cut into the windows that rules can see."""

import numpy as np

cdef enum:
    SOFT_LIMIT = 300
    HARD_LIMIT = 500


cdef class Cohorts:
    """Each reading is a class: readings that no set of the grammar tells apart.

    Row 2c of `members` has a bit for each set that holds class c, and row 2c + 1 likewise at
    the end of a window. Class 0 is the reading before a window. `static_classes` has, for each
    token, the class of the tags on the word itself, or -1.
    """

    def __init__(
        self, sentence_starts, token_starts, classes, members, int32_t delimiters,
        int32_t soft_delimiters, static_classes=None,
    ):
        self.tokens = len(token_starts) - 1
        if static_classes is None:
            static_classes = np.full(self.tokens, -1, np.int32)
        if not (
            _cuts(token_starts, len(classes), 1)
            and _cuts(sentence_starts, self.tokens, 0)
            and len(static_classes) == self.tokens
            and classes.min(initial=0) >= 0
            and 2 * max(classes.max(initial=0), static_classes.max(initial=0)) + 1 < len(members)
            and max(delimiters, soft_delimiters) < 64 * members.shape[1]
        ):
            raise ValueError("the arrays of the cohorts do not fit together")
        self.token_starts, self.classes, self.members = token_starts, classes, members
        self.static_classes = static_classes
        self.windows = np.zeros(self.tokens + 1, np.int32)
        cdef const int32_t[::1] sentences = sentence_starts
        cdef Py_ssize_t sentence
        for sentence in range(sentences.shape[0] - 1):
            self.cut(sentences[sentence], sentences[sentence + 1], delimiters, soft_delimiters)

    @property
    def window_starts(self):
        return np.asarray(self.windows)[: self.window_count + 1]

    @property
    def size(self):
        """The number of readings."""
        return self.classes.shape[0]

    def narrowed(self, token_starts, classes):
        """The same windows, with fewer readings."""
        return Cohorts(self.window_starts, token_starts, classes, self.members, -1, -1)

    cdef bint any_in(self, int32_t token, int32_t number) noexcept nogil:
        cdef int32_t reading
        if number < 0:
            return False
        for reading in range(self.token_starts[token], self.token_starts[token + 1]):
            if has_bit(&self.members[2 * self.classes[reading], 0], number):
                return True
        reading = self.static_classes[token]
        return reading >= 0 and has_bit(&self.members[2 * reading, 0], number)

    cdef void cut(self, int32_t first, int32_t end, int32_t hard, int32_t soft) noexcept nogil:
        cdef int32_t token, length, last_soft = -1
        cdef bint is_soft
        for token in range(first, end):
            length = token + 1 - self.windows[self.window_count]
            if length >= SOFT_LIMIT and last_soft >= token + 1 - length and token + 1 < end:
                self.close_window(last_soft + 1)
                length = token - last_soft
            is_soft = self.any_in(token, soft)
            if is_soft:
                last_soft = token
            if (
                token + 1 == end
                or length >= (SOFT_LIMIT if is_soft else HARD_LIMIT)
                or self.any_in(token, hard)
            ):
                self.close_window(token + 1)

    cdef void close_window(self, int32_t end) noexcept nogil:
        self.window_count += 1
        self.windows[self.window_count] = end


def number_strings(list strings, dict known, number_new):
    """`known[string]` for each. `number_new` numbers the list of those that it lacks."""
    result = np.empty(len(strings), np.int32)
    cdef int32_t[::1] numbers = result
    cdef dict new = {}
    cdef Py_ssize_t index
    for index in range(numbers.shape[0]):
        found = known.get(strings[index])
        numbers[index] = new.setdefault(strings[index], -1 - len(new)) if found is None else found
    if new:
        met = number_new(list(new))
        known.update(zip(new, met.tolist()))
        result[result < 0] = met[-1 - result[result < 0]]
    return result


def _cuts(starts, total, least):
    return starts[0] == 0 and starts[len(starts) - 1] == total and (np.diff(starts) >= least).all()
