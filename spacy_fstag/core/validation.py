"""What a model is saved as, and the checks on its arrays before a kernel indexes into them."""

import sys
from collections.abc import Sequence
from types import UnionType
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


def get_value(bundle: Bundle, key: str, kind: type | UnionType) -> Any:
    """The value under `key`, checked for its type. A damaged `bundle` may be anything."""
    require(isinstance(bundle, dict) and key in bundle, f"{key} is missing")
    require(isinstance(bundle[key], kind), f"{key} has a wrong type")
    return bundle[key]


def get_list(bundle: Bundle, key: str, kind: type | UnionType) -> list[Any]:
    """The list under `key`, checked for the type of its items."""
    items = list(get_value(bundle, key, list | tuple))
    require(all(isinstance(item, kind) for item in items), f"{key} has an item of a wrong type")
    return items


def get_rows(bundle: Bundle, key: str, width: int) -> list[Any]:
    """The list under `key`, each of whose items is a list of `width` values."""
    rows = get_list(bundle, key, list | tuple)
    require(all(len(row) == width for row in rows), f"{key} has a row of a wrong length")
    return rows


def get_flag(bundle: Bundle, key: str) -> bool:
    return bool(get_value(bundle, key, int))


def get_number(bundle: Bundle, key: str) -> float:
    """The finite number under `key`."""
    number = get_value(bundle, key, int | float)
    require(abs(number) <= sys.float_info.max, f"{key} is not finite")
    return float(number)


def get_array(bundle: Bundle, key: str, dtype: DTypeLike, *shape: int | None) -> np.ndarray:
    """The array under `key`, checked for type and shape (one axis of any size by default)."""
    array = get_value(bundle, key, np.ndarray)
    expected = shape or (None,)
    require(
        array.dtype == dtype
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


def get_strings(bundle: Bundle, key: str, count: int | None = None) -> list[str]:
    """What `pack_strings` packed; `count` is how many there must be."""
    chunks = get_array(bundle, key, np.uint8).tobytes().split(b"\xff")[:-1]
    require(count in (None, len(chunks)), f"{key} has a wrong length")
    try:
        return [chunk.decode("utf-8", "surrogatepass") for chunk in chunks]
    except UnicodeDecodeError:
        raise InvalidValueError(f"{key} is not text") from None
