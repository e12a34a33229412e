"""What the learned factor and the sentence splitter see of a word. Saved models depend on it."""

from .forms cimport Forms
from .keys cimport chain, key_of

import numpy as np

from ..rows import starts_of

BANDS = N_BANDS


cpdef int32_t band_of(int32_t count) noexcept nogil:
    """How far a word's counts can be trusted, from 0 for an unknown word."""
    if count <= 2:
        return count
    return 3 + (count > 4) + (count > 9) + (count > 24) + (count > 99)


cdef int32_t word_features(const Form* form, int32_t count, uint32_t* keys) noexcept nogil:
    cdef int32_t n = 5, i
    keys[0] = key_of(chain(band_of(count), form.kind), 32)
    keys[1] = key_of(chain(form.shape, form.case), 33)
    keys[2] = key_of(chain(form.suffixes[min(form.length, 2)], form.kind), 37)
    keys[3] = key_of(form.prefixes[min(form.length, 1)], 38)
    keys[4] = key_of(form.prefixes[min(form.length, 5)], 39)
    if count:
        keys[n] = key_of(form.suffixes[form.length], 34)
        keys[n + 1] = key_of(chain(form.suffixes[form.length], form.case), 40)
        n += 2
    for i in range(1, min(form.length, 4) + 1):
        keys[n] = key_of(form.suffixes[i], 35)
        n += 1
    for i in range(2, min(form.length - 1, 3) + 1):
        keys[n] = key_of(form.prefixes[i], 36)
        n += 1
    for i in range(form.spelling.n_features):
        keys[n + i] = form.features[i]
    return n + form.spelling.n_features


cdef void boundary_features(const Form* form, uint32_t* keys) noexcept nogil:
    keys[0] = key_of(form.kind, 48)
    keys[1] = key_of(form.shape, 49)
    keys[2] = key_of(form.suffixes[min(form.length, 1)], 50)
    keys[3] = key_of(chain(form.suffixes[form.length], form.case), 51)


def all_word_features(Forms forms, const int32_t[::1] counts):
    """The starts of each form's keys, and the keys."""
    cdef int32_t[::1] sizes = np.zeros(forms.size, np.int32)
    cdef uint32_t keys[MAX_WORD_FEATURES]
    cdef Form form
    cdef Py_ssize_t i
    found = bytearray()
    for i in range(forms.size):
        forms.get(i, &form)
        sizes[i] = word_features(&form, counts[i], keys)
        found += (<char*>keys)[: sizes[i] * sizeof(uint32_t)]
    return starts_of(sizes), np.frombuffer(found, np.uint32)


def all_boundary_features(Forms forms):
    cdef uint32_t[:, ::1] keys = np.zeros((forms.size, N_BOUNDARY_FEATURES), np.uint32)
    cdef Form form
    cdef Py_ssize_t i
    for i in range(forms.size):
        forms.get(i, &form)
        boundary_features(&form, &keys[i, 0])
    return np.asarray(keys)
