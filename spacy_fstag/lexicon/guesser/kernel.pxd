cimport cython
from libc.stdint cimport int8_t, int32_t, uint32_t

from ...core.maps cimport KeyIndex
from ...core.vector cimport quick_log
from ...text.features cimport MAX_EVIDENCE, Form
from .proposals cimport MAX_PROPOSALS, N_SOURCES, OwnCounts, Proposals, Proposer

cdef enum:
    MAX_GUESS_FEATURES = 64 + MAX_EVIDENCE
    N_GRADES = 8


cdef struct Guesses:
    int32_t count
    int32_t tags[MAX_PROPOSALS + 1]
    float shares[MAX_PROPOSALS + 1]


cdef struct RankerWeights:
    # The discriminative model but for its feature rows, whose sum is given to `feature_score`.
    const int32_t* columns  # for each tag; padded with the last column, which stays zero
    int32_t columns_of_a_tag
    const float* biases
    # By source and grade: the weight of a share's logarithm, and of any share.
    const float* source_weights


@cython.final
cdef class GuessKernel:
    cdef Proposer proposer
    cdef KeyIndex features
    cdef RankerWeights ranker
    cdef const int8_t* weights
    cdef float weight_scale, floor
    cdef int32_t width, max_guesses
    cdef bint discriminative, strict
    cdef const int32_t[:, ::1] subtags
    cdef const int32_t[::1] fallback
    cdef object arrays

    cdef void propose(
        self, const Form* form, const OwnCounts* own, unsigned char* places, Proposals* found
    ) noexcept nogil
    cdef int32_t related_keys(
        self, const Form* form, const Proposals* found, uint32_t* keys
    ) noexcept nogil
    cdef void guess(
        self, const Form* form, const OwnCounts* own, unsigned char* places, Guesses* guesses
    ) noexcept nogil


cdef inline float log_share(float share) noexcept nogil:
    return quick_log(1 + 1000 * share) if share > 0 else 0


cdef inline float proposal_score(
    const RankerWeights* ranker, int32_t tag, const float* shares, const int32_t* grades
) noexcept nogil:
    cdef float score = ranker.biases[tag]
    cdef const float* weights
    cdef int32_t i
    for i in range(N_SOURCES):
        if shares[i] > 0:
            weights = ranker.source_weights + 2 * (i * N_GRADES + grades[i])
            score += weights[0] * log_share(shares[i]) + weights[1]
    return score


cdef inline float feature_score(
    const RankerWeights* ranker, const float* sums, int32_t tag
) noexcept nogil:
    cdef const int32_t* columns = ranker.columns + tag * ranker.columns_of_a_tag
    cdef float score = 0
    cdef int32_t i
    for i in range(ranker.columns_of_a_tag):
        score += sums[columns[i]]
    return score
