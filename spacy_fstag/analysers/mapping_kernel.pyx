"""The arithmetic of `TagMapping`: p(tag | word) sums p(reading | word) p(tag | reading)."""

cimport cython
from libc.math cimport expf
from libc.stdint cimport int8_t, int32_t, uint32_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from ..core.maps cimport KeyIndex, find, find_all
from ..core.vector cimport MAX_WIDTH, add_scaled, sum_rows
from ..learning.log_linear cimport LogLinear, Option
from .keys cimport MAX_KEYS, MAX_WEIGHED, WordKeys, describe_word

import numpy as np

from ..learning.adagrad import AdaGrad

cpdef enum:
    MAX_TAGS = 32  # of a word

# A reading this many nats behind the best has no share of a word, nor such a tag of a reading.
cdef float MAX_DEFICIT = 12
cdef float MAX_SCORE = 40  # of a part of a tag, so that a product stays finite
# In strict mode, a reading stands for the tags that have this share of it.
cdef float MIN_STRICT_SHARE = 0.02
cdef float MIN_SHARE = 0.0002
# A tag that is less likely than this is taken for an error, and changes the weights little.
cdef float NOISE = 0.002
cdef float TAG_RATE = 0.5, READING_RATE = 0.25
cdef float NEGLIGIBLE = 1e-5  # of a gradient


cdef struct ReadingRows:
    # A word's readings. Each has rows of weights, and the row of its listed tags or -1.
    int32_t count
    int32_t starts[MAX_WEIGHED + 1]
    int32_t listed[MAX_WEIGHED]
    int32_t rows[MAX_WEIGHED * MAX_KEYS]


@cython.final
cdef class MappingKernel:
    """The caller ensures that all indices are in range.

    A row of `weights` has a column for each part of tags, and last one for the reading itself.
    They are floats while they are learned, and then bytes that `scale` multiplies.
    """

    cdef float[:, ::1] weights
    cdef const int8_t[:, ::1] bytes
    cdef float scale
    cdef const int32_t[::1] listed_starts, listed_tags
    cdef const int32_t[:, ::1] nodes, tag_nodes  # see `build_tree`
    cdef double[::1] bias_factors
    cdef int32_t n_tags, n_parts, width
    cdef KeyIndex features, listed
    cdef object parts
    cdef bint strict

    def __init__(self, mapping):
        weights, biases, parts = mapping.weights, mapping.biases, mapping.parts
        if weights.dtype == np.int8:
            self.weights, self.bytes, self.scale = None, weights, mapping.scale
        else:
            self.weights = weights
        self.n_tags, self.width, self.strict = len(biases), weights.shape[1], mapping.strict
        self.features, self.listed = KeyIndex(mapping.keys), KeyIndex(mapping.listed_keys)
        self.listed_starts, self.listed_tags = mapping.listed.starts, mapping.listed.tags
        self.parts, self.n_parts = parts, parts.tags.max(initial=-1) + 1
        self.nodes, self.tag_nodes = build_tree(parts, self.n_parts)
        self.bias_factors = np.exp(np.clip(biases, -MAX_SCORE, MAX_SCORE), dtype=np.float64)

    cdef size_t scratch_size(self, int32_t count) noexcept nogil:
        # Doubles for `score`: one for each part, node and tag, and floats for each reading.
        cdef size_t n_floats = <size_t>count * self.n_tags
        return self.n_parts + 1 + self.nodes.shape[0] + self.n_tags + (n_floats + 1) // 2

    cdef int find_rows(self, str text, readings, ReadingRows* word) except -1:
        # Keys without a row are left out.
        cdef WordKeys described
        cdef int32_t i, start
        describe_word(text, readings, &described)
        word.count, word.starts[0] = described.count, 0
        for i in range(word.count):
            start = described.starts[i]
            word.listed[i] = find(self.listed, described.keys[start])
            word.starts[i + 1] = word.starts[i] + find_all(
                self.features, described.keys + start, described.starts[i + 1] - start,
                word.rows + word.starts[i],
            )
        return 0

    cdef float* score(self, const ReadingRows* word, float* priors, double* scratch) noexcept nogil:
        # Fills p(reading), and returns a row of p(tag | reading) for each.
        cdef float* shares = <float*>(scratch + self.scratch_size(0))
        cdef int32_t i
        for i in range(word.count):
            priors[i] = self.score_reading(word, i, shares + i * self.n_tags, scratch)
        softmax(priors, word.count)
        return shares

    cdef float score_reading(
        self, const ReadingRows* word, int32_t reading, float* shares, double* products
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

    def joint(self, str word, readings):
        """p(reading, tag | word), with a row for each reading that is weighed."""
        cdef ReadingRows found
        self.find_rows(word, readings, &found)
        cdef double[::1] scratch = np.zeros(self.scratch_size(found.count))
        cdef float priors[MAX_WEIGHED]
        cdef float* shares = self.score(&found, priors, &scratch[0])
        cdef float[:, ::1] table = np.zeros((found.count, self.n_tags), np.float32)
        cdef int32_t i
        for i in range(found.count):
            add_scaled(&table[i, 0], shares + i * self.n_tags, priors[i], self.n_tags)
        return np.asarray(table)

    def map_word(self, str text, readings):
        """A word's likeliest tags, each as `tag << 16 | share`, with a share from 1 to 65535."""
        cdef ReadingRows word
        self.find_rows(text, readings, &word)
        cdef float priors[MAX_WEIGHED]
        cdef float best[MAX_TAGS + 1]
        cdef int32_t tags[MAX_TAGS + 1]
        cdef Py_ssize_t i, item, tag, count = 0, n_tags = self.n_tags
        cdef double* scratch = <double*>malloc(self.scratch_size(word.count + 2) * sizeof(double))
        if scratch == NULL:
            raise MemoryError
        cdef float* shares = self.score(&word, priors, scratch)
        cdef float* mixed = shares + word.count * n_tags
        # A tag is given if its share of the word reaches its threshold.
        cdef float* thresholds = mixed + n_tags
        cdef float threshold = 2 if self.strict else MIN_SHARE
        cdef float worst = -1 if self.strict else MIN_SHARE / 2  # a share must beat it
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
            elif self.strict:
                for tag in range(n_tags):
                    if shares[i * n_tags + tag] >= MIN_STRICT_SHARE:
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

    def encode(self, str text, readings):
        """A word as `learn` takes it: its ReadingRows, without the unused end."""
        cdef ReadingRows word
        self.find_rows(text, readings, &word)
        return (<char*>&word)[: <char*>&word.rows[word.starts[word.count]] - <char*>&word]

    def learn(self, list words, const int32_t[::1] order, targets):
        """One step towards a row of `targets` for each word of `order`. Returns the tags' biases.

        Nobody says which reading is right. So each tag's weight is shared among the readings, by
        how well they explain it, and both the readings and their tags learn from those shares.
        """
        weights, of_readings = np.asarray(self.weights), np.zeros(len(self.weights), np.float32)
        cdef float[::1] biases = np.zeros(self.n_tags, np.float32)
        cdef LogLinear reading_model = LogLinear(AdaGrad(of_readings, READING_RATE))
        cdef LogLinear tag_model = LogLinear(
            AdaGrad(biases.base, TAG_RATE), False, NEGLIGIBLE, weights, self.parts, TAG_RATE
        )
        cdef const int32_t[::1] starts = targets.starts, tags = targets.tags
        cdef const float[::1] values = targets.values, reading_weights = of_readings
        cdef double[::1] scratch = np.zeros(self.scratch_size(MAX_WEIGHED))
        cdef float[::1] wanted = np.zeros(self.n_tags, np.float32)
        cdef unsigned char[::1] room = bytearray(self.n_tags * sizeof(Option))
        cdef Option* options = <Option*>&room[0]
        cdef Option choices[MAX_WEIGHED]
        cdef float priors[MAX_WEIGHED]
        cdef float* shares
        cdef float share, explained
        cdef ReadingRows word
        cdef int32_t count, i, j, tag
        cdef Py_ssize_t step
        for step in range(order.shape[0]):
            memcpy(&word, <const char*>words[order[step]], len(words[order[step]]))
            shares = self.score(&word, priors, &scratch[0])
            for j in range(starts[order[step]], starts[order[step] + 1]):
                explained = NOISE
                for i in range(word.count):
                    explained += priors[i] * shares[i * self.n_tags + tags[j]]
                wanted[tags[j]] = values[j] / explained
            for i in range(word.count):
                count = word.starts[i + 1] - word.starts[i]
                choices[i] = Option(0, 0, count, &word.rows[word.starts[i]], NULL, 0, priors[i])
                count = 0
                for tag in range(self.n_tags):
                    if share := shares[i * self.n_tags + tag]:
                        explained = priors[i] * share * wanted[tag]
                        options[count] = Option(0, explained, 0, NULL, NULL, tag, share)
                        choices[i].target += explained
                        count += 1
                tag_model.descend(options, count, choices[i].features, choices[i].count)
                for j in range(count):
                    self.bias_factors[options[j].label] = expf(biases[options[j].label])
            reading_model.descend(choices, word.count, NULL, 0)
            for j in range(word.starts[word.count]):
                self.weights[word.rows[j], self.width - 1] = reading_weights[word.rows[j]]
            for j in range(starts[order[step]], starts[order[step] + 1]):
                wanted[tags[j]] = 0
        return biases.base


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
    cdef float least = expf(-MAX_DEFICIT), share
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
        scores[i] = expf(scores[i] - top) if scores[i] >= top - MAX_DEFICIT else 0
        total += scores[i]
    for i in range(count):
        scores[i] /= total
