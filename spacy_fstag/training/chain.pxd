cimport cython
from libc.stdint cimport int32_t

from ..search.tables cimport Costs
from .scalars cimport Scalars

cdef enum:
    MAX_CHOICES = 6


cdef struct Position:
    # The caller gives the choices, the right one first, and gets the slope of each cost.
    int32_t count
    int32_t tags[MAX_CHOICES]
    int32_t rows[MAX_CHOICES]
    int32_t candidates[MAX_CHOICES]  # the caller's own numbers
    float costs[MAX_CHOICES]
    float slopes[MAX_CHOICES]


cdef struct Pair:
    float counted[3]
    float potential
    double forward
    double backward
    float slope


cdef struct Triple:
    float counted[2]
    float potential


@cython.final
cdef class Chain:
    cdef Position* positions
    cdef Pair* pairs
    cdef Triple* triples
    cdef double* norms
    cdef const int32_t[:, ::1] units
    cdef const int32_t[::1] unit_counts
    cdef int32_t n_units
    cdef Scalars scales, pair_weights
    cdef const float[::1] is_free

    cdef double learn(self, const Costs* c, int32_t length) noexcept nogil
    cdef double _forward(self, const Costs* c, int32_t t) noexcept nogil
    cdef void _backward(self, int32_t t) noexcept nogil
