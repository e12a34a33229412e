cimport cython
from libc.stdint cimport int32_t

from ..core.maps cimport HashTable, KeyIndex
from .forms cimport TokenSequence
from .graphemes cimport Chunk, TextView
from .linear cimport HashedWeights
from .segmenter cimport Segmentation, Segmenter


@cython.final
cdef class ChunkCutter:
    cdef Segmenter segmenter
    cdef HashedWeights inner_cuts
    cdef KeyIndex marks, letter_cuts
    cdef bint keeps_numbers
    cdef object expander, fallback
    cdef Segmentation work
    cdef TokenSequence sequence
    cdef HashTable index
    # For each cached chunk: its length, what follows it, its number of tokens, its characters,
    # and each token's form, and its length times 256 plus its flags.
    cdef int32_t* cache
    cdef size_t cache_size, cache_capacity

    cdef int cut(self, str text, Chunk* chunks, int32_t count) except -1
    cdef int _cut_one(self, str text, const TextView* view, const Chunk* chunk) except -1
    cdef int _remember(
        self, str text, Py_ssize_t start, Py_ssize_t end, int32_t following, Py_ssize_t first
    ) except -1
    cdef int _cut_anew(
        self, str text, Py_ssize_t start, Py_ssize_t end, int32_t following
    ) except -1
    cdef int _set_rules(self, str text) except -1
    cdef int _keep_addresses(self, str text) except -1
    cdef bint _is_inside_token(self, int32_t gap) noexcept
    cdef bint _may_expand(self, list segments) except -1
    cdef int _add_token(self, list segments, Py_ssize_t start) except -1
