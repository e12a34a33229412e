"""Linear models over hashed features, which make all of the tokenizer's decisions."""

cimport cython

import numpy as np

from ..core.rows import starts_of
from ..core.validation import get_array, get_indices, get_value, require
from ..core.vector import table_of_zeros
from .adagrad import AdaGrad
from .examples import Examples
from .log_linear import LogLinear
from ..search.tables import place_rows

cdef int MIN_BITS = 10, MAX_BITS = 22
cdef int CHOICE_EPOCHS = 12
cdef float CHOICE_RATE = 0.08
# One in so many features is left out at each step, against learning names by heart.
cdef int CHOICE_DROPOUT = 4
cdef float NEGLIGIBLE = 0.001  # of a gradient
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


def start_learning(size, rate):
    """Weights at 0 for about `size` features, and the optimizer that changes them."""
    cdef HashedWeights weights = HashedWeights(min(max(int(size).bit_length(), MIN_BITS), MAX_BITS))
    return weights, AdaGrad(np.asarray(weights.values), rate)


def finish_learning(optimizer, capacity):
    """The `capacity` largest of its averaged weights, rounded as in a file."""
    values = optimizer.averaged()
    places = np.flatnonzero(np.abs(values) >= SMALLEST_WEIGHT)
    places = places[np.argsort(-np.abs(values[places]), kind="stable")[:capacity]]
    return HashedWeights(len(values).bit_length() - 1, places, values[places])


def fit_choices(keys, starts, chosen, capacity, seed):
    """A log-linear model over rows of hashed features; see `Examples.of_table`."""
    weights, optimizer = start_learning(keys.size, CHOICE_RATE)
    places = (keys & (<HashedWeights>weights).mask).view(np.int32)
    examples, random = Examples.of_table(places, starts, chosen), np.random.RandomState(seed)
    trainer = LogLinear(optimizer, negligible=NEGLIGIBLE)
    for _ in range(CHOICE_EPOCHS):
        trainer.epoch(examples, random.permutation(len(chosen)), random, CHOICE_DROPOUT)
    return finish_learning(optimizer, capacity)
