"""Arrays as the vector loops of vector.h and the tables of memory.h want them."""

from .memory cimport CACHE_LINE, HUGE_PAGE

import mmap
from contextlib import suppress

import numpy as np


def table_of_zeros(count, dtype):
    """A large one lies on huge pages."""
    size = count * np.dtype(dtype).itemsize
    if size < HUGE_PAGE // 4 or not hasattr(mmap, "MADV_HUGEPAGE"):
        return np.zeros(count, dtype)
    pages = mmap.mmap(-1, size + 2 * HUGE_PAGE, flags=mmap.MAP_PRIVATE)
    with suppress(OSError):
        pages.madvise(mmap.MADV_HUGEPAGE)
    start = -np.frombuffer(pages, np.uint8).ctypes.data % HUGE_PAGE
    return np.frombuffer(pages, dtype, count, start)


def aligned(array):
    """A copy that starts at a cache line, so that no vector instruction reads across two."""
    buffer = np.empty(array.nbytes + CACHE_LINE, np.uint8)
    start = -buffer.ctypes.data % CACHE_LINE
    copy = buffer[start : start + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def quantize_to_bytes(weights):
    """Int8 values and a scale; the weights are about their product."""
    scale = max(float(np.abs(weights).max(initial=0)), 1e-6) / 127
    return np.rint(weights / scale).astype(np.int8), scale


def padded_width(columns):
    """The least width that the loops take, and that has a column more than these."""
    return (columns // VECTOR_WIDTH + 1) * VECTOR_WIDTH


# What the loops take: the multiples of the vector width up to the greatest.
WIDTHS = range(VECTOR_WIDTH, MAX_WIDTH + 1, VECTOR_WIDTH)
