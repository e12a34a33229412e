"""Training the guesser's ranker: maximum entropy over each rare word's proposals, by AdaGrad."""

from libc.math cimport expf
from libc.stdint cimport int32_t
from libc.string cimport memset

from ..core.adagrad cimport update_row, update_weight
from ..core.vector cimport MAX_WIDTH, add_scaled, dot
from ..lexicon.guesser.kernel cimport (
    N_GRADES, RankerWeights, feature_score, log_share, proposal_score,
)
from ..lexicon.guesser.proposals cimport MAX_PROPOSALS, N_SOURCES, SUFFIXES

import numpy as np

from ..core.rows import starts_of
from ..core.vector import padded_width, quantize_to_bytes
from ..lexicon.guesser.guesser import MAX_RANKER_WIDTH, Ranker, ranker_columns
from ..lexicon.guesser.kernel import SOURCE_WEIGHTS_SHAPE

EPOCHS = 4
MIN_FEATURE_COUNT = 4
cdef float RATE = 0.11
cdef float SCALAR_RATE = 0.03


cdef class RankerExamples:
    """Each form's proposals and features, with the share of its tokens that had each proposal."""

    cdef const int32_t[::1] starts, tags, feature_starts, features
    cdef const float[:, ::1] shares
    cdef const int32_t[:, ::1] grades, columns
    cdef const float[::1] targets
    cdef object keys
    cdef int32_t width, n_tags

    def __init__(self, proposals, grades, feature_starts, keys, targets, subtags):
        self.starts, self.tags, self.shares = proposals.starts, proposals.tags, proposals.values
        self.grades, self.n_tags = grades, len(subtags) - 1
        places = targets.find(proposals.owners, proposals.tags)
        self.targets = np.append(targets.values, np.float32(0))[places]
        distinct, numbers = np.unique(keys, return_inverse=True)
        is_tagged = np.repeat(targets.lengths > 0, np.diff(feature_starts))
        is_common = np.bincount(numbers[is_tagged], minlength=len(distinct)) >= MIN_FEATURE_COUNT
        kept = is_common[numbers]
        self.keys = distinct[is_common]
        self.features = starts_of(is_common)[numbers[kept]]
        self.feature_starts = starts_of(kept)[feature_starts]
        self.width = min(padded_width(subtags.max()), MAX_RANKER_WIDTH)
        self.columns = ranker_columns(subtags, self.width)


def train_ranker(RankerExamples examples, forms, seed):
    """`forms` has the numbers of the examples to learn from."""
    cdef int32_t width = examples.width, n_source_weights = 2 * N_SOURCES * N_GRADES
    cdef float[:, ::1] weights = np.zeros((len(examples.keys), width), np.float32)
    cdef float[::1] row_squares = np.ones(len(examples.keys), np.float32)
    source_weights = np.zeros(SOURCE_WEIGHTS_SHAPE, np.float32)
    source_weights[:, :, 0] = 0.2
    source_weights[<int>SUFFIXES, :, 0] = 0.5
    # The weights of the sources, then a bias for each tag.
    cdef float[::1] scalars = np.append(source_weights, np.zeros(examples.n_tags, np.float32))
    cdef float[::1] squares = np.ones(len(scalars), np.float32)
    cdef const int32_t[::1] order
    cdef Py_ssize_t i
    random = np.random.RandomState(seed)
    for _ in range(EPOCHS):
        order = random.permutation(forms).astype(np.int32)
        with nogil:
            for i in range(order.shape[0]):
                learn(examples, order[i], &weights[0, 0], &row_squares[0], &scalars[0], &squares[0])
    learned = np.asarray(scalars)
    return Ranker(
        examples.keys,
        *quantize_to_bytes(np.asarray(weights)),
        learned[n_source_weights:],
        learned[:n_source_weights].reshape(SOURCE_WEIGHTS_SHAPE),
    )


cdef void learn(
    RankerExamples examples, int32_t form, float* weights, float* row_squares, float* scalars,
    float* squares,
) noexcept nogil:
    # One step. The gradient of a proposal's score is its softmax share less its share of the
    # form's tokens, among the tokens whose tag was proposed.
    cdef int32_t first = examples.starts[form], count = examples.starts[form + 1] - first
    cdef int32_t width = examples.width, n_source_weights = 2 * N_SOURCES * N_GRADES, i, j, tag, row
    cdef const int32_t* grades = &examples.grades[form, 0]
    cdef RankerWeights ranker = RankerWeights(
        &examples.columns[0, 0], examples.columns.shape[1], scalars + n_source_weights, scalars
    )
    cdef float sums[MAX_WIDTH]
    cdef float scores[MAX_PROPOSALS]
    cdef float by_source[N_SOURCES][2]
    cdef float proposed = 0, top = -1e30, total = 0, gradient, share
    for i in range(count):
        proposed += examples.targets[first + i]
    if proposed <= 0 or count == 1:
        return
    memset(sums, 0, width * sizeof(float))
    for i in range(examples.feature_starts[form], examples.feature_starts[form + 1]):
        add_scaled(sums, weights + <size_t>examples.features[i] * width, 1, width)
    for i in range(count):
        tag = examples.tags[first + i]
        scores[i] = proposal_score(&ranker, tag, &examples.shares[first + i, 0], grades)
        scores[i] += feature_score(&ranker, sums, tag)
        top = max(top, scores[i])
    for i in range(count):
        scores[i] = expf(scores[i] - top)
        total += scores[i]

    memset(sums, 0, width * sizeof(float))
    memset(by_source, 0, sizeof(by_source))
    for i in range(count):
        tag = examples.tags[first + i]
        gradient = proposed * scores[i] / total - examples.targets[first + i]
        if -1e-4 < gradient < 1e-4:
            continue
        row = n_source_weights + tag
        update_weight(scalars + row, squares + row, gradient, SCALAR_RATE)
        for j in range(ranker.columns_of_a_tag):
            sums[examples.columns[tag, j]] += gradient
        for j in range(N_SOURCES):
            share = examples.shares[first + i, j]
            by_source[j][0] += gradient * log_share(share)
            by_source[j][1] += gradient * (share > 0)
    for j in range(N_SOURCES):
        for i in range(2):
            row = 2 * (j * N_GRADES + grades[j]) + i
            update_weight(scalars + row, squares + row, by_source[j][i], SCALAR_RATE)
    sums[width - 1] = 0
    total = dot(sums, sums, width)
    for i in range(examples.feature_starts[form], examples.feature_starts[form + 1]):
        row = examples.features[i]
        update_row(weights + <size_t>row * width, row_squares + row, sums, total, 1, RATE, width)
