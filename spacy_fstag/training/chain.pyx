"""The learner's second-order CRF over a few choices a token, by forward-backward."""

cimport cython
from libc.math cimport expf, log
from libc.stdlib cimport free, malloc

from ..search.tables cimport Context, cell_cost, cell_link
from .scalars cimport add_slope

import numpy as np

from ..search.costs import TABLE_UNIT
from ..search.lattice import MAX_SENTENCE_LENGTH

SCALES = ("bigram", "left", "right", "trigram", "surround")

cdef enum:
    PAIRS = MAX_CHOICES * MAX_CHOICES

cdef float PER_NAT = 1.0 / TABLE_UNIT
cdef float NEGLIGIBLE = 0.002


cdef inline float bounded(float cost) noexcept nogil:
    return min(max(cost, -30), 30)


@cython.final
cdef class Chain:
    """Token `i` of a sentence is `positions[i + 2]`; the boundaries stand around them."""

    def __cinit__(self, units, Scalars scales, is_free, Scalars pairs):
        cdef size_t size = MAX_SENTENCE_LENGTH + 3
        self.units, self.n_units = units, units.max() + 1
        self.unit_counts = (units >= 0).sum(axis=1, dtype=np.int32)
        self.scales, self.is_free = scales, is_free
        self.pair_weights = pairs
        self.positions = <Position*>malloc(size * sizeof(Position))
        self.pairs = <Pair*>malloc(size * PAIRS * sizeof(Pair))
        self.triples = <Triple*>malloc(size * PAIRS * MAX_CHOICES * sizeof(Triple))
        self.norms = <double*>malloc(size * sizeof(double))
        if not (self.positions and self.pairs and self.triples and self.norms):
            raise MemoryError

    def __dealloc__(self):
        free(self.positions)
        free(self.pairs)
        free(self.triples)
        free(self.norms)

    cdef double learn(self, const Costs* c, int32_t length) noexcept nogil:
        # Updates the weights on tags, and returns -log p(the right path).
        cdef int32_t last = length + 2, t, i
        cdef double loss = 0, total = 0
        cdef Position* edge
        for i in range(3):
            edge = self.positions + (i if i < 2 else last)
            edge.count, edge.tags[0], edge.rows[0], edge.costs[0] = 1, c.size - 1, 0, 0
        self.pairs[PAIRS].forward = 1
        for t in range(2, last + 1):
            loss += self._forward(c, t)
        for i in range(self.positions[last - 1].count):
            self.pairs[last * PAIRS + i * MAX_CHOICES].backward = 1
        for t in range(last, 1, -1):
            self._backward(t)
        self.scales.update()
        self.pair_weights.update()
        for i in range(self.scales.values.shape[0]):
            self.scales.values[i] = min(max(self.scales.values[i], 0), 4)
        return loss

    cdef double _forward(self, const Costs* c, int32_t t) noexcept nogil:
        cdef const Position* own = self.positions + t
        cdef const Position* before = own - 1
        cdef const Position* second = own - 2
        cdef const float* scales = &self.scales.values[0]
        cdef const float* weights
        cdef const Context* context
        cdef const Context* previous
        cdef Pair* pair
        cdef Triple* triple
        cdef int32_t i, j, k, u, v, first, middle, tag
        cdef float cost
        cdef double total = 0
        for j in range(before.count):
            middle, previous = before.tags[j], c.contexts + before.rows[j]
            for k in range(own.count):
                tag, context = own.tags[k], c.contexts + own.rows[k]
                pair = self.pairs + t * PAIRS + j * MAX_CHOICES + k
                pair.counted[0] = c.pairs[middle * c.size + tag] * PER_NAT
                pair.counted[1] = (context.miss_left + cell_cost(c, context.left, middle)) * PER_NAT
                pair.counted[2] = (previous.miss_right + cell_cost(c, previous.right, tag)) * PER_NAT
                cost = own.costs[k]
                for i in range(3):
                    cost += scales[i] * pair.counted[i]
                for u in range(self.unit_counts[middle]):
                    weights = &self.pair_weights.values[self.units[middle, u] * self.n_units]
                    for v in range(self.unit_counts[tag]):
                        cost += weights[self.units[tag, v]]
                pair.potential, pair.forward = expf(-bounded(cost)), 0
                for i in range(second.count):
                    first = second.tags[i]
                    triple = self.triples + (pair - self.pairs) * MAX_CHOICES + i
                    triple.counted[0] = PER_NAT * cell_cost(
                        c, cell_link(c, c.bigram_rows[first], middle), tag
                    )
                    triple.counted[1] = PER_NAT * (
                        previous.miss_surround + cell_cost(c, cell_link(c, previous.left, first), tag)
                    )
                    cost = scales[3] * triple.counted[0] + scales[4] * triple.counted[1]
                    triple.potential = expf(-bounded(cost))
                    pair.forward += (
                        self.pairs[(t - 1) * PAIRS + i * MAX_CHOICES + j].forward * triple.potential
                    )
                pair.forward *= pair.potential
                total += pair.forward
        for j in range(before.count):
            for k in range(own.count):
                self.pairs[t * PAIRS + j * MAX_CHOICES + k].forward /= total
        self.norms[t] = total
        pair = self.pairs + t * PAIRS
        return log(total / pair.potential / self.triples[t * PAIRS * MAX_CHOICES].potential)

    cdef void _backward(self, int32_t t) noexcept nogil:
        # The slope of a cost is 1 on the right path, less the share of all paths that pay it.
        cdef Position* own = self.positions + t
        cdef const Position* before = own - 1
        cdef const Position* second = own - 2
        cdef Pair* pair
        cdef Pair* earlier
        cdef const Triple* triple
        cdef int32_t i, j, k, u, v, row
        cdef float slope
        cdef float by_scale[5]
        cdef double rest, share
        for i in range(5):
            by_scale[i] = 0
        for k in range(own.count):
            own.slopes[k] = 0
        for j in range(before.count):
            for i in range(second.count):
                self.pairs[(t - 1) * PAIRS + i * MAX_CHOICES + j].backward = 0
            for k in range(own.count):
                pair = self.pairs + t * PAIRS + j * MAX_CHOICES + k
                rest = pair.potential * pair.backward / self.norms[t]
                for i in range(second.count):
                    triple = self.triples + (pair - self.pairs) * MAX_CHOICES + i
                    earlier = self.pairs + (t - 1) * PAIRS + i * MAX_CHOICES + j
                    share = triple.potential * rest
                    earlier.backward += share
                    slope = (i + j + k == 0) - earlier.forward * share
                    by_scale[3] += slope * triple.counted[0]
                    by_scale[4] += slope * triple.counted[1]
                slope = (j + k == 0) - pair.forward * pair.backward
                own.slopes[k] += slope
                for i in range(3):
                    by_scale[i] += slope * pair.counted[i]
                if -NEGLIGIBLE < slope < NEGLIGIBLE:
                    continue
                for u in range(self.unit_counts[before.tags[j]]):
                    row = self.units[before.tags[j], u] * self.n_units
                    for v in range(self.unit_counts[own.tags[k]]):
                        add_slope(self.pair_weights, row + self.units[own.tags[k], v], slope)
        for i in range(5):
            add_slope(self.scales, i, by_scale[i] * self.is_free[i])
