from libc.stdint cimport int32_t, int64_t


cdef class Automaton:
    cdef public double reach  # nats that a beam must span for its costs to act
    cdef readonly bint needs_wide_search  # its costs may overturn any of the model's choices

    cdef int32_t start(self, int32_t sentence) noexcept nogil
    cdef int32_t step(self, int32_t state, int32_t candidate, int64_t* cost) noexcept nogil
    cdef int64_t finish(self, int32_t state) noexcept nogil
