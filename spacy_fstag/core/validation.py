"""What a model is saved as, and the checks on its arrays before a kernel indexes into them."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike

from ..errors import FstagError

# Nested dicts with string keys; the leaves are numpy arrays or JSON values.
Bundle = dict[str, Any]


class Saved(Protocol):
    def to_bundle(self) -> Bundle: ...


class InvalidValueError(FstagError):
    """What `require` raises. In a file that is being loaded, it proves damage."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise InvalidValueError(problem)


def get_array(bundle: Bundle, key: str, dtype: DTypeLike, *shape: int | None) -> np.ndarray:
    """The array under `key`, checked for type and shape (one axis of any size by default)."""
    array = bundle[key]
    expected = shape or (None,)
    require(
        isinstance(array, np.ndarray)
        and array.dtype == dtype
        and array.ndim == len(expected)
        and all(size in (None, found) for size, found in zip(expected, array.shape, strict=True)),
        f"{key} has a wrong type or shape",
    )
    require(array.dtype.kind != "f" or np.isfinite(array).all(), f"{key} is not finite")
    return np.ascontiguousarray(array)


def get_indices(
    bundle: Bundle, key: str, dtype: DTypeLike, limit: int, *shape: int | None
) -> np.ndarray:
    """An array whose values index something of length `limit`."""
    array = get_array(bundle, key, dtype, *shape)
    require(not array.size or (array.min() >= 0 and array.max() < limit), f"{key} is out of range")
    return array


def get_starts(bundle: Bundle, key: str, total: int, rows: int | None = None) -> np.ndarray:
    """The int32 offsets that cut `total` items into rows."""
    starts = get_array(bundle, key, np.int32, None if rows is None else rows + 1)
    ordered = starts.size and starts[0] == 0 and (starts[:-1] <= starts[1:]).all()
    require(ordered and starts[-1] == total, f"{key} is out of order")
    return starts


def pack_strings(strings: Sequence[str]) -> np.ndarray:
    """Many strings as one byte array. Each ends with 0xFF, which UTF-8 never uses."""
    data = b"".join(string.encode("utf-8", "surrogatepass") + b"\xff" for string in strings)
    return np.frombuffer(data, np.uint8)


def get_strings(bundle: Bundle, key: str) -> list[str]:
    chunks = get_array(bundle, key, np.uint8).tobytes().split(b"\xff")[:-1]
    return [chunk.decode("utf-8", "surrogatepass") for chunk in chunks]
