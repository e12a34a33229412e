"""Linear models over hashed features, which make all of the tokenizer's decisions."""

cimport cython
from libc.math cimport expf

from ..core.adagrad cimport update_weight

import numpy as np

from ..core.rows import starts_of
from ..core.validation import get_array, get_indices, get_value, require
from ..core.vector import table_of_zeros
from ..search.tables import place_rows

cdef int MIN_BITS = 10, MAX_BITS = 22
cdef int CHOICE_EPOCHS = 12
cdef float CHOICE_RATE = 0.08
# So many of a candidate's features are left out at each step, against learning names by heart.
cdef int CHOICE_DROPOUT = 4
cdef float SMALLEST_WEIGHT = 0.004


@cython.final
cdef class HashedWeights:
    """Dense while they are learned. Then few are not 0, and those are packed to fit in a cache.

    The high bits of a place are its row and the low ones its column, and the rows overlap.
    """

    def __cinit__(self, int bits, places=None, values=None):
        require(MIN_BITS <= bits <= MAX_BITS, "a table of weights has a wrong size")
        self.mask, self.is_packed = (1 << bits) - 1, places is not None
        if not self.is_packed:
            self.values = table_of_zeros(1 << bits, np.float32)
            return
        places, firsts = np.unique(places.astype(np.uint32), return_index=True)
        values = values[firsts].astype(np.float16)
        self.bundle = {"bits": bits, "places": places, "values": values}
        rows, columns = (places >> COLUMN_BITS).astype(np.intp), places & COLUMN_MASK
        starts = starts_of(np.bincount(rows, minlength=1 << bits - COLUMN_BITS))
        offsets = place_rows(starts, columns.astype(np.int32), 1 << COLUMN_BITS)
        cells = np.zeros(offsets.max() + (1 << COLUMN_BITS), np.uint32)
        cells[offsets[rows] + columns] = values.astype(np.float32).view(np.uint32) | columns
        self.offsets, self.cells = offsets, cells

    def score(self, keys):
        cdef float total = 0
        cdef uint32_t key
        for key in keys:
            total += weight_of(self, key)
        return total

    def to_bundle(self):
        return self.bundle

    @staticmethod
    def from_bundle(bundle):
        bits = get_value(bundle, "bits", int)
        require(0 <= bits <= MAX_BITS, "a table of weights has a wrong size")
        places = get_indices(bundle, "places", np.uint32, 1 << bits)
        values = get_array(bundle, "values", np.float16, len(places))
        return HashedWeights(bits, places, values)


@cython.final
cdef class AveragedAdaGrad:
    """`size` is about how many features there are. The caller counts `steps` up."""

    def __cinit__(self, size, float rate):
        self.weights = HashedWeights(min(max(int(size).bit_length(), MIN_BITS), MAX_BITS))
        self.history = np.zeros((len(self.weights.values), 2), np.float32)
        self.history[:, 0] = 1
        self.rate, self.steps = rate, 1

    cdef void update(self, const uint32_t* keys, int32_t count, float gradient) noexcept nogil:
        cdef uint32_t place
        cdef int32_t i
        cdef float before
        for i in range(count):
            place = keys[i] & self.weights.mask
            before = self.weights.values[place]
            update_weight(&self.weights.values[place], &self.history[place, 0], gradient, self.rate)
            self.history[place, 1] += self.steps * (self.weights.values[place] - before)

    def averaged(self, Py_ssize_t capacity):
        """The mean over all steps of the `capacity` largest weights, rounded as in a file."""
        values = np.asarray(self.weights.values) - np.asarray(self.history[:, 1]) / self.steps
        places = np.flatnonzero(np.abs(values) >= SMALLEST_WEIGHT)
        places = places[np.argsort(-np.abs(values[places]), kind="stable")[:capacity]]
        return HashedWeights(int(self.weights.mask).bit_length(), places, values[places])


def fit_choices(
    const uint32_t[:, ::1] keys, const int32_t[::1] starts, const int32_t[::1] chosen,
    Py_ssize_t capacity, seed,
):
    """Multinomial logistic regression. `keys` has a row for each candidate.

    `starts` cuts the candidates into examples, and `chosen` has each example's right one. Every
    example also has a default candidate, -1, whose score is 0.
    """
    cdef int32_t width = keys.shape[1], example, candidate, first, count, i
    cdef AveragedAdaGrad learner = AveragedAdaGrad(keys.shape[0] * width, CHOICE_RATE)
    cdef float[::1] shares = np.zeros(np.diff(starts).max(initial=0) + 1, np.float32)
    cdef uint32_t[:, ::1] kept = np.zeros((len(shares), width), np.uint32)
    cdef const int32_t[::1] order
    cdef const unsigned char[:, ::1] draws
    cdef Py_ssize_t step
    cdef float total, gradient, scale = CHOICE_DROPOUT / (CHOICE_DROPOUT - 1.0)
    random = np.random.RandomState(seed)
    for _ in range(CHOICE_EPOCHS):
        order = random.permutation(len(chosen)).astype(np.int32)
        draws = random.randint(CHOICE_DROPOUT, size=(len(chosen), width), dtype=np.uint8)
        for step in range(order.shape[0]):
            example = order[step]
            first, total, count = starts[example], 1, 0
            for candidate in range(starts[example + 1] - first):
                count = 0
                for i in range(width):
                    kept[candidate, count] = keys[first + candidate, i]
                    count += draws[step, i] != 0
                shares[candidate] = expf(
                    min(scale * score_of(learner.weights, &kept[candidate, 0], count), 30)
                )
                total += shares[candidate]
            for candidate in range(starts[example + 1] - first):
                gradient = shares[candidate] / total - (candidate == chosen[example])
                if abs(gradient) > 1e-3:
                    learner.update(&kept[candidate, 0], count, gradient)
            learner.steps += 1
    return learner.averaged(capacity)
