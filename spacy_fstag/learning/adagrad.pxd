# AdaGrad, the one optimizer:  squares += gradient ** 2;  weight -= rate * gradient / sqrt(squares)
# `adagrad` in core/vector.pxd is the form for the network's dense layers.

cimport cython
from libc.math cimport sqrtf
from libc.stdint cimport int32_t

from ..core.vector cimport add_scaled


cdef struct WeightHistory:
    float gradient  # since the last update
    float squares
    float lag  # the sum of its changes, each times `steps`
    int32_t is_pending


@cython.final
cdef class AdaGrad:
    cdef float[::1] values
    cdef WeightHistory* history
    cdef int32_t[::1] pending  # the places that have a gradient
    cdef int32_t n_pending
    cdef float rate, low, high
    cdef double steps

    # Takes one step: moves each weight that has a gradient, and clears the gradients.
    cdef void update(self) noexcept nogil


cdef inline void add_gradient(AdaGrad weights, int32_t place, float gradient) noexcept nogil:
    # Adds to the gradient of the next update. The caller ensures that `place` is in range.
    cdef WeightHistory* history = weights.history + place
    weights.pending[weights.n_pending] = place
    weights.n_pending += not history.is_pending
    history.is_pending = True
    history.gradient += gradient


cdef inline void update_row(
    float* row, float* squares, const float* gradient, float square, float factor, float rate,
    int32_t width,
) noexcept nogil:
    # Moves `width` weights by `factor` times `gradient`, whose squared length is `square`. A whole
    # row has one sum of squares, which halves the memory and saves the roots. It starts above 0.
    squares[0] += factor * factor * square
    add_scaled(row, gradient, -(rate / sqrtf(squares[0])) * factor, width)
