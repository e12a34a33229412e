"""AdaGrad for whole arrays, and for single weights of which a sentence touches few."""

cimport cython

import numpy as np


def adagrad_step(squares, gradient, rate):
    """What to take off the weights. Updates `squares` in place."""
    squares += gradient**2
    return rate * gradient / np.sqrt(squares)


@cython.final
cdef class SparseAdaGrad:
    """Updates `values` in place."""

    def __init__(self, values, float rate):
        self.values, self.rate = values.reshape(-1), rate
        self.squares = np.ones(values.size, np.float32)
        self.gradients = np.zeros(values.size, np.float32)
        self.is_touched = np.zeros(values.size, np.uint8)
        self.touched = np.zeros(values.size + 1, np.int32)

    cdef void update(self) noexcept nogil:
        cdef int32_t i, place
        for i in range(self.n_touched):
            place = self.touched[i]
            update_weight(
                &self.values[place], &self.squares[place], self.gradients[place], self.rate
            )
            self.gradients[place], self.is_touched[place] = 0, False
        self.n_touched = 0
