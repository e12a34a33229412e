from libc.stdint cimport int32_t, uint32_t

from ..core.maps cimport KeyIndex
from .forms cimport TokenSequence
from .linear cimport HashedWeights


cdef void mark_sentences(TokenSequence sequence, HashedWeights weights, KeyIndex safe) noexcept
cdef int32_t choose_analysis(
    TokenSequence sequence, Py_ssize_t place, HashedWeights weights
) noexcept
