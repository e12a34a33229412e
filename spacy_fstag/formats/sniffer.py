"""Telling from a table's first lines how it was saved: separator, quoting, titles and header.

A reader describes its rows with a `TableKind`, and then judges what the columns hold.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

from ..errors import FormatError
from .cells import Dialect, Line, Quoting, Row
from .corpus.source import SourceFile
from .text import lines_of

MAX_TITLE_LINES = 3

_FIRST_ROWS = 12  # A table has a row among these, so prose is given up early.
_SAMPLE_ROWS = 200
_SAMPLE_WIDTH = 5000  # of a line, unless it may hold a whole text
_QUOTED_FIRST_CELL = re.compile(r'^"[^\t\n]+" *\t', re.MULTILINE)


class TableKind(NamedTuple):
    """What the sniffer must know of a kind of table."""

    # The rows of some lines, without blank lines and comments.
    read: Callable[[Dialect, list[Line]], Iterable[Row]]
    is_row: Callable[[list[str]], object] = lambda cells: len(cells) > 1
    # These two are asked about the first of the rows that they are given.
    is_header: Callable[[list[Row]], object] = lambda rows: False
    # Whether a line that is no row is a title, although no header or blank line follows it.
    is_title: Callable[[list[Row]], object] = lambda rows: False
    separators: str = "\t;,| "  # the likeliest first
    max_titles: int = MAX_TITLE_LINES
    has_phrases: bool = True  # whether most first cells may have spaces
    has_line_breaks: bool = False  # whether a quoted cell may
    is_ragged: bool = False  # whether rows may differ in length


class Layout(NamedTuple):
    dialect: Dialect
    width: int  # the cells of most rows
    rows: list[Row]  # the first that stand under the titles and the header
    titles: list[Line]
    header: Row | None = None

    @property
    def separator(self) -> str:
        return self.dialect.separator

    @property
    def top(self) -> int:
        """The number of the header's line or else the last title's, or 0."""
        return self.header[0] if self.header else max((n for n, _ in self.titles), default=0)

    def body(self, source: SourceFile) -> Iterator[Line]:
        """The file's lines under the titles and the header."""
        return islice(lines_of(source.chunks()), self.top, None)

    def name_skipped(self, source: SourceFile, *, header: bool = False) -> None:
        """Tell the user of the titles and, if it is only a guess, of the header."""
        for number, line in self.titles:
            source.skip(number, line)
        if header and self.header:
            source.skip(self.header[0], self.separator.join(self.header[1]), "header")


def plain_layout(width: int, quoting: Quoting = Quoting.NONE) -> Layout:
    """That of a file with tabs and nothing above its rows."""
    return Layout(Dialect("\t", quoting), width, [], [])


def sniff(source: SourceFile, kind: TableKind) -> Iterator[Layout]:
    """A layout for each separator that gives the first lines a header, or makes most into rows."""
    head = source.head
    if not kind.has_line_breaks:
        head = [(number, line[:_SAMPLE_WIDTH]) for number, line in head]
    text = "\n".join(line for _, line in head)
    for separator in kind.separators:
        if separator != " " and separator not in text:
            continue
        quoting = Quoting.NONE if separator == " " else Quoting.ANY
        if separator == "\t":
            quoting = quoting_among_tabs(source, text, kind.has_line_breaks)
        dialect = Dialect(separator, quoting)
        rows: list[Row] = []
        unread = iter(kind.read(dialect, head))
        # The head may end inside a quoted cell.
        with suppress(FormatError):
            rows.extend(islice(unread, _FIRST_ROWS))
            if any(kind.is_row(cells) for _, cells in rows):
                rows.extend(islice(unread, _SAMPLE_ROWS - _FIRST_ROWS))
        if layout := _find_layout(source, kind, dialect, rows):
            yield layout


def quoting_among_tabs(source: SourceFile, text: str, has_line_breaks: bool) -> Quoting:
    """Quotation marks are part of the words, unless all in `text` stand where CSV puts them."""
    if '"' not in text:
        return Quoting.SOME
    if 2 * len(_QUOTED_FIRST_CELL.findall(text)) > len(source.sample) > 1 and not has_line_breaks:
        return Quoting.ANY
    content = '(?:[^"]|"")*' if has_line_breaks else '(?!\t)(?:[^"\n]|"")*'
    cell = re.compile(rf'(?<![^\t\n])"({content})"(?![^\t\n])')
    quoted, rest = cell.findall(text), cell.sub("", text)
    if quoted and has_line_breaks:
        rest = re.sub(r'(?<![^\t\n])"[^"]*(?:""[^"]*)*$', "", rest)  # a cell that the head cuts off
    is_even = len({line.count("\t") for _, line in source.sample}) == 1
    is_quotation = is_even and any("\n" in each and "\t" in each for each in quoted)
    if '"' in rest or is_quotation:
        return Quoting.NONE
    is_needed = any(re.search(r'[\n\t"]', each) for each in quoted)
    return Quoting.ANY if is_needed or len(quoted) >= len(source.sample) > 1 else Quoting.SOME


def _find_layout(
    source: SourceFile, kind: TableKind, dialect: Dialect, rows: list[Row]
) -> Layout | None:
    fits = [bool(kind.is_row(cells)) for _, cells in rows]
    if not any(fits):
        return None
    # Titles stand first, so of two widths that are equally common the later one counts.
    widths = Counter(
        len(cells) for (_, cells), fit in zip(rows[::-1], fits[::-1], strict=True) if fit
    )
    width = widths.most_common(1)[0][0]
    # Spaces cut a title into cells too, and a spreadsheet pads it with empty ones.
    any_width = kind.is_ragged or dialect.separator != " "
    is_data = [
        fit and (any_width or len(cells) == width) and (len(cells) == 1 or any(cells[1:]))
        for (_, cells), fit in zip(rows[: kind.max_titles + 1], fits, strict=False)
    ]
    titles, has_header = _count_titles(source, kind, rows, is_data, width)
    start = titles + has_header
    fitting = [cells for (_, cells), fit in zip(rows[start:], fits[start:], strict=True) if fit]
    if not kind.has_phrases and dialect.separator != "\t":
        # In "the 1,234" and "cats cat N;PL" the mark lies inside a later cell.
        fitting = [cells for cells in fitting if " " not in cells[0]]
    if not has_header and (not fitting or 2 * len(fitting) < len(rows) - start):
        return None
    lines = dict(source.head)
    skipped = [(number, lines[number].rstrip("\t;,| ")) for number, _ in rows[:titles]]
    return Layout(dialect, width, rows[start:], skipped, rows[titles] if has_header else None)


def _count_titles(
    source: SourceFile, kind: TableKind, rows: list[Row], is_data: list[bool], width: int
) -> tuple[int, bool]:
    """The number of titles, and whether a header follows them.

    A title stands above a header or a blank line. Any other line might be a row with a slip in it,
    unless the kind of table knows better.
    """
    steps = [after - before for (before, _), (after, _) in pairwise(rows)]
    apart = [
        step > min(steps[index + 1 :], default=1) and source.stands_apart(rows[index][0])
        for index, step in enumerate(steps[: len(is_data)])
    ] + [False]
    header = None
    for index, is_row in enumerate(is_data):
        is_full = len(rows[index][1]) == width and not apart[index]
        if len(rows[index][1]) > 1 and kind.is_header(rows[index:]):
            header = index
        # A row can look like a header, but a header never follows a row.
        if is_row and is_full and not kind.is_title(rows[index:]):
            break
    if header is not None:
        return header, True
    titles = 0
    for index, is_row in enumerate(is_data[: kind.max_titles]):
        is_title = index == titles and kind.is_title(rows[index:])
        if is_row and not (is_title and apart[index]):
            break
        if is_title or apart[index]:
            titles = index + 1
    return titles, False
