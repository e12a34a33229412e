from libc.stdint cimport uint8_t, uint32_t


cdef class EditCosts:
    cdef readonly str letters
    cdef readonly object tables
    cdef readonly float first_letter
    cdef readonly float cheapest
    cdef const float[:, :, ::1] _tables
    cdef const uint8_t[::1] _classes

    # The cost in nats of typing `typed` for `word`, aligned within `band` of the diagonal. The
    # lengths must be at most MAX_FOUND_LETTERS, and differ by at most `band`.
    cdef float between(
        self, const uint32_t* word, int length, const uint32_t* typed, int typed_length, int band
    ) noexcept nogil
