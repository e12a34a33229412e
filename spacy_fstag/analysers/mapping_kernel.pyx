"""The arithmetic of `TagMapping`: p(tag | word) sums p(reading | word) p(tag | reading)."""

cimport cython
from libc.math cimport expf
from libc.stdint cimport int32_t
from libc.string cimport memset

from ..core.adagrad cimport update_row, update_weight
from ..core.vector cimport MAX_WIDTH, add_scaled, dot

import numpy as np

cpdef enum:
    MAX_READINGS = 48
    MAX_TAGS = 32  # of a word

# A tag this many nats behind a reading's best has no share of it.
cdef float FAR = 12
# In strict mode, a reading stands for the tags that have this share of it.
cdef float LICENSED = 0.02
cdef float LEAST_SHARE = 0.0002
# A tag that is less likely than this is taken for an error, and changes the weights little.
cdef float NOISE = 0.002
cdef float RATE = 0.5
cdef double HALF_RATE = 0.25


@cython.final
cdef class ReadingBatch:
    """Words, cut into readings. A reading has rows of weights, and may have listed tags."""

    cdef const int32_t[::1] word_starts, reading_starts, rows, listed

    def __init__(self, word_starts, reading_starts, rows, listed):
        self.word_starts, self.reading_starts = word_starts, reading_starts
        self.rows, self.listed = rows, listed


@cython.final
cdef class MappingKernel:
    """The caller ensures that all indices are in range; a negative row stands for none.

    A row of `weights` has a column for each part of tags, and last one for the reading itself.
    """

    cdef float[:, ::1] weights
    cdef float[::1] biases
    cdef const int32_t[::1] part_starts, parts, listed_starts, listed_tags
    cdef int32_t n_tags, width

    def __init__(self, weights, biases, parts, listed):
        self.weights, self.biases = weights, biases
        self.part_starts, self.parts = parts.starts, parts.tags
        self.listed_starts, self.listed_tags = listed.starts, listed.tags
        self.n_tags, self.width = len(biases), weights.shape[1]

    cdef int32_t score(
        self, ReadingBatch batch, int32_t word, float* priors, float* shares
    ) noexcept nogil:
        # Fills p(reading), and a row of p(tag | reading) for each. Returns how many there are.
        # `priors` has MAX_READINGS places, and `shares` a row of n_tags for each reading.
        cdef int32_t first = batch.word_starts[word], i
        cdef int32_t count = min(batch.word_starts[word + 1] - first, MAX_READINGS)
        for i in range(count):
            priors[i] = self.score_reading(batch, first + i, shares + i * self.n_tags)
        softmax(priors, count)
        return count

    cdef float score_reading(
        self, ReadingBatch batch, int32_t reading, float* shares
    ) noexcept nogil:
        cdef float sums[MAX_WIDTH]
        cdef int32_t listed = batch.listed[reading], i, tag
        memset(sums, 0, self.width * sizeof(float))
        for i in range(batch.reading_starts[reading], batch.reading_starts[reading + 1]):
            if batch.rows[i] >= 0:
                add_scaled(sums, &self.weights[batch.rows[i], 0], 1, self.width)
        if listed < 0:
            for tag in range(self.n_tags):
                shares[tag] = self.score_tag(sums, tag)
        else:
            for tag in range(self.n_tags):
                shares[tag] = -1e30
            for i in range(self.listed_starts[listed], self.listed_starts[listed + 1]):
                shares[self.listed_tags[i]] = self.score_tag(sums, self.listed_tags[i])
        softmax(shares, self.n_tags)
        return sums[self.width - 1]

    cdef inline float score_tag(self, const float* sums, int32_t tag) noexcept nogil:
        cdef float score = self.biases[tag]
        cdef int32_t i
        for i in range(self.part_starts[tag], self.part_starts[tag + 1]):
            score += sums[self.parts[i]]
        return score

    def predict(self, ReadingBatch batch, int32_t word, bint strict):
        """A word's likeliest tags, each as `tag << 16 | share`, with a share from 1 to 65535."""
        cdef int32_t count = batch.word_starts[word + 1] - batch.word_starts[word], i, tag
        cdef float priors[MAX_READINGS]
        cdef float[::1] scratch = np.zeros((min(count, MAX_READINGS) + 1) * self.n_tags, np.float32)
        cdef float* mixed = &scratch[0]
        cdef float* shares = mixed + self.n_tags
        cdef int32_t listed, item
        licensed = set()
        for i in range(self.score(batch, word, priors, shares)):
            add_scaled(mixed, shares + i * self.n_tags, priors[i], self.n_tags)
            listed = batch.listed[batch.word_starts[word] + i]
            if listed >= 0:
                for item in range(self.listed_starts[listed], self.listed_starts[listed + 1]):
                    licensed.add(self.listed_tags[item])
            elif strict:
                for tag in range(self.n_tags):
                    if shares[i * self.n_tags + tag] >= LICENSED:
                        licensed.add(tag)
        if not strict:
            licensed.update([tag for tag in range(self.n_tags) if mixed[tag] >= LEAST_SHARE])
        ranked = sorted([(-mixed[tag], tag) for tag in licensed])[:MAX_TAGS]
        return [tag << 16 | min(max(int(-65535 * share), 1), 65535) for share, tag in ranked]

    def joint(self, ReadingBatch batch, int32_t word):
        """p(reading, tag | word), with a row for each reading."""
        count = min(batch.word_starts[word + 1] - batch.word_starts[word], MAX_READINGS)
        result = np.zeros((count, self.n_tags), np.float32)
        cdef float[:, ::1] shares = result
        cdef float[::1] priors = np.zeros(count, np.float32)
        self.score(batch, word, &priors[0], &shares[0, 0])
        return result * np.asarray(priors)[:, None]

    def learn(self, ReadingBatch batch, const int32_t[::1] order, targets):
        """One AdaGrad step for each word of `order`; `targets` has rows of weighted tags."""
        cdef const int32_t[::1] starts = targets.starts, tags = targets.tags
        cdef const float[::1] values = targets.values
        cdef float[::1] shares = np.zeros(MAX_READINGS * self.n_tags, np.float32)
        cdef float[::1] wanted = np.zeros(self.n_tags, np.float32)
        cdef float[:, ::1] squares = np.full((len(self.weights), 2), 0.5, np.float32)
        cdef float[::1] bias_squares = np.full(self.n_tags, 1, np.float32)
        cdef float priors[MAX_READINGS]
        cdef float gradients[MAX_WIDTH]
        cdef float* own
        cdef float total, explained, gradient
        cdef int32_t word, first, count, i, j, tag
        cdef Py_ssize_t step
        with nogil:
            # The loss is -sum over tags of target(tag) * log(p(tag | word) + NOISE).
            for step in range(order.shape[0]):
                word, first = order[step], batch.word_starts[order[step]]
                count = self.score(batch, word, priors, &shares[0])
                total = 0
                for j in range(starts[word], starts[word + 1]):
                    explained = 0
                    for i in range(count):
                        explained += priors[i] * shares[i * self.n_tags + tags[j]]
                    wanted[tags[j]] = values[j] / (explained + NOISE)
                    total += wanted[tags[j]] * explained
                for i in range(count):
                    own = &shares[i * self.n_tags]
                    explained = 0
                    for j in range(starts[word], starts[word + 1]):
                        explained += wanted[tags[j]] * own[tags[j]]
                    memset(gradients, 0, self.width * sizeof(float))
                    for tag in range(self.n_tags):
                        if own[tag] == 0:
                            continue
                        gradient = priors[i] * own[tag] * (explained - wanted[tag])
                        if -1e-5 < gradient < 1e-5:
                            continue
                        update_weight(&self.biases[tag], &bias_squares[tag], gradient, RATE)
                        for j in range(self.part_starts[tag], self.part_starts[tag + 1]):
                            gradients[self.parts[j]] += gradient
                    gradient = priors[i] * (total - explained)
                    self.update(batch, first + i, gradients, gradient, &squares[0, 0])
                for j in range(starts[word], starts[word + 1]):
                    wanted[tags[j]] = 0

    cdef void update(
        self, ReadingBatch batch, int32_t reading, const float* gradients, float gradient,
        float* squares,
    ) noexcept nogil:
        # `gradients` is for the parts of tags and `gradient` for the reading.
        cdef float size = dot(gradients, gradients, self.width)
        cdef float* weights
        cdef int32_t i, row
        for i in range(batch.reading_starts[reading], batch.reading_starts[reading + 1]):
            row = batch.rows[i]
            if row >= 0:
                weights = &self.weights[row, 0]
                update_row(weights, squares + 2 * row, gradients, size, 1, RATE, self.width)
                update_weight(weights + self.width - 1, squares + 2 * row + 1, gradient, HALF_RATE)


cdef inline void softmax(float* scores, int32_t count) noexcept nogil:
    cdef float top = -1e30, total = 0
    cdef int32_t i
    for i in range(count):
        top = max(top, scores[i])
    for i in range(count):
        scores[i] = expf(scores[i] - top) if scores[i] >= top - FAR else 0
        total += scores[i]
    for i in range(count):
        scores[i] /= total
