cimport cython
from libc.stdint cimport int32_t

from .adagrad cimport AdaGrad
from ..search.tables cimport Costs

cdef enum:
    MAX_CHOICES = 6


cdef struct Position:
    # The caller gives the choices, the right one first, and gets the gradient of each cost.
    int32_t count
    int32_t tags[MAX_CHOICES]
    int32_t rows[MAX_CHOICES]
    int32_t candidates[MAX_CHOICES]  # the caller's own numbers
    float costs[MAX_CHOICES]
    float gradients[MAX_CHOICES]


cdef struct Bigram:
    float counted[3]  # the costs that depend on two tags, before their scales
    float potential
    double forward
    double backward
    float gradient


cdef struct Trigram:
    float counted
    float surround
    float potential


@cython.final
cdef class Crf:
    cdef Position* positions
    cdef Bigram* bigrams
    cdef Trigram* trigrams
    cdef double* norms
    cdef const int32_t[:, ::1] subtags
    cdef const int32_t[::1] subtag_counts
    cdef int32_t n_subtags
    cdef AdaGrad scales, pair_weights
    cdef const float[::1] is_free

    # Updates the weights on tags, and returns -log p(the right path). The caller has filled the
    # positions of `length` tokens, at most MAX_SENTENCE_LENGTH, with tags and rows of `c`.
    cdef double learn(self, const Costs* c, int32_t length) noexcept nogil
    # Scores the choices at position `t`, and returns its part of the loss. Earlier ones come first.
    cdef double _forward(self, const Costs* c, int32_t t) noexcept nogil
    # Adds up the gradients at position `t`, after the forward pass. Later ones come first.
    cdef void _backward(self, int32_t t) noexcept nogil
