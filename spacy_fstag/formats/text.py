"""The one place where a text file becomes lines, however it was saved."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import FormatError

StrPath = str | PathLike[str]
# Pieces of whole lines, each with the number of its first line.
Chunks = Iterable[tuple[int, str]]

STDIN = "-"
MAX_LINE_LENGTH = 20_000_000

_CHUNK_BYTES = 1 << 18
# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVE = re.compile(rb"PK\x03\x04|\xfd7zXZ\x00|BZh[1-9]1AY&SY|\x28\xb5\x2f\xfd")
# Files joined with `cat` carry a mark on later lines too.
_LEADING_MARKS = re.compile(r"(?<![^\r\n])\ufeff+")
_LINE = re.compile(r"[^\r\n]*(?:\r?\r?\n|\r)|[^\r\n]+")


def display_name(path: StrPath) -> str:
    return "standard input" if str(path) == STDIN else str(path)


def require_regular_file(path: StrPath, kind: str) -> None:
    """Refuse a pipe, for a file that is opened more than once. A missing one fails when read."""
    if str(path) == STDIN or (os.path.exists(path) and not os.path.isfile(path)):
        raise FormatError(display_name(path), None, f"{kind} must be a regular file")


def format_suffix(path: StrPath) -> str:
    """The suffix that names a file's format: ".conllu" for "Train.CONLLU.gz"."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def read_lines(path: StrPath, *, keep_ends: bool = False) -> Iterator[tuple[int, str]]:
    """Yield numbered lines of a plain or gzipped Unicode file; "-" is standard input."""
    if keep_ends:
        for number, text in _read_whole_lines(path, None):
            yield from enumerate(_LINE.findall(text), number)
    else:
        yield from lines_of(read_chunks(path))


def read_chunks(
    path: StrPath, on_read: Callable[[int], Any] | None = None
) -> Iterator[tuple[int, str]]:
    """The same lines in bulk, each ended by "\\n". `on_read` is told of the bytes consumed."""
    for number, text in _read_whole_lines(path, on_read):
        text = _unify_line_ends(text)
        yield number, text if text.endswith("\n") else text + "\n"


def lines_of(chunks: Chunks) -> Iterator[tuple[int, str]]:
    for number, text in chunks:
        yield from enumerate(text.split("\n")[:-1], number)


def _unify_line_ends(text: str) -> str:
    if "\r" not in text:
        return text
    # CR CR LF is what a second conversion to Windows line ends leaves.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _count_lines(text: str) -> int:
    return _unify_line_ends(text).count("\n")


def _read_whole_lines(
    path: StrPath, on_read: Callable[[int], Any] | None
) -> Iterator[tuple[int, str]]:
    name = display_name(path)
    number = 1
    unfinished: list[str] = []
    length = 0
    try:
        for text in _decode(path, on_read):
            # A CR at the very end may be the first half of a line end.
            body = text[:-2] + text[-2:].rstrip("\r") if text.endswith("\r") else text
            end = max(body.rfind("\n"), body.rfind("\r")) + 1
            if length + len(text) > MAX_LINE_LENGTH:
                rest = re.split("[\r\n]", text, maxsplit=1)[0]
                if not rest and not end or length + len(rest) > MAX_LINE_LENGTH:
                    cause = f"the line is longer than {MAX_LINE_LENGTH:,} characters"
                    raise FormatError(name, number, cause)
            if "\0" in text:
                number += _count_lines("".join(unfinished) + text[: text.index("\0")])
                raise FormatError(name, number, "a NUL character: this is not a text file")
            if end:
                lines = "".join([*unfinished, text[:end]])
                unfinished, length = [], 0
                yield number, _LEADING_MARKS.sub("", lines) if "\ufeff" in lines else lines
                number += _count_lines(lines)
            unfinished.append(text[end:])
            length += len(text) - end
        if last := _LEADING_MARKS.sub("", "".join(unfinished)):
            yield number, last
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding, "replace")
        number += _count_lines("".join(unfinished) + before)
        raise FormatError(name, number, _describe(error)) from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FormatError(name, number, f"damaged gzip data ({error})") from None
    except OSError as error:
        raise FormatError(name, None, f"cannot be read ({error.strerror or error})") from None


def _decode(path: StrPath, on_read: Callable[[int], Any] | None) -> Iterator[str]:
    with ExitStack() as stack:
        raw: Any
        if str(path) != STDIN:
            raw = stack.enter_context(open(path, "rb"))
        elif hasattr(sys.stdin.buffer, "peek"):
            raw = sys.stdin.buffer
        else:
            raw = io.BufferedReader(sys.stdin.buffer)  # type: ignore[type-var]
            stack.callback(raw.detach)
        stream = raw
        if raw.peek(2)[:2] == b"\x1f\x8b":
            stream = stack.enter_context(gzip.GzipFile(fileobj=raw))
        head = stream.peek(256)[:256]
        if _ARCHIVE.match(head):
            cause = "a workbook or an archive other than gzip; unpack it or save it as text"
            raise FormatError(display_name(path), None, cause)
        decoder = codecs.getincrementaldecoder(_sniff_encoding(head))()
        # A pipe's lines are passed on as they come.
        seekable = raw.seekable()
        read = stream.read if seekable else stream.read1
        position = 0
        while data := read(_CHUNK_BYTES):
            if on_read:
                step = raw.tell() - position if seekable else len(data)
                position += step
                on_read(step)
            yield decoder.decode(data)
        yield decoder.decode(b"", True)


def _sniff_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, spaces, tabs and line ends still leave zeros on one side.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if odd > even * 4 and odd * 16 >= len(head):
        return "utf-16-le"
    if even > odd * 4 and even * 16 >= len(head):
        return "utf-16-be"
    return "utf-8"


def _describe(error: UnicodeDecodeError) -> str:
    if error.encoding != "utf-8":
        return f"broken UTF-16 or UTF-32 text ({error.reason})"
    return (
        f"byte 0x{error.object[error.start]:02X} is not UTF-8; the file may be Latin-1 or another "
        "legacy encoding, which cannot be told apart. Save it as UTF-8"
    )
