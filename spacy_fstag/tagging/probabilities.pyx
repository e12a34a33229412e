"""Each word's tags with their calibrated probabilities, in one pass over a lattice."""

from libc.math cimport powf
from libc.stdint cimport int32_t

import numpy as np

from ..core.rows import Rows

cdef double LEAST_MARGINAL = 1e-12


def calibrated(
    lattice, const double[::1] marginals, const float[::1] powers, const float[::1] totals,
    const int32_t[::1] positions, const int32_t[::1] chosen,
):
    """By input: the probability of its `chosen` tag, and all its tags, likeliest first.

    A token stands at its place in `positions`. Its marginals are raised to its power, and scaled
    to its total. Any other input has probability 1 and no tags.
    """
    cdef const int32_t[::1] token_starts = lattice.token_starts, offered = lattice.tags
    sure_array, start_array = np.ones(len(chosen)), np.empty(len(chosen) + 1, np.int32)
    tag_array, value_array = np.empty(len(offered), np.int32), np.empty(len(offered), np.float32)
    cdef double[::1] sure = sure_array
    cdef int32_t[::1] starts = start_array, tags = tag_array
    cdef float[::1] values = value_array
    cdef Py_ssize_t token, position = 0, first, last, place, i
    cdef float value, total, least, power = 0
    with nogil:
        for token in range(positions.shape[0]):
            first, last, total = token_starts[token], token_starts[token + 1], 0
            while position <= positions[token]:
                starts[position], position = first, position + 1
            if powers[token] != power:
                power = powers[token]
                least = powf(LEAST_MARGINAL, power)
            for i in range(first, last):
                value = powf(marginals[i], power) if marginals[i] > LEAST_MARGINAL else least
                total, place = total + value, i
                while place > first and values[place - 1] < value:
                    tags[place], values[place] = tags[place - 1], values[place - 1]
                    place -= 1
                tags[place], values[place] = offered[i], value
            sure[position - 1], total = 0, totals[token] / total
            for i in range(first, last):
                values[i] = min(values[i] * total, 1)
                sure[position - 1] += values[i] * (tags[i] == chosen[position - 1])
    start_array[position:] = len(offered)
    return sure_array, Rows(start_array, tag_array, value_array)
