cimport cython
from libc.stdint cimport int8_t, int32_t, uint32_t

from ..core.maps cimport KeyIndex
from .forms cimport TokenSequence
from ..learning.hashed cimport HashedWeights


@cython.final
cdef class SentenceFinder:
    cdef HashedWeights weights
    cdef KeyIndex safe
    cdef const int8_t[::1] verdicts
    cdef int32_t n_features
    cdef bint has_cues

    # Gives the tokens their flags STARTS_SENTENCE and IS_QUOTED, from left to right.
    cdef void mark(self, TokenSequence sequence) noexcept


# The number of the analysis that fits the token at `place`, which must have at least one.
cdef int32_t choose_analysis(
    TokenSequence sequence, Py_ssize_t place, HashedWeights weights
) noexcept
