from libc.stdint cimport int32_t, uint32_t

from .tokens cimport SpanToken

cdef enum:
    MAX_GAP_KEYS = 16


# Writes the keys of the features of the gap before a token, and returns their number.
cdef int32_t gap_keys(const SpanToken* after, bint finds_names, uint32_t* keys) noexcept nogil
