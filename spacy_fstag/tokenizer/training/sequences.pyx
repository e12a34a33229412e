"""Sequences with their right cuts, and a segmenter's weights from them by the hinge loss."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memcmp, memset

from ...core.maps cimport KeyIndex
from ...core.memory cimport reserve
from ...learning.adagrad cimport AdaGrad, add_gradient
from ..forms cimport TokenSequence
from ..graphemes cimport (
    EMOJI, MAX_UNITS, PAD, Units, is_between_letters, is_mark, letter_gap_key, mark_gap_key,
    read_graphemes, word_key,
)
from ..segmenter cimport (
    FREE, N_EDGE_FEATURES, N_GAP_FEATURES, N_TRANSITION_FEATURES, N_WORD_FEATURES, Segment,
    Segmentation, Segmenter, edge_features, ending_of, length_feature, transition_features,
    word_features,
)

import numpy as np

from ...learning.hashed import finish_learning, start_learning

cdef int EPOCHS = 8
cdef float RATE = 0.07
cdef float MARGIN = 1
cdef size_t FEATURES_OF_A_GAP = 6  # that no other gap has, and that get a weight


cdef struct StoredUnit:
    uint32_t key
    uint32_t kind
    uint8_t starts_word


cdef struct StoredSequence:
    size_t first  # of its padded units
    int32_t count
    int32_t fold


@cython.final
cdef class CutSequences:
    cdef StoredUnit* units
    cdef StoredSequence* sequences
    cdef size_t n_units, n_sequences, n_words, unit_capacity, sequence_capacity
    cdef Segmentation work
    cdef uint8_t gold[MAX_UNITS + 1]

    def __cinit__(self):
        self.work = Segmentation()

    def __dealloc__(self):
        free(self.units)
        free(self.sequences)

    def __len__(self):
        return self.n_sequences

    def add_chunk(self, pieces, int32_t fold):
        """Add a chunk of at most MAX_UNITS characters, and return whether its cuts are possible."""
        cdef str text = "".join(pieces)
        cdef Units* units = &self.work.units
        cdef Py_ssize_t size = len(text), offset = 0
        cdef int32_t gap = 0
        if not 0 < size <= MAX_UNITS or not all(pieces):
            return False
        read_graphemes(text, 0, size, 0, units)
        memset(self.gold, 0, units.count)
        for piece in pieces:
            while units.offsets[gap] < offset:
                gap += 1
            if units.offsets[gap] != offset:
                return False
            self.gold[gap] = True
            offset += len(piece)
        self._store(fold)
        return True

    def add_runs(
        self, TokenSequence sequence not None, KeyIndex joinable not None,
        const uint8_t[::1] starts_word, int32_t fold,
    ):
        """Add the runs of tokens that might be joined; return the places of their words."""
        cdef Py_ssize_t start = 0, end, i
        cdef list places = []
        if starts_word.shape[0] != sequence.count:
            raise ValueError("each token needs a flag")
        while start < sequence.count:
            end = sequence.run_end(start, joinable)
            if end - start > 1:
                sequence.read_run(start, end, &self.work.units)
                for i in range(start, end):
                    self.gold[i - start] = i == start or starts_word[i]
                    if self.gold[i - start]:
                        places.append(i)
                self._store(fold)
            start = end
        return np.array(places, np.int64)

    def words(self):
        """A row for each word, in order: its key, ending, number of units and fold."""
        cdef int64_t[:, ::1] rows = np.zeros((self.n_words, 4), np.int64)
        cdef const Units* units = &self.work.units
        cdef size_t number, row = 0
        cdef int32_t start, end
        for number in range(self.n_sequences):
            self._load(number)
            start = 0
            for end in range(1, units.count + 1):
                if self.gold[end]:
                    rows[row, 0] = word_key(units.keys + PAD + start, end - start)
                    rows[row, 1], rows[row, 2] = ending_of(units, end), end - start
                    rows[row, 3] = self.sequences[number].fold
                    row, start = row + 1, end
        return np.asarray(rows)

    def marks(self):
        """The keys of the punctuation and symbols that stand beside something else.

        EMOJI stands for any two emoji side by side.
        """
        cdef const uint32_t* keys = self.work.units.keys + PAD
        cdef size_t number
        cdef int32_t i
        cdef set found = set()
        for number in range(self.n_sequences):
            self._load(number)
            for i in range(self.work.units.count):
                if is_mark(self.work.units.kinds[PAD + i]):
                    if keys[i - 1] not in (0, keys[i]) or keys[i + 1] not in (0, keys[i]):
                        found.add(keys[i])
                elif self.work.units.kinds[PAD + i] == EMOJI == self.work.units.kinds[PAD + i - 1]:
                    found.add(EMOJI)
        return np.array(sorted(found), np.uint32)

    def cut_features(self):
        """A row for each cut, in order."""
        cdef size_t number, row = 0, count = self.n_words - self.n_sequences
        cdef uint32_t[:, ::1] keys = np.zeros((count, N_GAP_FEATURES), np.uint32)
        cdef int32_t gap
        for number in range(self.n_sequences):
            self._load(number)
            self.work.describe_sides()
            for gap in range(1, self.work.units.count):
                if self.gold[gap]:
                    self.work.gap_features(gap, &keys[row, 0])
                    row += 1
        return np.asarray(keys)

    def letter_cuts(self):
        """The key of each cut between two letters."""
        cdef const Units* units = &self.work.units
        cdef size_t number
        cdef int32_t gap
        cdef list found = []
        for number in range(self.n_sequences):
            self._load(number)
            for gap in range(1, units.count):
                if self.gold[gap] and is_between_letters(units, gap):
                    found.append(letter_gap_key(units, gap))
        return np.array(found, np.uint32)

    def gaps(self):
        """A row for each gap, in order: its `mark_gap_key`, and if it is at a mark, and is cut."""
        cdef const Units* units = &self.work.units
        cdef size_t number
        cdef int32_t gap
        cdef list found = []
        for number in range(self.n_sequences):
            self._load(number)
            for gap in range(1, units.count):
                at_mark = is_mark(units.kinds[PAD + gap - 1]) or is_mark(units.kinds[PAD + gap])
                found.append((mark_gap_key(units, gap), at_mark, self.gold[gap]))
        return np.array(found, np.uint32).reshape(-1, 3)

    def learn(self, keys, entries, lengths, KeyIndex letter_cuts, Py_ssize_t capacity, seed):
        """`entries` has a column for each fold: the dictionary without that fold's words."""
        cdef size_t n_gaps = 0, number
        cdef int32_t gap
        cdef list undecided = []
        for number in range(self.n_sequences):
            self._load(number)
            self.work.free_gaps(letter_cuts)
            if self.work.has_free_gap():
                undecided.append(number)
                for gap in range(1, self.work.units.count):
                    n_gaps += self.work.rules[gap] == FREE
        weights, learner = start_learning(FEATURES_OF_A_GAP * n_gaps, RATE)
        cdef Segmenter segmenter = Segmenter(weights, keys, entries, lengths)
        cdef const int64_t[::1] order
        cdef Py_ssize_t step
        random = np.random.RandomState(seed)
        for _ in range(EPOCHS):
            order = random.permutation(np.array(undecided, np.int64))
            for step in range(order.shape[0]):
                self._load(order[step])
                self.work.free_gaps(letter_cuts)
                self._find_gradient(self.sequences[order[step]].fold, segmenter, learner)
                (<AdaGrad>learner).update()
        return finish_learning(learner, capacity)

    cdef int _store(self, int32_t fold) except -1:
        cdef const Units* units = &self.work.units
        cdef size_t size = self.n_units + units.count + 2 * PAD
        cdef int32_t i
        cdef bint starts_word
        if not (
            reserve(&self.units, &self.unit_capacity, size, sizeof(StoredUnit))
            and reserve(
                &self.sequences, &self.sequence_capacity, self.n_sequences + 1,
                sizeof(StoredSequence),
            )
        ):
            raise MemoryError
        for i in range(units.count + 2 * PAD):
            starts_word = PAD <= i < PAD + units.count and self.gold[i - PAD]
            self.units[self.n_units + i] = StoredUnit(units.keys[i], units.kinds[i], starts_word)
            self.n_words += starts_word
        self.sequences[self.n_sequences] = StoredSequence(self.n_units, units.count, fold)
        self.n_units, self.n_sequences = size, self.n_sequences + 1
        return 0

    cdef void _load(self, size_t number) noexcept:
        cdef const StoredUnit* stored = self.units + self.sequences[number].first
        cdef int32_t count = self.sequences[number].count, i
        self.work.units.count = count
        for i in range(count + 2 * PAD):
            self.work.units.keys[i], self.work.units.kinds[i] = stored[i].key, stored[i].kind
        for i in range(count):
            self.gold[i] = stored[PAD + i].starts_word
        self.gold[count] = True

    cdef void _find_gradient(self, int32_t fold, Segmenter segmenter, AdaGrad learner) noexcept:
        # Searches with a bonus for each wrong gap, and compares that path with the right one.
        cdef Segmentation work = self.work
        cdef uint32_t keys[N_GAP_FEATURES]
        cdef int32_t gap
        segmenter.score_gaps(work)
        for gap in range(1, work.units.count):
            work.gap_scores[gap] += -MARGIN if self.gold[gap] else MARGIN
        segmenter.search(work, fold)
        if not memcmp(work.cuts, self.gold, work.units.count):
            return
        for gap in range(1, work.units.count):
            if work.cuts[gap] != self.gold[gap]:
                work.gap_features(gap, keys)
                add_gradients(learner, keys, N_GAP_FEATURES, 1 if work.cuts[gap] else -1)
        word_gradients(&work.units, self.gold, work.cuts, segmenter, fold, learner, -1)
        word_gradients(&work.units, work.cuts, self.gold, segmenter, fold, learner, 1)


cdef void add_gradients(AdaGrad learner, const uint32_t* keys, int count, float gradient) noexcept:
    cdef int i
    for i in range(count):
        add_gradient(learner, keys[i] & (learner.values.shape[0] - 1), gradient)


cdef void word_gradients(
    const Units* units, const uint8_t* cuts, const uint8_t* other_cuts, Segmenter segmenter,
    int32_t fold, AdaGrad learner, float gradient,
) noexcept:
    # For the words of one path that the other path lacks, and the transitions beside them.
    cdef uint32_t keys[N_WORD_FEATURES + N_TRANSITION_FEATURES]
    cdef uint32_t key
    cdef Segment previous = Segment(0, 0, 0, -1, 0)
    cdef int32_t start = 0, end, entry
    cdef bint differs, previous_differs = False
    for end in range(1, units.count + 1):
        if not cuts[end]:
            continue
        key = word_key(units.keys + PAD + start, end - start)
        entry = segmenter.look_up(key, fold)
        differs = memcmp(cuts + start, other_cuts + start, end - start + 1) != 0
        if differs or previous_differs:
            transition_features(&previous, entry, key if entry else 0, keys)
            add_gradients(learner, keys, N_TRANSITION_FEATURES, gradient)
        if differs and entry:
            word_features(units, start, end, key, entry, keys)
            add_gradients(learner, keys, N_WORD_FEATURES, gradient)
        elif differs:
            edge_features(units, start, False, keys)
            add_gradients(learner, keys, N_EDGE_FEATURES, gradient)
            edge_features(units, end, True, keys)
            add_gradients(learner, keys, N_EDGE_FEATURES, gradient)
            keys[0] = length_feature(units, start, end)
            add_gradients(learner, keys, 1, gradient)
        previous.entry, previous.key = entry, key if entry else 0
        start, previous_differs = end, differs
    if previous_differs:
        transition_features(&previous, -1, 0, keys)
        add_gradients(learner, keys, N_TRANSITION_FEATURES, gradient)
