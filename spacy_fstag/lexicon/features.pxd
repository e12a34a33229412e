from libc.stdint cimport int32_t, uint32_t

from .forms cimport MAX_EVIDENCE, Form

cdef enum:
    N_BANDS = 8
    MAX_WORD_FEATURES = 16 + MAX_EVIDENCE
    N_BOUNDARY_FEATURES = 4

cpdef int32_t band_of(int32_t count) noexcept nogil
cdef int32_t word_features(const Form* form, int32_t count, uint32_t* keys) noexcept nogil
cdef void boundary_features(const Form* form, uint32_t* keys) noexcept nogil
