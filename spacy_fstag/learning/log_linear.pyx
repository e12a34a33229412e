"""The trainer of every log-linear model: an option's probability is the softmax of its score."""

cimport cython
from libc.math cimport INFINITY, expf, fabsf
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from ..core.vector cimport MAX_WIDTH, add_scaled, dot
from .adagrad cimport add_gradient, update_row

import numpy as np


@cython.final
cdef class LogLinear:
    """Learns `weights`, of the options' own features. A `negligible` gradient is skipped.

    With `any_right`, the options that have a target need only be likely together.

    Options may also be labels. Weight `n` is then the bias of label `n`, and each feature that
    they share has one of the `rows`, of a `padded_width`. `parts` lists each label's columns.
    """

    def __init__(
        self, AdaGrad weights not None, any_right=False, negligible=0, rows=None, parts=None,
        row_rate=0,
    ):
        self.weights, self.any_right, self.negligible = weights, any_right, negligible
        self.has_labels = rows is not None
        if self.has_labels:
            self.rows, self.row_squares = rows, np.ones(len(rows), np.float32)
            self.part_starts, self.parts, self.row_rate = parts.starts, parts.tags, row_rate

    cdef void learn(
        self, Option* options, int32_t count, const int32_t* shared, int32_t n_shared
    ) noexcept nogil:
        cdef float top = -INFINITY, total = 0
        cdef int32_t i
        for i in range(count):
            top = max(top, options[i].score)
        for i in range(count):
            options[i].probability = expf(max(options[i].score - top, <float>-60))
            total += options[i].probability
        for i in range(count):
            options[i].probability /= total
        self.descend(options, count, shared, n_shared)

    cdef void descend(
        self, const Option* options, int32_t count, const int32_t* shared, int32_t n_shared
    ) noexcept nogil:
        # The gradient of a score is how often the model expects the option, less its target.
        cdef float by_column[MAX_WIDTH]
        cdef float total = 0, right = 0, gradient, square
        cdef int32_t i, j, width = self.rows.shape[1] if self.has_labels else 0
        cdef const Option* option
        cdef float target
        for i in range(count):
            target = options[i].target
            total = max(total, target) if self.any_right else total + target
            right += options[i].probability * (target > 0)
        memset(by_column, 0, width * sizeof(float))
        for i in range(count):
            option, target = options + i, options[i].target
            if self.any_right and target > 0:
                target *= option.probability / right
            gradient = total * option.probability - target
            if fabsf(gradient) <= self.negligible:
                continue
            for j in range(option.count):
                add_gradient(
                    self.weights, option.features[j],
                    gradient * option.values[j] if option.values else gradient,
                )
            if self.has_labels:
                add_gradient(self.weights, option.label, gradient)
                for j in range(self.part_starts[option.label], self.part_starts[option.label + 1]):
                    by_column[self.parts[j]] += gradient
        self.weights.update()
        if n_shared and (square := dot(by_column, by_column, width)):
            for i in range(n_shared):
                j = shared[i]
                update_row(
                    &self.rows[j, 0], &self.row_squares[j], by_column, square, 1, self.row_rate,
                    width,
                )

    def epoch(self, examples, order, random=None, int dropout=0):
        """One step for each example of `order`, which leaves out one in `dropout` features.

        The caller ensures that the examples' features and labels have weights.
        """
        cdef const int32_t[::1] starts = examples.starts, features = examples.features
        cdef const int32_t[::1] feature_starts = examples.feature_starts, labels = examples.labels
        cdef const int32_t[::1] shared_starts = examples.shared_starts, shared = examples.shared
        cdef const float[::1] targets = examples.targets, values = examples.values
        cdef const float[::1] base_scores = examples.base_scores
        cdef const int64_t[::1] chosen = np.asarray(order, np.int64)
        cdef const uint8_t[:, ::1] draws = None
        if dropout:
            # An example's options lose the features at the same places of their lists.
            size = len(chosen), np.diff(feature_starts).max(initial=0)
            draws = random.randint(dropout, size=size, dtype=np.uint8)
        most = np.diff(examples.feature_starts[examples.starts]).max(initial=0) + 1
        cdef int32_t[::1] kept = np.zeros(most, np.int32)
        cdef float[::1] kept_values = np.zeros(most, np.float32)
        cdef uint8_t[::1] room = bytearray(np.diff(starts).max(initial=1) * sizeof(Option))
        cdef Option* options = <Option*>&room[0]
        cdef Option* option
        cdef const int32_t* rows = NULL
        cdef float sums[MAX_WIDTH]
        cdef float value, score, scale = dropout / (dropout - 1.0) if dropout else 1
        cdef int32_t example, first, label, i, j, used, n_rows = 0
        cdef Py_ssize_t step
        with nogil:
            for step in range(chosen.shape[0]):
                example, used = chosen[step], 0
                first = starts[example]
                if self.has_labels:
                    rows = &shared[shared_starts[example]]
                    n_rows = shared_starts[example + 1] - shared_starts[example]
                    memset(sums, 0, self.rows.shape[1] * sizeof(float))
                    for i in range(n_rows):
                        add_scaled(sums, &self.rows[rows[i], 0], 1, self.rows.shape[1])
                for i in range(first, starts[example + 1]):
                    option = options + i - first
                    score = 0 if base_scores is None else base_scores[i]
                    option.features, option.values = &kept[used], &kept_values[used]
                    for j in range(feature_starts[i], feature_starts[i + 1]):
                        value = scale if values is None else scale * values[j]
                        if dropout:
                            value *= draws[step, j - feature_starts[i]] != 0
                        score += value * self.weights.values[features[j]]
                        kept[used], kept_values[used] = features[j], value
                        used += value != 0
                    if self.has_labels:
                        option.label = label = labels[i]
                        score += self.weights.values[label]
                        for j in range(self.part_starts[label], self.part_starts[label + 1]):
                            score += sums[self.parts[j]]
                    option.score, option.target = score, targets[i]
                    option.count = &kept[used] - option.features
                self.learn(options, starts[example + 1] - first, rows, n_rows)
