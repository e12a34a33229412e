"""The one place where a text file becomes lines, however it was saved."""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Iterator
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

_CHUNK_BYTES = 1 << 18
# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_ARCHIVE = re.compile(rb"PK\x03\x04|\x28\xb5\x2f\xfd|7z\xbc\xaf|\xd0\xcf\x11\xe0\xa1\xb1")
_LFS_POINTER = re.compile(rb"version https://git-lfs\.github\.com/spec/v1\r?\noid ")
# Files joined with `cat` carry a mark on later lines too.
_LEADING_MARKS = re.compile(r"(?<![^\r\n])\ufeff+")
_LINE_OR_BLOCK = re.compile(r"[^\r\n\0]*(?:\r?\r?\n|\r|\0)|[^\r\n\0]+")
_LINE = re.compile(r"[^\r\n]*(?:\r?\r?\n|\r)|[^\r\n]+")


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
    """That of files which are not Unicode: the given one, or else the environment's."""
    return check_encoding(encoding or os.environ.get(ENCODING_VARIABLE) or "utf-8")


class TextFile:
    """A file to read once; "-" is standard input. It then knows how it was saved.

    `encoding` is for a file that is not Unicode: a byte order mark, or text that is valid UTF-8,
    overrules it, so one setting serves a mixed set of files. `nul_ends_line` is for the streams
    of programs that a NUL tells to flush.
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
        for number, text in _read_whole_lines(self, None):
            text = text if keep_marks else _without_marks(text)
            if not self.nul_ends_line:
                yield from enumerate(_LINE.findall(text), number)
                continue
            for line in _LINE_OR_BLOCK.findall(text):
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
                raise FormatError(display_name(self.path), None, cause) from None
        if mark is None:
            yield self.mark

    def _decode(self, on_read: Callable[[int], Any] | None) -> Iterator[str]:
        with open_input(self.path) as (stream, raw, self.compression):
            self._sniff(stream.peek(256)[:256])
            decoder = codecs.getincrementaldecoder(self.encoding)()
            undecided = not self.encoding.startswith("utf-")
            # A pipe's lines are passed on as they come.
            seekable = raw.seekable()
            read = stream.read if seekable else stream.read1
            position, mark = 0, len(stream.read(len(self.mark)))
            while data := read(_CHUNK_BYTES):
                if on_read:
                    step = raw.tell() - position if seekable else len(data) + mark
                    position, mark = position + step, 0
                    on_read(step)
                if undecided and not data.isascii():
                    undecided = False
                    data += stream.readline(_CHUNK_BYTES) if data[-1] > 127 else b""
                    if _is_utf8(data):
                        self.encoding, decoder = "utf-8", codecs.getincrementaldecoder("utf-8")()
                yield decoder.decode(data)
            yield decoder.decode(b"", True)

    def _sniff(self, head: bytes) -> None:
        if _ARCHIVE.match(head):
            cause = "a workbook or an archive other than gzip, bzip2 or xz; unpack it or save it"
            raise FormatError(display_name(self.path), None, f"{cause} as text")
        if _LFS_POINTER.match(head):
            cause = "holds a Git LFS pointer instead of its content; fetch that with `git lfs pull`"
            raise FormatError(display_name(self.path), None, cause)
        self.mark = next(filter(head.startswith, _MARKS), b"")
        # Without a mark, spaces, tabs and line ends still leave zeros on one side.
        even, odd = (0, 0) if self.nul_ends_line else (head[0::2].count(0), head[1::2].count(0))
        if self.mark:
            self.encoding = _MARKS[self.mark]
        elif odd > even * 4 and odd * 16 >= len(head):
            self.encoding = "utf-16-le"
        elif even > odd * 4 and even * 16 >= len(head):
            self.encoding = "utf-16-be"
        else:
            # These three codecs would demand a mark, or write one.
            unmarked = {"utf-8-sig": "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}
            self.encoding = unmarked.get(self.encoding, self.encoding)


def read_lines(
    path: StrPath,
    *,
    keep_ends: bool = False,
    encoding: str | None = None,
    nul_ends_line: bool = False,
) -> Iterator[tuple[int, str]]:
    """The numbered lines of a `TextFile`, which may be compressed."""
    if keep_ends:
        return TextFile(path, encoding, nul_ends_line=nul_ends_line).lines(keep_marks=False)
    return lines_of(read_chunks(path, encoding=encoding))


def read_chunks(
    path: StrPath, on_read: Callable[[int], Any] | None = None, encoding: str | None = None
) -> Iterator[tuple[int, str]]:
    """The same lines in bulk, each ended by "\\n". `on_read` is told of the bytes consumed."""
    for number, text in _read_whole_lines(TextFile(path, encoding), on_read):
        if text := _unify_line_ends(_without_marks(text)):
            yield number, text if text.endswith("\n") else text + "\n"


def lines_of(chunks: Chunks) -> Iterator[tuple[int, str]]:
    for number, text in chunks:
        yield from enumerate(text.split("\n")[:-1], number)


def _without_marks(text: str) -> str:
    return _LEADING_MARKS.sub("", text) if "\ufeff" in text else text


def _unify_line_ends(text: str) -> str:
    if "\r" not in text:
        return text
    # CR CR LF is what a second conversion to Windows line ends leaves.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _count_lines(text: str) -> int:
    return _unify_line_ends(text).count("\n")


def _read_whole_lines(
    file: TextFile, on_read: Callable[[int], Any] | None
) -> Iterator[tuple[int, str]]:
    name = display_name(file.path)
    number = 1
    unfinished: list[str] = []
    length = 0
    is_ascii = True
    try:
        for text in file._decode(on_read):
            is_ascii = is_ascii and text.isascii()
            # A CR at the very end may be the first half of a line end.
            body = text[:-2] + text[-2:].rstrip("\r") if text.endswith("\r") else text
            end = max(body.rfind("\n"), body.rfind("\r"), text.rfind("\0")) + 1
            if length + len(text) > MAX_LINE_LENGTH:
                rest = re.split("[\r\n\0]", text, maxsplit=1)[0]
                if not rest and not end or length + len(rest) > MAX_LINE_LENGTH:
                    cause = f"the line is longer than {MAX_LINE_LENGTH:,} characters"
                    raise FormatError(name, number, cause)
            if "\0" in text and not file.nul_ends_line:
                number += _count_lines("".join(unfinished) + text[: text.index("\0")])
                raise FormatError(name, number, "a NUL character: this is not a text file")
            if end:
                lines = "".join([*unfinished, text[:end]])
                unfinished, length = [], 0
                yield number, lines
                number += _count_lines(lines)
            unfinished.append(text[end:])
            length += len(text) - end
        if last := "".join(unfinished):
            yield number, last
    except UnicodeDecodeError as error:
        before = "".join(unfinished) + error.object[: error.start].decode(file.encoding, "replace")
        line = _unify_line_ends(before).rpartition("\n")[2]
        is_unicode = bool(file.mark) or not is_ascii or _is_mostly_utf8(error.object)
        cause = _describe(error, file.encoding, line, is_unicode)
        raise FormatError(name, number + _count_lines(before), cause) from None


def _is_mostly_utf8(data: bytes) -> bool:
    """Text in a legacy encoding has a valid sequence here and there, by chance."""
    text = data.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - bad >= bad


def _is_utf8(data: bytes) -> bool:
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(data).isascii()
    except UnicodeDecodeError:
        return False


def _describe(error: UnicodeDecodeError, encoding: str, line: str, is_unicode: bool) -> str:
    """`line` is what stands before the fault. `is_unicode`: other text shows the file to be."""
    if encoding.startswith(("utf-16", "utf-32")):
        return f"broken UTF-16 or UTF-32 text ({error.reason})"
    place = f"character {len(line) + 1:,} of the line" + f", after {line[-30:]!r}" * bool(line)
    fault = f"byte 0x{error.object[error.start]:02X} is not {encoding.upper()} ({place})"
    if is_unicode and encoding == "utf-8":
        return f"{fault}. Other text in the file is valid, so correct that character"
    return (
        f"{fault}. Name the file's encoding, such as Latin-1 or cp1252, with --encoding, the "
        f"corpus reader's `encoding` or the variable {ENCODING_VARIABLE}; or save it as UTF-8"
    )
