cimport cython
from libc.stdint cimport int32_t

from ..search.tables cimport Tables


@cython.final
cdef class Lessons:
    cdef const int32_t[::1] sentence_starts, profiles, gold
    # By profile: a word's band, and where its candidates and its features start.
    cdef const int32_t[::1] bands, starts, feature_starts
    cdef const int32_t[::1] tags, rows, features
    cdef const float[::1] costs
    cdef Tables tables
