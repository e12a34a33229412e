"""The one place where a text file becomes lines, however it was saved."""

import codecs
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from ..errors import FormatError, FstagError
from .compression import STDIN as STDIN
from .compression import StrPath as StrPath
from .compression import display_name as display_name
from .compression import open_input, without_compression

# Pieces of whole lines, each with the number of its first line.
Chunks = Iterable[tuple[int, str]]

MAX_LINE_LENGTH = 20_000_000
# Stands for the `encoding` of any reader that is given none.
ENCODING_VARIABLE = "FSTAG_ENCODING"

_CHUNK_BYTES = 1 << 19
# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_ARCHIVE = re.compile(rb"PK\x03\x04|\x28\xb5\x2f\xfd|7z\xbc\xaf|\xd0\xcf\x11\xe0\xa1\xb1")
# An XML declaration or an HTML <meta>. If it is legible as ASCII, a claim of UTF-16 or 32 is wrong.
_DECLARED_ENCODING = re.compile(
    rb"""(?is)\s*(?:<\?xml[^>]*encoding|<(?:!doctype|html).{0,1000}?<meta[^>]*charset)"""
    rb"""\s*=\s*["']?(?!utf)(\w[\w-]*)"""
)
_LFS_POINTER = re.compile(rb"version https://git-lfs\.github\.com/spec/v1\r?\noid ")
# Files joined with `cat` carry a mark on later lines too.
_LEADING_MARKS = re.compile(r"(?<![^\r\n])\ufeff+")
_LINE = re.compile(r"[^\r\n\0]*(?:\r?\n|\r|\0)|[^\r\n\0]+")
_LINE_END = re.compile(r"[\r\n\0]")
_ENCODING_ADVICE = (
    "If the file is in another encoding{}, name it with --encoding, the corpus reader's "
    f"`encoding` or the variable {ENCODING_VARIABLE}"
)


def require_regular_file(path: StrPath, kind: str) -> None:
    """Refuse a pipe, for a file that is opened more than once. A missing one fails when read."""
    if str(path) == STDIN or (os.path.exists(path) and not os.path.isfile(path)):
        raise FormatError(display_name(path), None, f"{kind} must be a regular file")


def format_suffix(path: StrPath) -> str:
    """The suffix that names a file's format: ".conllu" for "Train.CONLLU.gz"."""
    return without_compression(path).suffix.lower()


def check_encoding(encoding: str) -> str:
    """Python's name for an encoding of text."""
    try:
        "a".encode(encoding)
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        cause = f"{encoding!r:.60} is no encoding; some are utf-8, latin-1, cp1252 and koi8-r"
        raise FstagError(cause) from None


def chosen_encoding(encoding: str | None) -> str:
    """The given encoding, or else the environment's, or else UTF-8."""
    return check_encoding(encoding or os.environ.get(ENCODING_VARIABLE) or "utf-8")


class TextFile:
    """A file to read once; "-" is standard input. It then knows how it was saved.

    A byte order mark decides the encoding, and without one `encoding` does. `nul_ends_line` is for
    the streams of programs that a NUL tells to flush.
    """

    def __init__(
        self, path: StrPath, encoding: str | None = None, *, nul_ends_line: bool = False
    ) -> None:
        self.path, self.nul_ends_line = path, nul_ends_line
        self.encoding = chosen_encoding(encoding)
        self.mark = b""
        self.compression = ""

    def lines(self, *, keep_marks: bool = True) -> Iterator[tuple[int, str]]:
        """Numbered lines with their ends, and with the marks of joined files but the first."""
        for number, text in self._whole_lines(keep_ends=True):
            for line in _LINE.findall(text if keep_marks else _without_marks(text)):
                yield number, line
                number += line[-1] != "\0"

    def encode(self, texts: Iterable[str]) -> Iterator[bytes]:
        """Texts that are made from `lines`, with the file's own byte order mark and encoding."""
        mark = None
        for text in texts:
            mark = self.mark if mark is None else b""
            try:
                yield mark + text.encode(self.encoding)
            except UnicodeEncodeError as error:
                cause = f"{self.encoding} has no {text[error.start]!r}; save the file as UTF-8"
                raise self._error(None, cause) from None
        if mark is None:
            yield self.mark

    def _blocks(self, on_read: Callable[[int], Any] | None) -> Iterator[bytes]:
        """The bytes after the byte order mark, and then an empty block."""
        with open_input(self.path) as (stream, raw, self.compression):
            head = stream.peek(256)
            _refuse_other_content(self.path, head)
            self.mark = next(filter(head.startswith, _MARKS), b"")
            # The codec "utf-8-sig" would write a mark before each piece of text.
            self.encoding = _MARKS.get(self.mark, self.encoding.removesuffix("-sig"))
            if self.encoding == "utf-8" and (declared := _DECLARED_ENCODING.match(head)):
                with suppress(FstagError):
                    self.encoding = check_encoding(declared[1].decode())
            # A pipe's lines are passed on as they come.
            seekable = raw.seekable()
            read = stream.read if seekable else stream.read1
            consumed, reported = len(stream.read(len(self.mark))), 0
            while data := read(_CHUNK_BYTES):
                if on_read:
                    consumed = raw.tell() if seekable else consumed + len(data)
                    on_read(consumed - reported)
                    reported = consumed
                yield data
        yield b""

    def _whole_lines(
        self, on_read: Callable[[int], Any] | None = None, *, keep_ends: bool = False
    ) -> Iterator[tuple[int, str]]:
        """Runs of whole lines. Unless `keep_ends`, every line end becomes "\\n"."""
        number, length = 1, 0
        unfinished: list[str] = []  # the pieces of a line that has not ended, `length` in all
        decoder, newlines = None, io.IncrementalNewlineDecoder(None, translate=not keep_ends)
        for data in self._blocks(on_read):
            decoder = decoder or codecs.getincrementaldecoder(self.encoding)()
            try:
                text = newlines.decode(decoder.decode(data, not data), not data)
            except UnicodeError as error:
                before = "".join(unfinished) + newlines.decode("", True)
                raise self._decoding_error(error, number, before) from None
            if "\0" in text and not self.nul_ends_line:
                advice = _ENCODING_ADVICE.format(", such as UTF-16-LE without a byte order mark")
                cause = f"a NUL character, which text does not have. {advice}"
                raise self._error(number + _count_lines(text.partition("\0")[0]), cause)
            # Only the first line of a block can be too long.
            may_be_long = length + len(text) > MAX_LINE_LENGTH
            if may_be_long and length + len(_LINE_END.split(text, 1)[0]) > MAX_LINE_LENGTH:
                raise self._error(number, f"the line is longer than {MAX_LINE_LENGTH:,} characters")
            if end := max(map(text.rfind, "\n\r\0" if keep_ends else "\n")) + 1:
                lines = "".join([*unfinished, text[:end]])
                yield number, lines
                number, unfinished, length = number + _count_lines(lines), [], 0
            unfinished.append(text[end:])
            length += len(text) - end
        if length:
            yield number, "".join(unfinished)

    def _decoding_error(self, error: UnicodeError, number: int, before: str) -> FormatError:
        """`before` is the text from the start of line `number` to the block that has the fault."""
        cause = str(error)
        if isinstance(error, UnicodeDecodeError):
            before += error.object[: error.start].decode(self.encoding, "replace")
            line = before[max(map(before.rfind, "\r\n")) + 1 :]
            cause = f"byte 0x{error.object[error.start]:02X} is not {self.encoding.upper()} "
            cause += f"(character {len(line) + 1:,} of the line"
            cause += f", after {line[-30:]!r})" if line else ")"
        if not self.mark:
            cause += ". " + _ENCODING_ADVICE.format("")
        return self._error(number + _count_lines(before), cause)

    def _error(self, number: int | None, cause: str) -> FormatError:
        return FormatError(display_name(self.path), number, cause)


def _refuse_other_content(path: StrPath, head: bytes) -> None:
    if _ARCHIVE.match(head):
        cause = "a workbook or an archive other than gzip, bzip2 or xz; unpack it or save it"
        raise FormatError(display_name(path), None, f"{cause} as text")
    if _LFS_POINTER.match(head):
        cause = "holds a Git LFS pointer instead of its content; fetch that with `git lfs pull`"
        raise FormatError(display_name(path), None, cause)


def read_lines(
    path: StrPath, *, keep_ends: bool = False, encoding: str | None = None
) -> Iterator[tuple[int, str]]:
    """The numbered lines of a `TextFile`, which may be compressed."""
    if keep_ends:
        return TextFile(path, encoding).lines(keep_marks=False)
    return lines_of(read_chunks(path, encoding=encoding))


def read_chunks(
    path: StrPath, on_read: Callable[[int], Any] | None = None, encoding: str | None = None
) -> Iterator[tuple[int, str]]:
    """The same lines in bulk, each ended by "\\n". `on_read` is told of the bytes consumed."""
    for number, text in TextFile(path, encoding)._whole_lines(on_read):
        if text := _without_marks(text):
            yield number, text if text.endswith("\n") else text + "\n"


def lines_of(chunks: Chunks) -> Iterator[tuple[int, str]]:
    for number, text in chunks:
        yield from enumerate(text.split("\n")[:-1], number)


def _without_marks(text: str) -> str:
    return _LEADING_MARKS.sub("", text) if "\ufeff" in text else text


def _count_lines(text: str) -> int:
    lone_returns = text.count("\r") - text.count("\r\n") if "\r" in text else 0
    return text.count("\n") + lone_returns
