"""Arrays for the kernels' large tables; see memory.h."""

import mmap
from contextlib import suppress
from typing import Any

import numpy as np

_HUGE_PAGE = 2 << 20
_CACHE_LINE = 64


def table_of_zeros(count: int, dtype: Any) -> np.ndarray:
    size = count * np.dtype(dtype).itemsize
    if size < _HUGE_PAGE // 4 or not hasattr(mmap, "MADV_HUGEPAGE"):
        return np.zeros(count, dtype)
    pages = mmap.mmap(-1, size + 2 * _HUGE_PAGE, flags=mmap.MAP_PRIVATE)
    with suppress(OSError):
        pages.madvise(mmap.MADV_HUGEPAGE)
    start = -np.frombuffer(pages, np.uint8).ctypes.data % _HUGE_PAGE
    return np.frombuffer(pages, dtype, count, start)


def aligned(array: np.ndarray) -> np.ndarray:
    """A copy that starts at a cache line, so that no vector instruction reads across two."""
    room = np.empty(array.nbytes + _CACHE_LINE, np.uint8)
    start = -room.ctypes.data % _CACHE_LINE
    copy = room[start : start + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy
