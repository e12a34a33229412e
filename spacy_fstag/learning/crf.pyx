"""The learner's second-order CRF over a few choices a token, by forward-backward."""

cimport cython
from libc.math cimport expf, log
from libc.stdint cimport uint32_t
from libc.stdlib cimport free, malloc

from .adagrad cimport add_gradient
from ..search.tables cimport ContextRows, cell_cost, cell_link

import numpy as np

from ..search.costs import TABLE_UNIT
from ..search.lattice import MAX_SENTENCE_LENGTH

SCALES = ("bigram", "left", "right", "trigram", "surround")

cdef enum:  # in that order; those before TRIGRAM depend on two tags alone
    BIGRAM, LEFT, RIGHT, TRIGRAM, SURROUND, N_SCALES

cdef enum:
    BIGRAMS = MAX_CHOICES * MAX_CHOICES

cdef float PER_NAT = 1.0 / TABLE_UNIT
cdef float NEGLIGIBLE = 0.002


cdef inline float bounded(float cost) noexcept nogil:
    return min(max(cost, -30), 30)


@cython.final
cdef class Crf:
    """Token `i` of a sentence is `positions[i + 2]`; the boundaries stand around them."""

    def __cinit__(self, subtags, AdaGrad scales, is_free, AdaGrad pairs):
        # `is_free` is 1 for each of the scales that is learned, and 0 for the others.
        cdef size_t size = MAX_SENTENCE_LENGTH + 3
        self.subtags, self.n_subtags = subtags, subtags.max() + 1
        self.subtag_counts = (subtags >= 0).sum(axis=1, dtype=np.int32)
        self.scales, self.is_free = scales, is_free
        self.pair_weights = pairs
        self.positions = <Position*>malloc(size * sizeof(Position))
        self.bigrams = <Bigram*>malloc(size * BIGRAMS * sizeof(Bigram))
        self.trigrams = <Trigram*>malloc(size * BIGRAMS * MAX_CHOICES * sizeof(Trigram))
        self.norms = <double*>malloc(size * sizeof(double))
        if not (self.positions and self.bigrams and self.trigrams and self.norms):
            raise MemoryError

    def __dealloc__(self):
        free(self.positions)
        free(self.bigrams)
        free(self.trigrams)
        free(self.norms)

    cdef double learn(self, const Costs* c, int32_t length) noexcept nogil:
        cdef int32_t last = length + 2, t, i
        cdef double loss = 0
        cdef Position* edge
        for i in range(3):
            edge = self.positions + (i if i < 2 else last)
            edge.count, edge.tags[0], edge.rows[0], edge.costs[0] = 1, c.size - 1, 0, 0
        self.bigrams[BIGRAMS].forward = 1
        for t in range(2, last + 1):
            loss += self._forward(c, t)
        for i in range(self.positions[last - 1].count):
            self.bigrams[last * BIGRAMS + i * MAX_CHOICES].backward = 1
        for t in range(last, 1, -1):
            self._backward(t)
        self.scales.update()
        self.pair_weights.update()
        return loss

    cdef double _forward(self, const Costs* c, int32_t t) noexcept nogil:
        cdef const Position* own = self.positions + t
        cdef const Position* before = own - 1
        cdef const Position* second = own - 2
        cdef const float* scales = &self.scales.values[0]
        cdef const float* weights
        cdef const ContextRows* context
        cdef const ContextRows* previous
        cdef Bigram* bigram
        cdef const Bigram* earlier
        cdef Trigram* trigram
        cdef int32_t i, j, k, u, v, first, middle, tag, left, right
        cdef uint32_t row
        cdef float cost
        cdef double total = 0
        # With choices i, j, k at t - 2, t - 1, t, and potentials exp(-cost):
        #   forward[t](j, k) = potential(j, k) * sum over i of
        #                      forward[t - 1](i, j) * potential(i, j, k)
        # divided by norms[t], their total.
        for j in range(before.count):
            middle, previous = before.tags[j], c.contexts + before.rows[j]
            for k in range(own.count):
                tag, context = own.tags[k], c.contexts + own.rows[k]
                bigram = self.bigrams + t * BIGRAMS + j * MAX_CHOICES + k
                bigram.counted[BIGRAM] = c.pairs[middle * c.size + tag] * PER_NAT
                left = context.miss_left + cell_cost(c, context.left, middle)
                right = previous.miss_right + cell_cost(c, previous.right, tag)
                bigram.counted[LEFT] = left * PER_NAT
                bigram.counted[RIGHT] = right * PER_NAT
                cost = own.costs[k]
                for i in range(TRIGRAM):
                    cost += scales[i] * bigram.counted[i]
                for u in range(self.subtag_counts[middle]):
                    weights = &self.pair_weights.values[self.subtags[middle, u] * self.n_subtags]
                    for v in range(self.subtag_counts[tag]):
                        cost += weights[self.subtags[tag, v]]
                bigram.potential, bigram.forward = expf(-bounded(cost)), 0
                for i in range(second.count):
                    first = second.tags[i]
                    trigram = self.trigrams + (bigram - self.bigrams) * MAX_CHOICES + i
                    row = cell_link(c, c.bigram_rows[first], middle)
                    trigram.counted = PER_NAT * cell_cost(c, row, tag)
                    row = cell_link(c, previous.left, first)
                    trigram.surround = PER_NAT * (previous.miss_surround + cell_cost(c, row, tag))
                    cost = scales[TRIGRAM] * trigram.counted + scales[SURROUND] * trigram.surround
                    trigram.potential = expf(-bounded(cost))
                    earlier = self.bigrams + (t - 1) * BIGRAMS + i * MAX_CHOICES + j
                    bigram.forward += earlier.forward * trigram.potential
                bigram.forward *= bigram.potential
                total += bigram.forward
        for j in range(before.count):
            for k in range(own.count):
                self.bigrams[t * BIGRAMS + j * MAX_CHOICES + k].forward /= total
        self.norms[t] = total
        bigram = self.bigrams + t * BIGRAMS
        return log(total / bigram.potential / self.trigrams[t * BIGRAMS * MAX_CHOICES].potential)

    cdef void _backward(self, int32_t t) noexcept nogil:
        # The gradient of a cost is 1 on the right path, less the share of all paths that pay it.
        cdef Position* own = self.positions + t
        cdef const Position* before = own - 1
        cdef const Position* second = own - 2
        cdef Bigram* bigram
        cdef Bigram* earlier
        cdef const Trigram* trigram
        cdef int32_t i, j, k, u, v, row, place
        cdef float gradient
        cdef float by_scale[N_SCALES]
        cdef double rest, share
        for i in range(N_SCALES):
            by_scale[i] = 0
        for k in range(own.count):
            own.gradients[k] = 0
        # backward[t - 1](i, j) = sum over k of
        #     potential(i, j, k) * potential(j, k) * backward[t](j, k) / norms[t]
        for j in range(before.count):
            for i in range(second.count):
                self.bigrams[(t - 1) * BIGRAMS + i * MAX_CHOICES + j].backward = 0
            for k in range(own.count):
                bigram = self.bigrams + t * BIGRAMS + j * MAX_CHOICES + k
                rest = bigram.potential * bigram.backward / self.norms[t]
                for i in range(second.count):
                    trigram = self.trigrams + (bigram - self.bigrams) * MAX_CHOICES + i
                    earlier = self.bigrams + (t - 1) * BIGRAMS + i * MAX_CHOICES + j
                    share = trigram.potential * rest
                    earlier.backward += share
                    gradient = (i + j + k == 0) - earlier.forward * share
                    by_scale[TRIGRAM] += gradient * trigram.counted
                    by_scale[SURROUND] += gradient * trigram.surround
                gradient = (j + k == 0) - bigram.forward * bigram.backward
                own.gradients[k] += gradient
                for i in range(TRIGRAM):
                    by_scale[i] += gradient * bigram.counted[i]
                if -NEGLIGIBLE < gradient < NEGLIGIBLE:
                    continue
                for u in range(self.subtag_counts[before.tags[j]]):
                    row = self.subtags[before.tags[j], u] * self.n_subtags
                    for v in range(self.subtag_counts[own.tags[k]]):
                        place = row + self.subtags[own.tags[k], v]
                        add_gradient(self.pair_weights, place, gradient)
        for i in range(N_SCALES):
            add_gradient(self.scales, i, by_scale[i] * self.is_free[i])
