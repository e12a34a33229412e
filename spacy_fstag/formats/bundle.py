"""The model file: a JSON header, then flat arrays that need no parsing, under one checksum."""

import json
import math
import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from typing import Any, NoReturn

import numpy as np

from .. import __version__
from ..core.validation import Bundle, InvalidValueError, require
from ..errors import FormatError, FstagError
from .atomic import write_atomically
from .compression import STDIN, StrPath, open_input
from .migrations import migrate

FORMAT_VERSION = 5
_MAGIC = b"FSTAG\r\n\x1a"
_PREFIX = struct.Struct("<8sIIQQ")  # magic, version, CRC-32 of the rest, header size, file size
_ALIGNMENT = 64
_MAX_AXES = 8
_FAILURES = ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError
_DTYPES = {"|u1", "|i1", "<u2", "<i2", "<u4", "<i4", "<u8", "<i8", "<f2", "<f4", "<f8"}


class _StoredPart(dict[str, Any]):
    """Migration gives a file all of today's keys, so one that is missing proves damage."""

    def __missing__(self, key: str) -> NoReturn:
        raise InvalidValueError(f"{key} is missing")


def bundle_to_bytes(kind: str, bundle: Bundle) -> bytes:
    places: list[list[Any]] = []
    chunks: list[bytes] = []
    offset = 0

    def without_arrays(node: Bundle, trail: list[str]) -> Bundle:
        nonlocal offset
        values = {}
        for key, value in sorted(node.items()):
            if isinstance(value, np.ndarray):
                if value.dtype.str not in _DTYPES:
                    raise TypeError(f"{key}: arrays of {value.dtype} cannot be saved")
                places.append([[*trail, key], value.dtype.str, list(value.shape), offset])
                chunks.append(value.tobytes() + bytes(-value.nbytes % _ALIGNMENT))
                offset += len(chunks[-1])
            elif isinstance(value, dict):
                values[key] = without_arrays(value, [*trail, key])
            else:
                values[key] = value
        return values

    values = without_arrays(bundle, [])
    header = json.dumps({"kind": kind, "values": values, "arrays": places}).encode()
    header += b" " * (-(_PREFIX.size + len(header)) % _ALIGNMENT)
    checksum = zlib.crc32(header)
    for chunk in chunks:
        checksum = zlib.crc32(chunk, checksum)
    size = _PREFIX.size + len(header) + offset
    prefix = _PREFIX.pack(_MAGIC, FORMAT_VERSION, checksum, len(header), size)
    return b"".join([prefix, header, *chunks])


def bundle_from_bytes(kind: str, data: bytes | memoryview, source: StrPath = "the bytes") -> Bundle:
    """Parse a bundle and bring it into today's layout. Its arrays are read-only views of `data`."""
    if len(data) < _PREFIX.size or data[: len(_MAGIC)] != _MAGIC:
        raise FormatError(source, None, "not a spacy-fstag file, or cut off at its start")
    _, version, checksum, header_size, size = _PREFIX.unpack_from(data)
    if not 1 <= version <= FORMAT_VERSION:
        cause = f"format version {version}; this release reads 1 to {FORMAT_VERSION}. Upgrade it"
        raise FormatError(source, None, cause)
    if size != len(data):
        raise FormatError(source, None, f"truncated or extended: {len(data):,} of {size:,} bytes")
    if zlib.crc32(memoryview(data)[_PREFIX.size :]) != checksum:
        raise FormatError(source, None, "damaged: the checksum does not match")
    try:
        start = _PREFIX.size + header_size
        require(start <= size and start % _ALIGNMENT == 0, "the header has a wrong size")
        header = json.loads(bytes(data[_PREFIX.size : start]), object_hook=_StoredPart)
        if header["kind"] != kind:
            raise FormatError(source, None, f"holds a {header['kind']!r}, not a {kind!r}")
        bundle: Bundle = header["values"]
        require(isinstance(bundle, dict), "the header has no values")
        for trail, dtype, shape, offset in header["arrays"]:
            sizes = len(shape) <= _MAX_AXES and all(type(n) is int and n >= 0 for n in shape)
            require(dtype in _DTYPES and sizes, "an array has a wrong type")
            require(offset >= 0 and offset % _ALIGNMENT == 0, "an array has a wrong place")
            node = bundle
            for key in trail[:-1]:
                node = node[key]
            flat = np.frombuffer(data, dtype, math.prod(shape), start + offset)
            node[trail[-1]] = flat.reshape(shape)
    except FormatError:
        raise
    except _FAILURES as error:
        raise FormatError(source, None, f"damaged: {error}") from None
    with reading(source):
        migrate(kind, bundle)
    return bundle


def write_bundle(path: StrPath, kind: str, bundle: Bundle) -> None:
    data = bundle_to_bytes(kind, bundle)
    with write_atomically(path) as stream:
        stream.write(data)


def read_bundle(path: StrPath, kind: str) -> Bundle:
    """Read a copy: a mapped file that is overwritten would change or crash a loaded model."""
    with open_input(os.path.abspath(path) if str(path) == STDIN else path) as opened:
        is_plain = opened.raw.seekable() and not opened.compression
        data = _read_aligned(opened.raw) if is_plain else opened.stream.read()
    return bundle_from_bytes(kind, data, path)


def _read_aligned(stream: Any) -> memoryview:
    """With the arrays on cache lines. Nothing writes to their pages, so forks share them."""
    # Another kind of file may be huge.
    is_ours = stream.peek(len(_MAGIC)).startswith(_MAGIC)
    size = os.fstat(stream.fileno()).st_size if is_ours else 0
    block = np.empty(size + _ALIGNMENT, np.uint8)
    view = block[-block.ctypes.data % _ALIGNMENT :][:size].data
    return view[: stream.readinto(view)].toreadonly()


@contextmanager
def reading(source: StrPath) -> Iterator[None]:
    """Name the file in whatever goes wrong while objects are built from its bundle.

    Its checksum was right, so only a value that fails a check is called damage.
    """
    try:
        yield
    except FormatError:
        raise
    except InvalidValueError as error:
        raise FormatError(source, None, f"damaged: {error}") from None
    except FstagError as error:
        raise FormatError(source, None, str(error)) from None
    except _FAILURES as error:
        versions = f"spacy-fstag {__version__} with spaCy {metadata.version('spacy')}"
        raise FstagError(
            f"{versions} failed to load {source}, which is as it was written: {error!r}. "
            "`pip check` shows packages that do not fit together; otherwise please report this"
        ) from error
