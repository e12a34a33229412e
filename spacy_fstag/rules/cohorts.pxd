from libc.stdint cimport int32_t, uint64_t

cdef enum:
    WINDOW_START_ROW = 0


cdef class Cohorts:
    cdef const int32_t[::1] token_starts
    cdef const int32_t[::1] classes
    cdef const int32_t[::1] static_classes
    cdef const uint64_t[:, ::1] members
    cdef int32_t[::1] windows
    cdef int32_t tokens, window_count

    # Whether a reading of the token, or its static tags, is in set `number`; False for a negative
    # number. The caller ensures that the token and the set exist.
    cdef bint any_in(self, int32_t token, int32_t number) noexcept nogil
    # Adds the windows of the sentence from token `first` to before `end`. `hard` and `soft` are the
    # sets of delimiters, or -1. The caller passes the sentences in order.
    cdef void cut(self, int32_t first, int32_t end, int32_t hard, int32_t soft) noexcept nogil
    # Ends the open window before token `end`. The caller ensures that the window is not empty.
    cdef void close_window(self, int32_t end) noexcept nogil


# Whether bit `index` is set. The caller ensures that `words` has that many bits.
cdef inline bint has_bit(const uint64_t* words, int32_t index) noexcept nogil:
    return (words[index >> 6] >> (index & 63)) & 1
