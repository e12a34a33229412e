"""gzip, bzip2 and xz: read by a file's first bytes, and written by its name."""

import io
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

from ..errors import FormatError

StrPath = str | PathLike[str]

STDIN = "-"

_GZIP_LEVEL = 3
_XZ_PRESET = 2


class Compression(NamedTuple):
    name: str
    module: str  # imported on first use, since Python may be built without it
    magic: bytes  # a pattern
    compressor: Callable[[Any], Any]  # takes the module


COMPRESSIONS = {
    # Without a name or a time in the header, so that equal text gives equal files.
    ".gz": Compression(
        "gzip", "gzip", rb"\x1f\x8b", lambda _: zlib.compressobj(_GZIP_LEVEL, wbits=31)
    ),
    ".bz2": Compression("bzip2", "bz2", rb"BZh[1-9](1AY&SY|\x17rE8P)", lambda m: m.BZ2Compressor()),
    ".xz": Compression(
        "xz", "lzma", rb"\xfd7zXZ\x00", lambda m: m.LZMACompressor(preset=_XZ_PRESET)
    ),
}


def display_name(path: StrPath) -> str:
    return "standard input" if str(path) == STDIN else str(path)


def compression_suffix(path: StrPath) -> str:
    """The key of `COMPRESSIONS` that ends the name, or ""."""
    suffix = Path(path).suffix.lower()
    return suffix if suffix in COMPRESSIONS else ""


def without_compression(path: StrPath) -> Path:
    return Path(path).with_suffix("") if compression_suffix(path) else Path(path)


class Input(NamedTuple):
    stream: Any  # the content, with `peek`
    raw: Any  # the file as it is stored
    compression: str  # a key of `COMPRESSIONS`, or ""


@contextmanager
def open_input(path: StrPath) -> Iterator[Input]:
    """Open a file, or standard input for "-". A failure to read it becomes a `FormatError`."""
    name = display_name(path)
    compression = ""
    damage: tuple[type[Exception], ...] = (OSError, EOFError, zlib.error)
    try:
        with ExitStack() as stack:
            raw: Any
            if str(path) != STDIN:
                raw = stack.enter_context(open(path, "rb"))
            elif sys.stdin is None:
                raise FormatError(name, None, "is closed")
            elif hasattr(sys.stdin.buffer, "peek"):
                raw = sys.stdin.buffer
            else:
                raw = io.BufferedReader(sys.stdin.buffer)  # type: ignore[type-var]
                stack.callback(raw.detach)
            stream, head = raw, raw.peek(16)
            for suffix, each in COMPRESSIONS.items():
                if re.match(each.magic, head):
                    compression, module = suffix, _module(each, name)
                    damage += (getattr(module, "LZMAError", OSError),)
                    stream = stack.enter_context(module.open(raw))
            yield Input(stream, raw, compression)
    except damage as error:
        cause = f"cannot be read ({getattr(error, 'strerror', None) or error})"
        if compression and getattr(error, "errno", None) is None:
            cause = f"damaged {COMPRESSIONS[compression].name} data ({error})"
        raise FormatError(name, None, cause) from None


@contextmanager
def compressing(stream: BinaryIO, compression: str, name: StrPath) -> Iterator[BinaryIO]:
    """A stream that compresses into `stream`, and is complete only if the block succeeds."""
    if not compression:
        yield stream
        return
    each = COMPRESSIONS[compression]
    compressor = each.compressor(_module(each, name))
    yield cast(BinaryIO, _Compressing(stream, compressor))
    stream.write(compressor.flush())


class _Compressing(io.BufferedIOBase):
    """Unlike the library's files it ignores `flush`, so the bytes depend on the content alone."""

    def __init__(self, stream: BinaryIO, compressor: Any) -> None:
        self._stream, self._compressor = stream, compressor

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._stream.write(self._compressor.compress(data))
        return len(data)


def _module(compression: Compression, name: StrPath) -> Any:
    try:
        return import_module(compression.module)
    except ImportError:
        cause = f"this Python was built without {compression.module}, which {compression.name}"
        raise FormatError(name, None, f"{cause} needs") from None
