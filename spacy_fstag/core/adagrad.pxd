# AdaGrad, the one optimizer:  squares += gradient ** 2;  weight -= rate * gradient / sqrt(squares)
# The caller ensures that `squares` starts above 0. `adagrad` in vector.pxd is the dense form.

cimport cython
from libc.math cimport sqrtf
from libc.stdint cimport int32_t, uint8_t

from .vector cimport add_scaled


cdef inline void update_weight(
    float* weight, float* squares, float gradient, cython.floating rate
) noexcept nogil:
    squares[0] += gradient * gradient
    weight[0] -= rate * gradient / sqrtf(squares[0])


cdef inline void update_row(
    float* row, float* squares, const float* gradient, float square, float factor, float rate,
    int32_t width,
) noexcept nogil:
    # The gradient is `factor` times the given one, whose size is `square`. A whole row has one
    # sum of squares, which halves the memory and saves the roots.
    squares[0] += factor * factor * square
    add_scaled(row, gradient, -(rate / sqrtf(squares[0])) * factor, width)


@cython.final
cdef class SparseAdaGrad:
    cdef float[::1] values, squares, gradients
    cdef uint8_t[::1] is_touched
    cdef int32_t[::1] touched
    cdef int32_t n_touched
    cdef float rate

    cdef void update(self) noexcept nogil


cdef inline void add_gradient(SparseAdaGrad weights, int32_t place, float gradient) noexcept nogil:
    weights.touched[weights.n_touched] = place
    weights.n_touched += not weights.is_touched[place]
    weights.is_touched[place] = True
    weights.gradients[place] += gradient
