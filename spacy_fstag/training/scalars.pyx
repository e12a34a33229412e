"""Single weights under AdaGrad, of which a sentence touches few."""

cimport cython
from libc.math cimport sqrtf

import numpy as np


@cython.final
cdef class Scalars:
    """Updates `values` in place."""

    def __init__(self, values, float rate):
        self.values, self.rate = values.reshape(-1), rate
        self.squares = np.ones(values.size, np.float32)
        self.slopes = np.zeros(values.size, np.float32)
        self.is_touched = np.zeros(values.size, np.uint8)
        self.touched = np.zeros(values.size + 1, np.int32)

    cdef void update(self) noexcept nogil:
        cdef int32_t i, place
        cdef float slope
        for i in range(self.n_touched):
            place = self.touched[i]
            slope = self.slopes[place]
            self.squares[place] += slope * slope
            self.values[place] -= self.rate * slope / sqrtf(self.squares[place])
            self.slopes[place], self.is_touched[place] = 0, False
        self.n_touched = 0
