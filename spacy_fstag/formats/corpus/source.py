"""A text file on its way to a reader, with the first lines by which its format is told."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

from ...errors import FormatError
from ...text.documents import Document
from ..cells import Line
from ..text import STDIN, StrPath, display_name, format_suffix, lines_of, read_chunks

FULL_STOPS = (".", "!", "?", "。", "।", "؟")

_SAMPLE_LINES = 200
_SAMPLE_WIDTH = 200_000
_SAMPLE_CHARACTERS = 1 << 22
_MAX_HEAD_LINES = 5000
_MAX_REMARKS = 20
_SENTENCE_END = re.compile(rf"(?:[^\W\d_]{{3}}|\w | \w\w?)[{''.join(FULL_STOPS)}！？…]+[\"'”’)]*$")


class AmbiguousFormatError(FormatError):
    """A file that can be read in two ways, between which an option must choose."""


class SourceFile:
    """`notify` is told of each guess that skips something; by default that is a warning.

    `only` and `skip` name elements in small letters. `corpus_name` tells it from other files.
    """

    def __init__(
        self,
        path: StrPath,
        encoding: str | None = None,
        on_read: Callable[[int], Any] | None = None,
        notify: Callable[[str], Any] | None = None,
        text_column: str | None = None,
        only: Collection[str] = (),
        skip: Collection[str] = (),
        corpus_name: str | None = None,
    ) -> None:
        self.name, self.suffix = display_name(path), format_suffix(path)
        self.text_column, self.only, self.skip_elements = text_column, only, skip
        self._path, self._encoding = path, encoding
        self._file = "" if str(path) == STDIN else corpus_name or Path(path).name
        self._notify = notify or warnings.warn
        self._unread = read_chunks(path, on_read, encoding)
        self._read: list[tuple[int, str]] = []
        self._remarks: Counter[str] = Counter()

    def chunks(self) -> Iterator[tuple[int, str]]:
        """The whole file, once."""
        return chain(self._read, self._unread)

    def reread(self) -> Iterator[tuple[int, str]]:
        """The whole file beside `chunks`, or nothing if it is a pipe."""
        is_regular = bool(self._file) and Path(self._path).is_file()
        return read_chunks(self._path, None, self._encoding) if is_regular else iter(())

    def document(
        self, name: str = "", metadata: dict[str, str] | None = None, has_markup: bool = False
    ) -> Document:
        """One in this file. Without a name of its own, it has the file's."""
        return Document(name or self._file or "stdin", metadata or {}, self._file, has_markup)

    def peek(self) -> Iterator[Line]:
        """The lines from the start, which `chunks` will give again."""
        yield from lines_of(list(self._read))
        for chunk in self._unread:
            self._read.append(chunk)
            yield from lines_of([chunk])

    @cached_property
    def head(self) -> list[Line]:
        """The first lines. A pipe has to wait for them."""
        head: list[Line] = []
        rows = size = 0
        for number, line in self.peek():
            if _has_content(line) or number <= _MAX_HEAD_LINES:
                head.append((number, line[:_SAMPLE_WIDTH]))
            rows += _has_content(line)
            size += len(line) + 1
            if rows == _SAMPLE_LINES or size > _SAMPLE_CHARACTERS:
                break
        return head

    @cached_property
    def sample(self) -> list[Line]:
        """Those of them that are neither blank nor comments."""
        return [entry for entry in self.head if _has_content(entry[1])]

    def stands_apart(self, number: int) -> bool:
        """Whether a blank line follows this one of the head."""
        return any(n == number + 1 and is_blank(line) for n, line in self.head)

    def skip(self, number: int, line: str, role: str = "title") -> None:
        self._notify(str(self.error(number, f"skipped as a {role}: {line.strip()!r:.80}")))

    def remark(self, number: int, cause: str, limit: int = _MAX_REMARKS) -> None:
        """Name a line that is read but may be wrong, up to `limit` lines for one cause."""
        self._remarks[cause] += 1
        if self._remarks[cause] <= limit:
            last = " (later lines are not named)" if self._remarks[cause] == limit else ""
            self._notify(f"{self.error(number, cause)}{last}")

    def note(self, message: str) -> None:
        self._notify(f"{self.name}: {message}")

    def error(self, number: int | None, cause: str) -> FormatError:
        return FormatError(self.name, number, cause)


def is_blank(line: str) -> bool:
    """A spreadsheet fills a blank row with separators."""
    return not line.strip("\t ;,|")


def ends_sentence(text: str) -> bool:
    return _SENTENCE_END.search(text.rstrip("\t ;,|")[-20:]) is not None


def _has_content(line: str) -> bool:
    return not is_blank(line) and line[0] != "#"
