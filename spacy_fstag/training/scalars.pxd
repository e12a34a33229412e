cimport cython
from libc.stdint cimport int32_t, uint8_t


@cython.final
cdef class Scalars:
    cdef float[::1] values, squares, slopes
    cdef uint8_t[::1] is_touched
    cdef int32_t[::1] touched
    cdef int32_t n_touched
    cdef float rate

    cdef void update(self) noexcept nogil


cdef inline void add_slope(Scalars scalars, int32_t place, float slope) noexcept nogil:
    scalars.touched[scalars.n_touched] = place
    scalars.n_touched += not scalars.is_touched[place]
    scalars.is_touched[place] = True
    scalars.slopes[place] += slope
