"""Training the guesser's ranker: maximum entropy over each rare word's proposals, by AdaGrad."""

from libc.math cimport expf, sqrtf
from libc.stdint cimport int32_t
from libc.string cimport memset

from ..lexicon.guessing cimport N_GRADES, Ranker, evidence_of, feature_score, proposal_score
from ..lexicon.proposals cimport MAX_PROPOSALS, N_SOURCES, SUFFIXES
from ..search.vector cimport MAX_WIDTH, add_scaled, dot

import numpy as np

from ..factors.learned import to_bytes_and_scale
from ..lexicon import guesser
from ..lexicon.guessing import TRUSTS_SHAPE
from ..rows import starts_of

EPOCHS = 4
MIN_FEATURE_COUNT = 4
cdef float RATE = 0.11
cdef float SCALAR_RATE = 0.03


cdef class Cases:
    """Each form's proposals and features, with the share of its tokens that had each proposal."""

    cdef const int32_t[::1] starts, tags, feature_starts, features
    cdef const float[:, ::1] shares
    cdef const int32_t[:, ::1] trust, columns
    cdef const float[::1] targets
    cdef object keys
    cdef int32_t width, n_tags

    def __init__(self, proposals, trust, feature_starts, keys, targets, units):
        self.starts, self.tags, self.shares = proposals.starts, proposals.tags, proposals.values
        self.trust, self.n_tags = trust, len(units) - 1
        places = targets.find(proposals.owners, proposals.tags)
        self.targets = np.append(targets.values, np.float32(0))[places]
        distinct, numbers = np.unique(keys, return_inverse=True)
        is_taught = np.repeat(targets.lengths > 0, np.diff(feature_starts))
        is_common = np.bincount(numbers[is_taught], minlength=len(distinct)) >= MIN_FEATURE_COUNT
        kept = is_common[numbers]
        self.keys = distinct[is_common]
        self.features = starts_of(is_common)[numbers[kept]]
        self.feature_starts = starts_of(kept)[feature_starts]
        self.width = min((units.max() + 32) // 32 * 32, guesser.MAX_RANKER_WIDTH)
        self.columns = guesser.ranker_columns(units, self.width)


def train_ranker(Cases cases, lessons, seed):
    """Learn from the forms that `lessons` numbers."""
    cdef int32_t width = cases.width, n_trusts = 2 * N_SOURCES * N_GRADES
    cdef float[:, ::1] weights = np.zeros((len(cases.keys), width), np.float32)
    cdef float[::1] row_squares = np.ones(len(cases.keys), np.float32)
    trusts = np.zeros(TRUSTS_SHAPE, np.float32)
    trusts[:, :, 0] = 0.2
    trusts[<int>SUFFIXES, :, 0] = 0.5
    # The trusts, then a bias for each tag.
    cdef float[::1] scalars = np.append(trusts, np.zeros(cases.n_tags, np.float32))
    cdef float[::1] squares = np.ones(len(scalars), np.float32)
    cdef const int32_t[::1] order
    cdef Py_ssize_t i
    random = np.random.RandomState(seed)
    for _ in range(EPOCHS):
        order = random.permutation(lessons).astype(np.int32)
        with nogil:
            for i in range(order.shape[0]):
                learn(cases, order[i], &weights[0, 0], &row_squares[0], &scalars[0], &squares[0])
    learned = np.asarray(scalars)
    return guesser.Ranker(
        cases.keys,
        *to_bytes_and_scale(np.asarray(weights)),
        learned[n_trusts:],
        learned[:n_trusts].reshape(TRUSTS_SHAPE),
    )


cdef void learn(
    Cases cases, int32_t form, float* weights, float* row_squares, float* scalars, float* squares
) noexcept nogil:
    cdef int32_t first = cases.starts[form], count = cases.starts[form + 1] - first
    cdef int32_t width = cases.width, n_trusts = 2 * N_SOURCES * N_GRADES, i, j, tag, row
    cdef const int32_t* trust = &cases.trust[form, 0]
    cdef Ranker ranker = Ranker(
        &cases.columns[0, 0], cases.columns.shape[1], scalars + n_trusts, scalars
    )
    cdef float sums[MAX_WIDTH]
    cdef float scores[MAX_PROPOSALS]
    cdef float by_source[N_SOURCES][2]
    cdef float proposed = 0, top = -1e30, total = 0, slope, share
    for i in range(count):
        proposed += cases.targets[first + i]
    if proposed <= 0 or count == 1:
        return
    memset(sums, 0, width * sizeof(float))
    for i in range(cases.feature_starts[form], cases.feature_starts[form + 1]):
        add_scaled(sums, weights + <size_t>cases.features[i] * width, 1, width)
    for i in range(count):
        tag = cases.tags[first + i]
        scores[i] = proposal_score(&ranker, tag, &cases.shares[first + i, 0], trust)
        scores[i] += feature_score(&ranker, sums, tag)
        top = max(top, scores[i])
    for i in range(count):
        scores[i] = expf(scores[i] - top)
        total += scores[i]

    memset(sums, 0, width * sizeof(float))
    memset(by_source, 0, sizeof(by_source))
    for i in range(count):
        tag = cases.tags[first + i]
        slope = proposed * scores[i] / total - cases.targets[first + i]
        if -1e-4 < slope < 1e-4:
            continue
        step(scalars, squares, n_trusts + tag, slope)
        for j in range(ranker.columns_of_a_tag):
            sums[cases.columns[tag, j]] += slope
        for j in range(N_SOURCES):
            share = cases.shares[first + i, j]
            by_source[j][0] += slope * evidence_of(share)
            by_source[j][1] += slope * (share > 0)
    for j in range(N_SOURCES):
        for i in range(2):
            step(scalars, squares, 2 * (j * N_GRADES + trust[j]) + i, by_source[j][i])
    sums[width - 1] = 0
    total = dot(sums, sums, width)
    for i in range(cases.feature_starts[form], cases.feature_starts[form + 1]):
        row = cases.features[i]
        row_squares[row] += total
        add_scaled(weights + <size_t>row * width, sums, -RATE / sqrtf(row_squares[row]), width)


cdef inline void step(float* weights, float* squares, int32_t place, float slope) noexcept nogil:
    squares[place] += slope * slope
    weights[place] -= SCALAR_RATE * slope / sqrtf(squares[place])
