"""The one place where a text file becomes lines, however it was saved."""

import codecs
import gzip
import io
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from os import PathLike
from typing import IO, Any

from ..errors import FormatError

StrPath = str | PathLike[str]

STDIN = "-"
MAX_LINE_LENGTH = 20_000_000

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def display_name(path: StrPath) -> str:
    return "standard input" if str(path) == STDIN else str(path)


def read_lines(path: StrPath, *, keep_ends: bool = False) -> Iterator[tuple[int, str]]:
    """Yield numbered lines of a plain or gzipped Unicode file; "-" is standard input."""
    name = display_name(path)
    number = 0
    try:
        with ExitStack() as stack:
            text = _open_text(path, stack, keep_ends)
            while line := text.readline(MAX_LINE_LENGTH + 1):
                number += 1
                if len(line) > MAX_LINE_LENGTH:
                    cause = f"the line is longer than {MAX_LINE_LENGTH:,} characters"
                    raise FormatError(name, number, cause)
                if "\0" in line:
                    raise FormatError(name, number, "a NUL character: this is not a text file")
                if not line.isascii():
                    _check_decoded(line, name, number)
                    # Files joined with `cat` carry a mark on later lines too.
                    line = line.lstrip("\ufeff")
                yield number, line if keep_ends else line.rstrip("\n")
    except UnicodeError as error:
        raise FormatError(name, number + 1, f"broken UTF-16 or UTF-32 text ({error})") from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FormatError(name, number + 1, f"damaged gzip data ({error})") from None
    except OSError as error:
        raise FormatError(name, None, f"cannot be read ({error.strerror or error})") from None


def _open_text(path: StrPath, stack: ExitStack, keep_ends: bool) -> IO[str]:
    stream: Any
    if str(path) != STDIN:
        stream = stack.enter_context(open(path, "rb"))  # noqa: SIM115
    elif hasattr(sys.stdin.buffer, "peek"):
        stream = sys.stdin.buffer
    else:
        stream = io.BufferedReader(sys.stdin.buffer)  # type: ignore[type-var]
        stack.callback(stream.detach)
    if stream.peek(2)[:2] == b"\x1f\x8b":
        stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
    encoding = _sniff_encoding(stream.peek(256)[:256])
    # Bad bytes are kept as surrogates, so that the error can name their line.
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    text = io.TextIOWrapper(stream, encoding, errors, newline="" if keep_ends else None)
    stack.callback(text.detach)
    return text


def _sniff_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if odd and not even and odd * 16 >= len(head):
        return "utf-16-le"
    if even and not odd and even * 16 >= len(head):
        return "utf-16-be"
    return "utf-8"


def _check_decoded(line: str, name: str, number: int) -> None:
    try:
        line.encode("utf-8")
    except UnicodeEncodeError as error:
        byte = ord(line[error.start]) & 0xFF
        raise FormatError(
            name,
            number,
            f"byte 0x{byte:02X} is not UTF-8; the file may be Latin-1 or another legacy "
            "encoding, which cannot be told apart. Save it as UTF-8",
        ) from None
