"""The arithmetic of `TagMapping`: p(tag | word) sums p(reading | word) p(tag | reading)."""

cimport cython
from libc.math cimport expf
from libc.stdint cimport int8_t, int32_t, uint32_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from ..core.maps cimport KeyIndex, find, find_all
from ..core.vector cimport MAX_WIDTH, add_scaled, sum_rows
from ..learning.log_linear cimport LogLinear, Option
from .keys cimport MAX_KEYS, MAX_WEIGHED, WordKeys, describe_word

import numpy as np

from ..learning.adagrad import AdaGrad

cpdef enum:
    MAX_TAGS = 32  # of a word

# A reading this many nats behind the best has no share of a word, nor such a tag of a reading.
cdef float FAR = 12
cdef float MAX_SCORE = 40  # of a part of a tag, so that a product stays finite
# In strict mode, a reading stands for the tags that have this share of it.
cdef float LICENSED = 0.02
cdef float LEAST_SHARE = 0.0002
# A tag that is less likely than this is taken for an error, and changes the weights little.
cdef float NOISE = 0.002
cdef float TAG_RATE = 0.5, READING_RATE = 0.25
cdef float NEGLIGIBLE = 1e-5  # of a gradient


@cython.final
cdef class ReadingBatch:
    """Words, cut into readings. A reading has rows of weights, and may have listed tags."""

    cdef const int32_t[::1] word_starts, reading_starts, rows, listed

    def __init__(self, word_starts, reading_starts, rows, listed):
        self.word_starts, self.reading_starts = word_starts, reading_starts
        self.rows, self.listed = rows, listed


cdef struct ReadingRows:
    # A word's readings, as in ReadingBatch.
    int32_t count
    const int32_t* starts
    const int32_t* rows
    const int32_t* listed


cdef inline ReadingRows rows_of(ReadingBatch batch, int32_t word) noexcept nogil:
    cdef int32_t first = batch.word_starts[word]
    cdef int32_t count = min(batch.word_starts[word + 1] - first, MAX_WEIGHED)
    return ReadingRows(count, &batch.reading_starts[first], &batch.rows[0], &batch.listed[first])


@cython.final
cdef class MappingKernel:
    """The caller ensures that all indices are in range.

    A row of `weights` has a column for each part of tags, and last one for the reading itself.
    They are floats while they are learned, and then bytes that `scale` multiplies.
    """

    cdef float[:, ::1] weights
    cdef const int8_t[:, ::1] bytes
    cdef float scale
    cdef float[::1] biases
    cdef const int32_t[::1] part_starts, parts, listed_starts, listed_tags
    cdef const int32_t[:, ::1] nodes, tag_nodes  # see `build_tree`
    cdef double[::1] bias_factors
    cdef int32_t n_tags, n_parts, width

    def __init__(self, weights, biases, parts, listed, float scale=0):
        if weights.dtype == np.int8:
            self.weights, self.bytes, self.scale = None, weights, scale
        else:
            self.weights = weights
        self.biases, self.n_tags, self.width = biases, len(biases), weights.shape[1]
        self.part_starts, self.parts = parts.starts, parts.tags
        self.listed_starts, self.listed_tags = listed.starts, listed.tags
        self.n_parts = parts.tags.max(initial=-1) + 1
        self.nodes, self.tag_nodes = build_tree(parts, self.n_parts)
        self.bias_factors = np.exp(np.clip(biases, -MAX_SCORE, MAX_SCORE), dtype=np.float64)

    cdef size_t scratch_size(self, int32_t count) noexcept nogil:
        # Doubles for `score`: one for each part, node and tag, and floats for each reading.
        cdef size_t n_floats = <size_t>count * self.n_tags
        return self.n_parts + 1 + self.nodes.shape[0] + self.n_tags + (n_floats + 1) // 2

    cdef float* score(self, ReadingRows word, float* priors, double* scratch) noexcept nogil:
        # Fills p(reading), and returns a row of p(tag | reading) for each.
        cdef float* shares = <float*>(scratch + self.scratch_size(0))
        cdef int32_t i
        for i in range(word.count):
            priors[i] = self.score_reading(word, i, shares + i * self.n_tags, scratch)
        softmax(priors, word.count)
        return shares

    cdef float score_reading(
        self, ReadingRows word, int32_t reading, float* shares, double* products
    ) noexcept nogil:
        # A tag's odds are the product of its parts', which saves an exponential for each tag.
        cdef float sums[MAX_WIDTH]
        cdef const int32_t* rows = word.rows + word.starts[reading]
        cdef const int32_t* pairs = &self.tag_nodes[0, 0]
        cdef const int32_t* nodes = &self.nodes[0, 0]
        cdef const double* biases = &self.bias_factors[0]
        cdef double* inner = products + self.n_parts + 1
        cdef double* odds = inner + self.nodes.shape[0]
        cdef double total = 1e-300
        cdef int32_t count = word.starts[reading + 1] - word.starts[reading]
        cdef int32_t listed = word.listed[reading]
        cdef Py_ssize_t i, tag
        if self.weights is None:
            sum_rows(sums, &self.bytes[0, 0], rows, count, self.scale, self.width)
        else:
            memset(sums, 0, self.width * sizeof(float))
            for i in range(count):
                add_scaled(sums, &self.weights[rows[i], 0], 1, self.width)
        for i in range(self.n_parts):
            products[i] = expf(min(max(sums[i], -MAX_SCORE), MAX_SCORE))
        products[self.n_parts] = 1
        for i in range(self.nodes.shape[0]):
            inner[i] = products[nodes[2 * i]] * products[nodes[2 * i + 1]]
        if listed < 0:
            for tag in range(self.n_tags):
                odds[tag] = biases[tag] * products[pairs[2 * tag]] * products[pairs[2 * tag + 1]]
                total += odds[tag]
        else:
            memset(odds, 0, self.n_tags * sizeof(double))
            for i in range(self.listed_starts[listed], self.listed_starts[listed + 1]):
                tag = self.listed_tags[i]
                odds[tag] = biases[tag] * products[pairs[2 * tag]] * products[pairs[2 * tag + 1]]
                total += odds[tag]
        normalize(odds, 1 / total, shares, self.n_tags)
        return sums[self.width - 1]

    def predict(self, ReadingBatch batch, int32_t word, bint strict):
        """A word's likeliest tags, each as `tag << 16 | share`, with a share from 1 to 65535."""
        return self.best_tags(rows_of(batch, word), strict)

    def map_word(self, str word, readings, KeyIndex features, KeyIndex listed, bint strict):
        """The same from a word's readings, and the rows of the keys. Needs weights of bytes."""
        cdef WordKeys described
        cdef int32_t rows[MAX_WEIGHED * MAX_KEYS]
        cdef int32_t listed_rows[MAX_WEIGHED]
        return self.best_tags(
            find_rows(word, readings, features, listed, &described, rows, listed_rows), strict
        )

    def joint(self, str word, readings, KeyIndex features, KeyIndex listed):
        """p(reading, tag | word), with a row for each reading that is weighed."""
        cdef WordKeys described
        cdef int32_t rows[MAX_WEIGHED * MAX_KEYS]
        cdef int32_t listed_rows[MAX_WEIGHED]
        cdef ReadingRows found = find_rows(
            word, readings, features, listed, &described, rows, listed_rows
        )
        cdef double[::1] scratch = np.zeros(self.scratch_size(found.count))
        cdef float priors[MAX_WEIGHED]
        cdef float* shares = self.score(found, priors, &scratch[0])
        cdef float[:, ::1] table = np.zeros((found.count, self.n_tags), np.float32)
        cdef int32_t i
        for i in range(found.count):
            add_scaled(&table[i, 0], shares + i * self.n_tags, priors[i], self.n_tags)
        return np.asarray(table)

    cdef list best_tags(self, ReadingRows word, bint strict):
        cdef float priors[MAX_WEIGHED]
        cdef float best[MAX_TAGS + 1]
        cdef int32_t tags[MAX_TAGS + 1]
        cdef Py_ssize_t i, item, tag, count = 0, n_tags = self.n_tags
        cdef double* scratch = <double*>malloc(self.scratch_size(word.count + 2) * sizeof(double))
        if scratch == NULL:
            raise MemoryError
        cdef float* shares = self.score(word, priors, scratch)
        cdef float* mixed = shares + word.count * n_tags
        # A tag is given if its share of the word reaches its threshold.
        cdef float* thresholds = mixed + n_tags
        cdef float threshold = 2 if strict else LEAST_SHARE
        cdef float worst = -1 if strict else LEAST_SHARE / 2  # a share must beat it
        for tag in range(n_tags):
            mixed[tag], thresholds[tag] = 0, threshold
        for i in range(word.count):
            add_scaled(mixed, shares + i * n_tags, priors[i], n_tags)
            if word.listed[i] >= 0:
                worst = -1
                for item in range(
                    self.listed_starts[word.listed[i]], self.listed_starts[word.listed[i] + 1]
                ):
                    thresholds[self.listed_tags[item]] = 0
            elif strict:
                for tag in range(n_tags):
                    if shares[i * n_tags + tag] >= LICENSED:
                        thresholds[tag] = 0
        for tag in range(n_tags):
            if mixed[tag] > worst and mixed[tag] >= thresholds[tag]:
                i = count
                while i and best[i - 1] < mixed[tag]:
                    best[i], tags[i] = best[i - 1], tags[i - 1]
                    i -= 1
                best[i], tags[i], count = mixed[tag], tag, min(count + 1, MAX_TAGS)
                if count == MAX_TAGS:
                    worst = best[count - 1]
        free(scratch)
        return [
            <uint32_t>tags[i] << 16 | min(max(<uint32_t>(65535.0 * best[i]), 1), 65535)
            for i in range(count)
        ]

    def learn(self, ReadingBatch batch, const int32_t[::1] order, targets, parts):
        """One step for each word of `order`; `targets` has rows of weighted tags.

        Nobody says which reading is right. So each tag's weight is shared among the readings, by
        how well they explain it, and both the readings and their tags learn from those shares.
        """
        weights, of_readings = np.asarray(self.weights), np.zeros(len(self.weights), np.float32)
        cdef LogLinear reading_model = LogLinear(AdaGrad(of_readings, READING_RATE))
        cdef LogLinear tag_model = LogLinear(
            AdaGrad(np.asarray(self.biases), TAG_RATE), False, NEGLIGIBLE, weights, parts, TAG_RATE
        )
        cdef const int32_t[::1] starts = targets.starts, tags = targets.tags
        cdef const float[::1] values = targets.values, reading_weights = of_readings
        cdef double[::1] scratch = np.zeros(self.scratch_size(MAX_WEIGHED))
        cdef float[::1] wanted = np.zeros(self.n_tags, np.float32)
        cdef unsigned char[::1] room = bytearray(self.n_tags * sizeof(Option))
        cdef Option* options = <Option*>&room[0]
        cdef Option readings[MAX_WEIGHED]
        cdef float priors[MAX_WEIGHED]
        cdef float* shares
        cdef float share, explained
        cdef ReadingRows word
        cdef int32_t count, i, j, tag
        cdef Py_ssize_t step
        for step in range(order.shape[0]):
            word = rows_of(batch, order[step])
            shares = self.score(word, priors, &scratch[0])
            for j in range(starts[order[step]], starts[order[step] + 1]):
                explained = NOISE
                for i in range(word.count):
                    explained += priors[i] * shares[i * self.n_tags + tags[j]]
                wanted[tags[j]] = values[j] / explained
            for i in range(word.count):
                readings[i] = Option(
                    0, 0, word.starts[i + 1] - word.starts[i],
                    <int32_t*>word.rows + word.starts[i], NULL, 0, priors[i],
                )
                count = 0
                for tag in range(self.n_tags):
                    if share := shares[i * self.n_tags + tag]:
                        explained = priors[i] * share * wanted[tag]
                        options[count] = Option(0, explained, 0, NULL, NULL, tag, share)
                        readings[i].target += explained
                        count += 1
                tag_model.descend(options, count, readings[i].features, readings[i].count)
                for j in range(count):
                    self.bias_factors[options[j].label] = expf(self.biases[options[j].label])
            reading_model.descend(readings, word.count, NULL, 0)
            for j in range(word.starts[0], word.starts[word.count]):
                self.weights[word.rows[j], self.width - 1] = reading_weights[word.rows[j]]
            for j in range(starts[order[step]], starts[order[step] + 1]):
                wanted[tags[j]] = 0


cdef ReadingRows find_rows(
    str word, readings, KeyIndex features, KeyIndex listed, WordKeys* described, int32_t* rows,
    int32_t* listed_rows,
) except *:
    # Keys without a row are left out, and `described.starts` then cuts `rows`.
    cdef int32_t i, start = 0, size
    describe_word(word, readings, described)
    for i in range(described.count):
        size = described.starts[i + 1] - start
        listed_rows[i] = find(listed, described.keys[start])
        described.starts[i + 1] = described.starts[i] + find_all(
            features, described.keys + start, size, rows + described.starts[i]
        )
        start += size
    return ReadingRows(described.count, &described.starts[0], rows, listed_rows)


cdef tuple build_tree(parts, int32_t n_parts):
    # Products that tags share. Place `n_parts` holds 1, those before it the parts' factors, and
    # each later one the product of two earlier places: a node. A tag is the product of two too.
    cdef dict nodes = {}
    cdef list rows, level, row
    cdef Py_ssize_t i
    ranks = np.bincount(parts.tags, minlength=n_parts)[parts.tags]
    ordered = parts.tags[np.lexsort((parts.tags, -ranks, parts.owners))].tolist()
    starts = parts.starts.tolist()
    rows = [ordered[start:end] for start, end in zip(starts, starts[1:])]
    level = rows
    # Level by level, so that no product waits for the one before it.
    while level := [row for row in level if len(row) > 2]:
        for row in level:
            row[:] = [
                nodes.setdefault((row[i], row[i + 1]), n_parts + 1 + len(nodes))
                for i in range(0, len(row) - 1, 2)
            ] + row[len(row) // 2 * 2:]
    pairs = [(row + [n_parts, n_parts])[:2] for row in rows]
    return np.array(list(nodes), np.int32).reshape(-1, 2), np.array(pairs, np.int32)


cdef inline void normalize(
    const double* odds, double scale, float* shares, Py_ssize_t count
) noexcept nogil:
    cdef float least = expf(-FAR), share
    cdef Py_ssize_t i
    for i in range(count):
        # The small addend keeps the float from being subnormal, which is slow.
        share = <float>(odds[i] * scale + 1e-30)
        shares[i] = share if share >= least else 0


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
