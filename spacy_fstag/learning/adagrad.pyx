"""AdaGrad for weights of which one step touches few."""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free

import numpy as np


@cython.final
cdef class AdaGrad:
    """Changes the float32 array `values` in place, and keeps it between `low` and `high`."""

    def __cinit__(self, values, float rate, float low=-INFINITY, float high=INFINITY):
        self.values, self.rate, self.low, self.high = values.reshape(-1), rate, low, high
        self.pending, self.steps = np.zeros(values.size + 1, np.int32), 1
        self.history = <WeightHistory*>calloc(values.size + 1, sizeof(WeightHistory))
        if self.history == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.history)

    cdef void update(self) noexcept nogil:
        cdef WeightHistory* history
        cdef float* value
        cdef float moved
        cdef int32_t i
        for i in range(self.n_pending):
            history, value = self.history + self.pending[i], &self.values[self.pending[i]]
            history.squares += history.gradient * history.gradient
            # The 1 keeps a small first gradient from taking a full step.
            moved = value[0] - self.rate * history.gradient / sqrtf(1 + history.squares)
            moved = min(max(moved, self.low), self.high)
            history.lag += <float>self.steps * (moved - value[0])
            value[0], history.gradient, history.is_pending = moved, 0, False
        self.n_pending = 0
        self.steps += 1

    def step(self, gradient):
        """One step, given the gradient of every weight."""
        cdef const double[::1] given = np.asarray(gradient, float).reshape(len(self.values))
        cdef int32_t place
        for place in range(given.shape[0]):
            add_gradient(self, place, given[place])
        self.update()

    def averaged(self):
        """The mean of each weight over all steps, which is steadier than its last value."""
        cdef float[::1] means = self.values.copy()
        cdef Py_ssize_t place
        for place in range(means.shape[0]):
            means[place] -= self.history[place].lag / self.steps
        return np.asarray(means)
