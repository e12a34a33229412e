"""Fitting the span labeller: a first-order CRF, by forward-backward and AdaGrad."""

cimport cython
from libc.math cimport expf, fabsf, logf, sqrtf
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ..core.maps cimport HashTable, get, prefetch_slot
from ..core.memory cimport prefetch, reserve
from ..core.vector cimport add_scaled
from ..learning.adagrad cimport AdaGrad, add_gradient, update_row
from .gaps cimport MAX_GAP_KEYS, gap_keys
from .tokens cimport MAX_KEYS, N_PLACES, WINDOW, REACH, Item, SpanToken, keys_of

import numpy as np

from ..search.lattice import MAX_SENTENCE_LENGTH

cdef float UNLIKELY = 1e-5  # a label with less of the forward mass is dropped
cdef float NEGLIGIBLE = 0.02  # of a gradient
cdef float RATE = 0.1, PAIR_RATE = 0.15, FIRST_SQUARES = 0.5
cdef float WORD_DROPOUT = 0.45, GAP_DROPOUT = 0.3, TAG_DROPOUT = 0.1
# How fast a word learns the labels of its neighbours, and of the words beyond them.
cdef float NEAR = 0.6, FAR = 0.25
# How much a label learns from the others with its place in a span, and with its kind of span.
cdef float SAME_PLACE = 0.5, SAME_LABEL = 1
# The right label must win by so many nats, and by more over missing a name.
cdef float PHRASE_MARGIN = 1.5, NAME_MARGIN = 3, MISSED_NAME_MARGIN = 1
cdef float MAX_PAIR_WEIGHT = 10  # nats
# A label that is so many nats behind a token's best has the least potential, about e ** -16.
cdef float FAR_BEHIND = 16, LEAST_POTENTIAL = 1e-7
cdef int32_t PAIRS_PER_STEP = 128  # that are updated, on average
cdef uint32_t N_WAITING = 1 << 24  # counters


@cython.final
cdef class LearnedRows:
    """A row of weights for each key that has had `min_gradients` gradients.

    In memory, a row is followed by the sum of its changes times their steps, then by its squares.
    """

    cdef HashTable index  # 1 + the place of a row's first weight
    cdef unsigned char[::1] waiting  # by a key's last bits: its gradients before it has a row
    cdef list keys
    cdef float* values
    cdef size_t capacity
    cdef int32_t width, min_gradients

    def __cinit__(self, keys, const float[:, ::1] rows, int32_t min_gradients):
        self.waiting, self.min_gradients = np.zeros(N_WAITING, np.uint8), min_gradients
        self.index, self.keys, self.width = HashTable(), [], rows.shape[1]
        cdef float* row
        cdef Py_ssize_t number
        for number, key in enumerate(keys.tolist()):
            row = self.add(key)
            add_scaled(row, &rows[number, 0], 1, self.width)

    def __dealloc__(self):
        free(self.values)

    def averaged(self, double steps):
        """The keys, and the mean of each weight over all steps."""
        cdef Py_ssize_t count = len(self.keys), width = self.width
        table = np.zeros((0, 2 * width + 1), np.float32)
        if count:
            table = np.asarray(<float[:count, : 2 * width + 1]>self.values)
        means = table[:, width:-1] * np.float32(-1 / steps)
        means += table[:, :width]
        return np.array(self.keys, np.uint32), means

    cdef inline float* row_of(self, uint32_t key) noexcept:
        cdef size_t place = get(self.index, key)
        return self.values + place - 1 if place else NULL

    cdef float* add(self, uint32_t key) except NULL:
        cdef size_t size = 2 * self.width + 1, start = len(self.keys) * size
        if not (
            reserve(&self.values, &self.capacity, start + size, sizeof(float))
            and self.index.put(key, start + 1)
        ):
            raise MemoryError
        self.keys.append(key)
        memset(self.values + start, 0, size * sizeof(float))
        self.values[start + size - 1] = FIRST_SQUARES
        return self.values + start

    cdef void add_up(self, float* sums, const uint32_t* keys, int32_t count, float scale) noexcept:
        cdef const float* rows[MAX_KEYS]
        cdef int32_t found = 0, i
        for i in range(count):
            rows[found] = self.row_of(keys[i])
            prefetch(rows[found])
            found += rows[found] != NULL
        for i in range(found):
            add_scaled(sums, rows[i], scale, self.width)

    cdef int descend(
        self, const uint32_t* keys, int32_t count, const float* gradient, float square, float step
    ) except -1:
        cdef float* row
        cdef float* squares
        cdef int32_t i
        for i in range(count):
            if (row := self.row_of(keys[i])) == NULL:
                if self.waiting[keys[i] % N_WAITING] + 1 < self.min_gradients:
                    self.waiting[keys[i] % N_WAITING] += 1
                    continue
                row = self.add(keys[i])
            squares = row + 2 * self.width
            update_row(row, squares, gradient, square, 1, RATE, self.width)
            add_scaled(row + self.width, gradient, -step * RATE / sqrtf(squares[0]), self.width)
        return 0


@cython.final
cdef class SpanLearner:
    """`pairs[a, b]` scores label b after label a, where `is_valid` allows that.

    `priors` are added to the labels' scores here and not in the search, so the weights do not
    learn how common each label happens to be in this corpus.
    """

    cdef LearnedRows items, gaps
    cdef AdaGrad pairs
    cdef const float[:, ::1] is_valid
    # Of the pairs: their potentials, the transpose, and expected counts divided by potentials.
    cdef float[:, ::1] potentials, by_second, expected
    cdef int32_t n_labels
    cdef bint finds_names
    cdef double steps
    cdef uint64_t random
    # By token of one sentence, with its edges, and by label.
    cdef float[:, ::1] scores, forward, backward, gradients
    cdef float[::1] squares, scratch, priors
    # By token: the keys of its word and tag that dropout has left, and of the gap before it.
    cdef uint32_t[:, ::1] item_keys, gap_keys
    cdef int32_t[:, ::1] counts

    def __cinit__(
        self, LearnedRows items, LearnedRows gaps, pairs, is_valid, priors, finds_names, seed
    ):
        n, size = len(priors), MAX_SENTENCE_LENGTH + 2 * WINDOW
        is_square = pairs.shape == is_valid.shape == (n, n)
        if not is_square or (items.width, gaps.width) != (WINDOW * n, 2 * n):
            raise ValueError("the weights do not match the labels")
        self.priors, self.finds_names = priors, finds_names
        self.items, self.gaps = items, gaps
        self.pairs = AdaGrad(pairs, PAIR_RATE, -MAX_PAIR_WEIGHT, MAX_PAIR_WEIGHT)
        self.is_valid, self.n_labels, self.steps = is_valid, n, 1
        self.potentials, self.by_second, self.expected = np.zeros((3, n, n), np.float32)
        self.random = 2 * seed + 1
        self.scores, self.forward, self.backward, self.gradients = np.zeros((4, size, n), "f4")
        self.squares, self.scratch = np.zeros(size, "f4"), np.zeros(WINDOW * n, "f4")
        self.item_keys = np.zeros((size, 2 * MAX_KEYS), np.uint32)
        self.gap_keys = np.zeros((size, MAX_GAP_KEYS), np.uint32)
        self.counts = np.zeros((size, 3), np.int32)

    def averaged(self):
        """The keys and rows of the items, the same of the gaps, and the pairs."""
        pairs = self.pairs.averaged().reshape(self.n_labels, -1)
        return self.items.averaged(self.steps), self.gaps.averaged(self.steps), pairs

    def learn(self, sentences):
        """A step for each of `SpanReader.sentences`, whose reader must live. Returns the loss."""
        cdef const SpanToken* tokens
        cdef int32_t size, first, end
        cdef double loss = 0
        cdef uint64_t interval = 1 + self.n_labels * self.n_labels // PAIRS_PER_STEP
        cdef bytes sentence
        for sentence in sentences:
            tokens = <const SpanToken*><const char*>sentence + REACH
            size = len(sentence) // sizeof(SpanToken) - 2 * REACH
            # The pairs change slowly, so with many labels they wait for several sentences.
            if <uint64_t>(self.steps - 1) % interval == 0:
                self.update_pairs()
            self.score(tokens, size)
            # Words without a label cut the sentence into runs.
            first = 0
            for end in range(size + 1):
                if tokens[end].label < 0:
                    if first < end:
                        loss += self.run_forward(tokens, first, end)
                        self.run_backward(tokens, first, end)
                    first = end + 1
            self.descend(size)
        return loss

    cdef void update_pairs(self) noexcept:
        cdef int32_t n = self.n_labels, a, b
        for a in range(n):
            for b in range(n):
                if self.is_valid[a, b]:
                    add_gradient(self.pairs, a * n + b, self.expected[a, b] * self.potentials[a, b])
        self.pairs.update()
        for a in range(n):
            for b in range(n):
                if self.is_valid[a, b]:
                    self.potentials[a, b] = expf(self.pairs.values[a * n + b])
                self.by_second[b, a], self.expected[a, b] = self.potentials[a, b], 0

    cdef inline bint happens(self, float probability) noexcept:
        # Knuth's linear congruential generator, of which the top 24 bits are used.
        self.random = self.random * 6364136223846793005ULL + 1442695040888963407ULL
        return (self.random >> 40) < probability * (1 << 24)

    cdef inline int32_t drop(
        self, const uint32_t* keys, int32_t count, float share, uint32_t* kept
    ) noexcept:
        cdef int32_t size = 0, i
        for i in range(count):
            kept[size] = keys[i]
            size += not self.happens(share)
        return size

    cdef void score(self, const SpanToken* tokens, int32_t size) noexcept:
        # Token i is row i + 2 * REACH of the arrays.
        cdef int32_t i, at, j
        cdef int32_t* counts
        cdef uint32_t* keys
        cdef const Item* item
        memset(&self.scores[0, 0], 0, (size + 4 * REACH) * self.n_labels * sizeof(float))
        memset(&self.gradients[0, 0], 0, (size + 4 * REACH) * self.n_labels * sizeof(float))
        memset(&self.squares[0], 0, (size + 4 * REACH) * sizeof(float))
        for i in range(-REACH, size + REACH):
            at = i + 2 * REACH
            counts, keys, item = &self.counts[at, 0], &self.item_keys[at, 0], tokens[i].word
            counts[0] = self.drop(keys_of(item), item.n_keys, WORD_DROPOUT, keys)
            counts[1] = counts[2] = 0
            if (item := tokens[i].tag) != NULL:
                counts[1] = self.drop(keys_of(item), item.n_keys, TAG_DROPOUT, keys + counts[0])
            for j in range(counts[0] + counts[1]):
                prefetch_slot(self.items.index, keys[j])
            if 0 <= i <= size:
                keys = &self.gap_keys[at, 0]
                counts[2] = gap_keys(tokens + i, self.finds_names, keys)
                counts[2] = self.drop(keys, counts[2], GAP_DROPOUT, keys)
                for j in range(counts[2]):
                    prefetch_slot(self.gaps.index, keys[j])
        for at in range(REACH, size + 3 * REACH):
            counts, keys = &self.counts[at, 0], &self.item_keys[at, 0]
            self.items.add_up(&self.scores[at - REACH, 0], keys, counts[0], 1 / (1 - WORD_DROPOUT))
            self.items.add_up(
                &self.scores[at - REACH, 0], keys + counts[0], counts[1], 1 / (1 - TAG_DROPOUT)
            )
            self.gaps.add_up(
                &self.scores[at - 1, 0], &self.gap_keys[at, 0], counts[2], 1 / (1 - GAP_DROPOUT)
            )

    cdef double run_forward(self, const SpanToken* tokens, int32_t first, int32_t end) noexcept:
        # forward[t](b) = potential[t](b) * sum over a of forward[t - 1](a) * potential(a, b).
        # Each row is scaled to sum to 1, and `scores` become the potentials on that scale.
        cdef int32_t n = self.n_labels, last_right = 0, right, i, a, b
        cdef float* own
        cdef float* forward
        cdef float top, total
        cdef double loss = 0
        memset(&self.forward[first + 2 * REACH - 1, 0], 0, (end - first + 2) * n * sizeof(float))
        self.forward[first + 2 * REACH - 1, 0] = 1
        for i in range(first, end + 1):
            own, forward = &self.scores[i + 2 * REACH, 0], &self.forward[i + 2 * REACH, 0]
            right = tokens[i].label if i < end else 0
            for a in range(n):
                if (forward - n)[a]:
                    add_scaled(forward, &self.potentials[a, 0], (forward - n)[a], n)
            if i < end:
                own[right] -= NAME_MARGIN if self.finds_names else PHRASE_MARGIN
                own[0] += MISSED_NAME_MARGIN * (self.finds_names and right > 0)
                add_scaled(own, &self.priors[0], 1, n)
                top = own[0]
                for b in range(n):
                    top = max(top, own[b])
                loss += top - own[right]
                for b in range(n):
                    own[b] = expf(own[b] - top) if own[b] > top - FAR_BEHIND else LEAST_POTENTIAL
            else:
                memset(own, 0, n * sizeof(float))
                own[0] = 1
            total = 0
            for b in range(n):
                forward[b] *= own[b]
                total += forward[b]
            for b in range(n):
                own[b] /= total
                forward[b] /= total
                # Outside stays, so that some path reaches the end.
                if forward[b] < UNLIKELY:
                    forward[b] = UNLIKELY * (b == 0)
            loss += logf(total) - self.pairs.values[last_right * n + right]
            last_right = right
        return max(loss, 0)

    cdef void run_backward(self, const SpanToken* tokens, int32_t first, int32_t end) noexcept:
        # backward[t - 1](a) = sum over b of potential(a, b) * potential[t](b) * backward[t](b)
        # A score's gradient is the share of all paths that have it, less 1 on the right path.
        cdef int32_t n = self.n_labels, right, i, at, a, b
        cdef float* rest = &self.scratch[0]
        cdef float* gradient
        cdef const float* forward
        cdef float* backward
        self.backward[end + 2 * REACH, 0] = 1
        for i in range(end, first - 1, -1):
            at, right = i + 2 * REACH, tokens[i].label if i < end else 0
            gradient, forward = &self.gradients[at, 0], &self.forward[at, 0]
            backward = &self.backward[at, 0]
            memset(rest, 0, n * sizeof(float))
            memset(backward - n, 0, n * sizeof(float))
            for b in range(n if i < end else 1):
                if forward[b]:
                    backward[b] = min(backward[b], 1 / forward[b])
                    gradient[b] = forward[b] * backward[b]
                    rest[b] = self.scores[at, b] * backward[b]
                    add_scaled(backward - n, &self.by_second[b, 0], rest[b], n)
            gradient[right] -= 1
            for a in range(n):
                if (forward - n)[a]:
                    add_scaled(&self.expected[a, 0], rest, (forward - n)[a], n)
            add_gradient(self.pairs, (tokens[i - 1].label if i > first else 0) * n + right, -1)
            if i == end or fabsf(gradient[right]) < NEGLIGIBLE:
                memset(gradient, 0, n * sizeof(float))
            else:
                self.squares[at] = share_gradient(gradient, n)

    cdef int descend(self, int32_t size) except -1:
        cdef int32_t n = self.n_labels, at, place, b
        cdef float* gradient = &self.scratch[0]
        cdef float square, weight
        cdef const int32_t* counts
        for at in range(REACH, size + 3 * REACH):
            counts, square = &self.counts[at, 0], 0
            for place in range(WINDOW):
                square += self.squares[at - REACH + place]
            if not square:
                continue
            square = 0
            for place in range(WINDOW):
                weight = 1 if place == REACH else NEAR if abs(place - REACH) == 1 else FAR
                square += weight * self.squares[at - REACH + place]
                for b in range(n):
                    gradient[place * n + b] = weight * self.gradients[at - REACH + place, b]
            self.items.descend(
                &self.item_keys[at, 0], counts[0] + counts[1], gradient, square, self.steps
            )
            if square := self.squares[at - 1] + self.squares[at]:
                self.gaps.descend(
                    &self.gap_keys[at, 0], counts[2], &self.gradients[at - 1, 0], square, self.steps
                )
        self.steps += 1
        return 0


cdef float share_gradient(float* gradient, int32_t n) noexcept:
    # Labels with the same place in a span, or the same kind of span, learn from each other, as if
    # they shared further weights. Returns the squared length that the gradient had.
    cdef float by_place[<int>N_PLACES]
    cdef float square = gradient[0] * gradient[0], of_span
    cdef int32_t first, place
    memset(by_place, 0, sizeof(by_place))
    for first in range(1, n, N_PLACES):
        for place in range(N_PLACES):
            by_place[place] += gradient[first + place]
            square += gradient[first + place] * gradient[first + place]
    for first in range(1, n, N_PLACES):
        of_span = 0
        for place in range(N_PLACES):
            of_span += gradient[first + place]
        for place in range(N_PLACES):
            gradient[first + place] += SAME_LABEL * of_span + SAME_PLACE * by_place[place]
    return square
