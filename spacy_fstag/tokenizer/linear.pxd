cimport cython
from libc.stdint cimport int32_t, uint32_t


@cython.final
cdef class HashedWeights:
    cdef float[::1] values
    cdef uint32_t mask


@cython.final
cdef class AveragedAdaGrad:
    cdef readonly HashedWeights weights
    cdef float[:, ::1] history  # by weight: its squared gradients, and its changes times `steps`
    cdef float rate, steps

    cdef void update(self, const uint32_t* keys, int32_t count, float gradient) noexcept nogil


cdef inline float weight_of(HashedWeights weights, uint32_t key) noexcept nogil:
    return weights.values[key & weights.mask]


cdef inline float score_of(
    HashedWeights weights, const uint32_t* keys, int32_t count
) noexcept nogil:
    cdef float total = 0
    cdef int32_t i
    for i in range(count):
        total += weights.values[keys[i] & weights.mask]
    return total
