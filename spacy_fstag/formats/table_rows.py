"""The rows of a table of texts, and the signs that one of them was not saved as it was meant."""

import csv
import re
from collections.abc import Iterable, Iterator

from .corpus.places import Cells, share
from .corpus.source import Line, SourceFile
from .lists.table import Row
from .text import MAX_LINE_LENGTH

QUOTED = re.compile(r'"(?:[^"]|"")*"')


def split_rows(
    source: SourceFile, lines: Iterable[Line], separator: str, is_quoted: bool
) -> Iterator[Row]:
    """The rows that are not blank, each with the number of its first line."""
    rows: Iterable[Row] = ((number, line.split(separator)) for number, line in lines)
    for number, cells in _quoted_rows(source, lines, separator) if is_quoted else rows:
        cells = [cell.strip() for cell in cells]
        if any(cells):
            yield number, cells


def _quoted_rows(source: SourceFile, lines: Iterable[Line], separator: str) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))
    texts = (line + "\n" for _, line in lines)
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        cause = (
            f"a quoted cell is not closed, or has a quotation mark that is not doubled ({error})"
        )
        raise source.error(number, cause) from None


class RowCheck:
    """Finds the rows that are valid, but whose text a slip in the quoting may have changed."""

    def __init__(
        self, source: SourceFile, separator: str, columns: list[Cells], text_place: int
    ) -> None:
        self._separator, self._size = separator, len(columns)
        self._lines: list[str] = []
        # In prose a space follows a comma, and in some tables too.
        spaced = share(self._has_spaced_separator, (line for _, line in source.sample))
        self._is_tight = separator != "\t" and spaced <= 0.5
        self._short_places = [
            place
            for place, cells in enumerate(columns)
            if place > text_place and share(lambda cell: " " not in cell, cells) > 0.6
        ]

    def watch(self, lines: Iterable[Line]) -> Iterator[Line]:
        for entry in lines:
            if entry[1].strip():
                self._lines.append(entry[1])
            yield entry

    def take_lines(self) -> str:
        """Those that were read since the last call: one row, as it was written."""
        written, self._lines = "\n".join(self._lines), []
        return written

    def _has_spaced_separator(self, written: str) -> bool:
        mark = self._separator + " "
        return mark in written and mark in QUOTED.sub('""', written).rstrip()

    def doubt(self, cells: list[str], written: str) -> str | None:
        if self._size == 1:
            return None
        if len(cells) < self._size:
            return "it has too few cells. A text with a line break needs quotes"
        has_phrase = any(cells[place].count(" ") > 2 for place in self._short_places)
        if has_phrase or (self._is_tight and self._has_spaced_separator(written)):
            return f"its text may be cut short. A text with {self._separator!r} needs quotes"
        if "\n" in written and all(map(self._is_row, written.split("\n"))):
            return "each of its lines could be a row. Is a quotation mark not closed?"
        return None

    def _is_row(self, line: str) -> bool:
        return line.count(self._separator) - line.count(self._separator + " ") >= self._size - 1
