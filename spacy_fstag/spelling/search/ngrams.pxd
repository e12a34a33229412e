from libc.stdint cimport int32_t, uint32_t


cdef class NgramModel:
    cdef readonly int32_t size
    cdef dict arrays
    cdef const int32_t[::1] starts, labels, suffixes
    cdef const float[::1] costs, backoffs

    # Adds -log p(label | state) to `cost`; returns the next state. `state` is 0 or from `step`.
    cdef int32_t step(self, int32_t state, int32_t label, float* cost) noexcept nogil


cdef class LetterModel:
    cdef readonly str alphabet
    cdef readonly NgramModel ngrams
    cdef const int32_t[::1] labels
    cdef int32_t start

    # The same for a code point. `state` is `start` or came from `step`.
    cdef int32_t step(self, int32_t state, uint32_t letter, float* cost) noexcept nogil
    # The cost of ending the word in this state.
    cdef float finish(self, int32_t state) noexcept nogil
