"""Gathering a document's paragraphs from its elements and their text, with the place of each piece.

The readers of XML, HTML and Markdown only tell a `ProseBuilder` what their parsers find.
"""

import html
import re
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import NamedTuple

from ...text.documents import Document
from ..corpus.source import SourceFile
from ..markup import end_tag, start_tag
from ..text import MAX_LINE_LENGTH
from .placement import Markup, Opening, Placement, ProsePiece, TagKind

MAX_DEPTH = 256

_SPACES = " \t\n\r\f"
_WORDS = re.compile(rf"[^{_SPACES}]+(?: [^{_SPACES}]+)*")
_REFERENCE = re.compile(r"(&#?\w{1,32};?)")


class Role(Enum):
    BLOCK = "it ends sentences"
    INLINE = "it changes no token, even inside a word"
    SPACE = "it stands between words"
    LINE_BREAK = "it stands between lines"
    JOINER = "it stands inside a word, whatever whitespace is around it"
    UNKNOWN = "it is inline if text stands beside it, and else a block"


class OpenElement(NamedTuple):
    name: str
    role: Role
    is_prose: bool
    is_left_out: bool  # by the user
    is_written: bool


class Paragraph(NamedTuple):
    text: str
    placement: Placement


class ProseBuilder:
    """Each run of whitespace becomes one space. `line` is kept up by the reader, for errors."""

    def __init__(self, source: SourceFile) -> None:
        self._source, self.line = source, 1
        self._root = OpenElement("", Role.BLOCK, not source.only, False, False)
        self.open_elements = [self._root]
        self._finished: list[Paragraph] = []
        # The last paragraph waits for the end tags after it.
        self._held: Paragraph | None = None
        self._parts: list[str] = []
        self._pieces: list[ProsePiece] = []
        self._markup: list[Markup] = []
        self._size, self._gap = 0, ""
        self._joins = self._may_end = self._is_empty = False
        self._opens, self._count, self.has_text = Opening.FILE, 0, False
        self.document = source.document(has_markup=True)

    def start_document(self, document: Document) -> None:
        """The open elements are ended for the output."""
        for element in reversed(self.open_elements):
            if element.is_written:
                self._write(end_tag(element.name), TagKind.BLOCK)
        self.open_elements[:] = [x._replace(is_written=False) for x in self.open_elements]
        self._end_paragraph()
        if self._held is not None:
            self._add_to_held(self._markup)
            self._finished.append(self._held)
        self._held, self._markup, self._count = None, [], 0
        self.document, self._opens = document, max(self._opens, Opening.DOCUMENT)

    def open(
        self,
        name: str,
        attributes: Mapping[str, str],
        role: Role,
        *,
        is_skipped: bool = False,
        is_written: bool = True,
    ) -> None:
        """`is_skipped` is the format's own choice, which the user's overrules."""
        if len(self.open_elements) > MAX_DEPTH:
            raise self._source.error(self.line, f"elements are nested over {MAX_DEPTH} deep")
        parent, is_chosen = self.open_elements[-1], name.lower() in self._source.only
        is_left_out = parent.is_left_out or name.lower() in self._source.skip_elements
        is_prose = not is_left_out and (is_chosen or (parent.is_prose and not is_skipped))
        if is_prose and (is_skipped or not parent.is_prose):
            role = Role.BLOCK
        elif self._size and not is_prose and (is_left_out or not parent.is_prose):
            role = Role.INLINE  # so that the sentence around it goes on
        if role is Role.UNKNOWN and self._size and not self._may_end:
            role = Role.INLINE
        if role in (Role.BLOCK, Role.UNKNOWN):
            self._end_paragraph()
        elif role is Role.JOINER:
            self._gap, self._joins = "", True
        elif role is Role.LINE_BREAK and self._gap == "\n":
            self._end_paragraph()
        elif role is not Role.INLINE:
            self._gap = "\n" if role is Role.LINE_BREAK else self._gap or " "
        self.open_elements.append(OpenElement(name, role, is_prose, is_left_out, is_written))
        if is_written:
            kind = TagKind.BLOCK if role is Role.BLOCK else TagKind.START
            self._write(start_tag(name, attributes), kind)
        self._is_empty = is_written

    def close(self) -> None:
        name, role, _, _, is_written = self.open_elements.pop()
        if is_written and self._is_empty:
            position, line, kind = self._markup.pop()
            self._markup.append(Markup(position, f"{line[:-1]}/>", kind and TagKind.EMPTY))
        elif is_written:
            self._write(end_tag(name), TagKind.BLOCK if role is Role.BLOCK else TagKind.END)
        self._is_empty = False
        if role is Role.BLOCK:
            self._end_paragraph()
        self._may_end |= role is Role.UNKNOWN

    def add_text(self, text: str, start: int, end: int | None = None) -> None:
        """`text` stands in the file from `start` on. With `end`, it is written otherwise there."""
        if not self.open_elements[-1].is_prose:
            self._is_empty = self._is_empty and text.isspace()
            return
        bare = text.strip(_SPACES)
        if not bare or text[0] != bare[0]:
            self._gap = self._gap or " "
        if not bare:
            return
        if end is not None:
            self._add(" ".join(_WORDS.findall(bare)), start, end)
        elif "  " not in bare and bare.isprintable():
            start += text.index(bare[0])
            self._add(bare, start, start + len(bare))
        else:
            for found in _WORDS.finditer(text):
                self._add(found[0], start + found.start(), start + found.end())
                self._gap = " "
        self._gap = "" if text[-1] == bare[-1] else " "

    def add_escaped(self, text: str, start: int) -> None:
        """Text with HTML's character references."""
        for part in filter(None, _REFERENCE.split(text)):
            plain = html.unescape(part)
            if plain:
                self.add_text(plain, start, None if plain == part else start + len(part))
            start += len(part)

    def take(self, is_last: bool = False) -> Iterator[Paragraph]:
        """Those that are finished."""
        if is_last:
            self.start_document(self.document)
            if not self.has_text:
                self._source.note("has no prose to read")
        finished, self._finished = self._finished, []
        return iter(finished)

    def _add(self, text: str, start: int, end: int) -> None:
        if self._gap and self._size and not self._joins:
            self._parts.append(self._gap)
            self._size += 1
        self._pieces.append(ProsePiece(self._size, len(text), start, end))
        self._parts.append(text)
        self._size += len(text)
        self._joins = self._may_end = self._is_empty = False
        if self._size > MAX_LINE_LENGTH:
            cause = f"a paragraph is longer than {MAX_LINE_LENGTH:,} characters"
            raise self._source.error(self.line, cause)

    def _write(self, line: str, kind: TagKind) -> None:
        markup = Markup(self._size, line, kind)
        if line[1] == "/" and self._held is not None and not (self._size or self._markup):
            self._add_to_held([markup])
        else:
            self._markup.append(markup)

    def _add_to_held(self, markup: list[Markup]) -> None:
        assert self._held is not None and isinstance(self._held.placement.markup, list)
        size = len(self._held.text)
        self._held.placement.markup.extend(Markup(size, x.line, TagKind.BLOCK) for x in markup)

    def _end_paragraph(self) -> None:
        if self._size:
            if self._held is not None:
                self._finished.append(self._held)
            self._count += 1
            placement = Placement(
                self.document, self._count, self._opens, 0, "", "", self._pieces, self._markup
            )
            self._held = Paragraph("".join(self._parts), placement)
            self._parts, self._pieces, self._markup = [], [], []
            self._opens, self.has_text = Opening.PARAGRAPH, True
        self._size, self._gap = 0, ""
        self._joins = self._may_end = False


class SourceLines:
    """The part of a file that a parser is in, for turning its lines and columns into offsets."""

    def __init__(self, offset: int = 0) -> None:
        self.text, self.offset = "", offset  # the second is that of the first
        self._first, self._starts = 1, [offset]

    def add(self, text: str, needed_line: int) -> None:
        """Whole lines. Those before `needed_line` are forgotten."""
        del self._starts[: needed_line - self._first]
        self.text = self.text[self._starts[0] - self.offset :] + text
        self._first, self.offset, start = needed_line, self._starts[0], self._starts[-1]
        self._starts += [start := start + len(line) + 1 for line in text.split("\n")[:-1]]

    def offset_of(self, line: int, column: int) -> int:
        return self._starts[line - self._first] + column
