"""A back-off n-gram model as an automaton, over words or over letters."""

from libc.stdint cimport int32_t, int64_t, uint32_t

from ...core.memory cimport lower_bound
from ...search.automaton cimport Automaton

import numpy as np

from ...core.validation import get_array, get_indices, get_value, require
from ...search.costs import UNIT

cpdef enum:
    ONE_WORD = -2  # in place of the second word of a candidate that is one word


cdef class NgramModel:
    """States are the n-grams, the empty one first and then those of each length in order.

    The labels are 0 to `size` - 1, and the last of them is the boundary of a sequence. Any
    other label is unknown: it pays for backing off all the way, and nothing for itself.
    """

    def __init__(self, arrays):
        labels = get_array(arrays, "labels", np.int32)
        states = len(labels)
        starts = get_indices(arrays, "starts", np.int32, states + 1, states + 1)
        suffixes = get_indices(arrays, "suffixes", np.int32, states, states)
        require(states > 1 and starts[0] == 1 < starts[1], "the n-gram model has no words")
        require((np.diff(starts) >= 0).all(), "the n-grams are out of order")
        require((suffixes[1:] < np.arange(1, states)).all(), "the n-grams back off in a circle")
        self.labels, self.starts, self.suffixes = labels, starts, suffixes
        self.costs = get_array(arrays, "costs", np.float32, states)
        self.backoffs = get_array(arrays, "backoffs", np.float32, states)
        largest = max(np.abs(self.costs).max(), np.abs(self.backoffs).max())
        require(largest < 1000, "an n-gram cost is out of range")
        self.size = starts[1] - 1
        self.arrays = dict(arrays)

    def to_bundle(self):
        return self.arrays

    cdef int32_t step(self, int32_t state, int32_t label, float* cost) noexcept nogil:
        # cost(label | history) = its own, if the n-gram was seen,
        #                         or else backoff(history) + cost(label | shorter history)
        cdef int32_t low, high
        while state:
            high = self.starts[state + 1]
            low = lower_bound(&self.labels[0], self.starts[state], high, label)
            if low < high and self.labels[low] == label:
                break
            cost[0] += self.backoffs[state]
            state = self.suffixes[state]
        else:
            if not 0 <= label < self.size:
                return 0
            low = label + 1
        cost[0] += self.costs[low]
        # Paths that can no longer differ must meet in one state.
        while low and self.starts[low] == self.starts[low + 1]:
            low = self.suffixes[low]
        return low

    def cost(self, labels):
        """The cost of a sequence of labels, read with no history."""
        cdef float total = 0
        cdef int32_t state = 0
        for label in labels:
            state = self.step(state, label, &total)
        return total


cdef class LetterModel:
    """How much a string looks like a word. Label 0 is any letter that `alphabet` lacks."""

    def __init__(self, str alphabet not None, NgramModel ngrams not None):
        cdef float unused = 0
        require(ngrams.size == len(alphabet) + 2, "the letter model does not fit its alphabet")
        codes = [ord(letter) for letter in alphabet]
        labels = np.zeros(max(codes, default=0) + 1, np.int32)
        labels[codes] = np.arange(1, len(codes) + 1)
        self.alphabet, self.ngrams, self.labels = alphabet, ngrams, labels
        self.start = ngrams.step(0, ngrams.size - 1, &unused)

    def to_bundle(self):
        return {"alphabet": self.alphabet, "ngrams": self.ngrams.to_bundle()}

    @classmethod
    def from_bundle(cls, bundle):
        return cls(get_value(bundle, "alphabet", str), NgramModel(bundle["ngrams"]))

    cdef int32_t step(self, int32_t state, uint32_t letter, float* cost) noexcept nogil:
        cdef int32_t label = self.labels[letter] if letter < self.labels.shape[0] else 0
        return self.ngrams.step(state, label, cost)

    cdef float finish(self, int32_t state) noexcept nogil:
        cdef float cost = 0
        self.ngrams.step(state, self.ngrams.size - 1, &cost)
        return cost

    def cost(self, str word not None):
        cdef float total = 0
        cdef int32_t state = self.start
        cdef Py_UCS4 letter
        for letter in word:
            state = self.step(state, letter, &total)
        return total + self.finish(state)


cdef class WordAutomaton(Automaton):
    """The word model as a factor of the search.

    `words` has a row for each candidate of the lattice: its label, and that of a second word
    or ONE_WORD. `edges` says of each sentence whether it really starts and ends there, or is
    a window cut out of one.
    """

    cdef NgramModel model
    cdef const int32_t[:, ::1] words
    cdef const unsigned char[:, ::1] edges
    cdef double scale
    cdef bint ends

    def __init__(self, NgramModel model not None, words, edges, double scale):
        arrays = {"words": words, "edges": edges}
        self.words = get_array(arrays, "words", np.int32, None, 2)
        self.edges = get_array(arrays, "edges", np.uint8, None, 2)
        self.model, self.scale = model, scale * UNIT

    cdef int32_t start(self, int32_t sentence) noexcept nogil:
        cdef float unused = 0
        self.ends = self.edges[sentence, 1]
        return self.model.step(0, self.model.size - 1, &unused) if self.edges[sentence, 0] else 0

    cdef int32_t step(self, int32_t state, int32_t candidate, int64_t* cost) noexcept nogil:
        cdef float total = 0
        state = self.model.step(state, self.words[candidate, 0], &total)
        if self.words[candidate, 1] != ONE_WORD:
            state = self.model.step(state, self.words[candidate, 1], &total)
        cost[0] += <int64_t>(total * self.scale)
        return state

    cdef int64_t finish(self, int32_t state) noexcept nogil:
        cdef float total = 0
        if self.ends:
            self.model.step(state, self.model.size - 1, &total)
        return <int64_t>(total * self.scale)
