cimport cython
from libc.stdint cimport int32_t

from .adagrad cimport AdaGrad


cdef struct Option:
    # One of the candidates of an example. Its fields mean what those of `Examples` do.
    float score
    float target
    int32_t count  # of features
    int32_t* features
    const float* values  # NULL if all are 1
    int32_t label
    float probability


@cython.final
cdef class LogLinear:
    cdef AdaGrad weights
    cdef bint any_right, has_labels
    cdef float negligible, row_rate
    cdef float[:, ::1] rows
    cdef float[::1] row_squares
    cdef const int32_t[::1] part_starts, parts

    # Sets the probability of each of `count` options to the softmax of their scores, and descends.
    cdef void learn(
        self, Option* options, int32_t count, const int32_t* shared, int32_t n_shared
    ) noexcept nogil
    # Takes one step from the options' probabilities towards their targets. `shared` has the rows
    # of the example's shared features. The caller ensures that every index is in range.
    cdef void descend(
        self, const Option* options, int32_t count, const int32_t* shared, int32_t n_shared
    ) noexcept nogil


cdef inline Option empty_option(int32_t* features) noexcept nogil:
    # An option with a score of 0 and no features yet; they will be listed at `features`.
    return Option(0, 0, 0, features, NULL, 0, 0)
