"""Cutting the lines of a table into cells. Every reader of a table or a list does it here."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import Enum
from typing import Any, NamedTuple

from ..errors import FormatError
from .text import MAX_LINE_LENGTH

Line = tuple[int, str]  # its number, and its text
Row = tuple[int, list[str]]  # the number of its first line, and its cells

QUOTED_CELL = re.compile(r'"(?:[^"]|"")*"')

_SPACES = re.compile(r"[ \t]+")
_WIDE_SPACES = re.compile(r"[ \t]{2,}|\t")
_SPREADSHEET_CELL = re.compile(r'(?<![^\t])"[^\t",]*(?:""|,)(?:[^\t"]|"")*"(?![^\t])')
_PADDED_QUOTE = re.compile(r'" +(?=[\t;,|]|$)')


class Quoting(Enum):
    NONE = "quotation marks are part of the words"
    SOME = "as spreadsheets do among tabs: the cells that hold a quotation mark or a comma"
    ANY = "as in CSV"


class Dialect(NamedTuple):
    """How a table was saved. The separator " " stands for any run of spaces and tabs."""

    separator: str = "\t"
    quoting: Quoting = Quoting.NONE

    def cut(self, line: str) -> list[str]:
        """All the cells of a line, with their padding."""
        if self.separator == " ":
            return _SPACES.split(line.strip(" \t"))
        if '"' in line and self._is_quoted(line):
            for text in (line, _PADDED_QUOTE.sub('"', line)):
                # Where the line is no valid CSV, the quotation mark is a word.
                with suppress(csv.Error):
                    return next(self._reader([text]))
        return line.split(self.separator)

    def split(self, line: str, padding: str | None = None) -> list[str]:
        """The cells without `padding`, by default whitespace, and without empty ones at the end."""
        cells = [cell.strip(padding) for cell in self.cut(line)]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def split_to(self, line: str, width: int) -> list[str]:
        """As `split`, but spaces may stand for tabs if that gives a row of `width` cells."""
        cells = self.split(line, " \t")  # A no-break space can be a word.
        if len(cells) in (0, width) or self.separator not in "\t " or self._is_quoted(line):
            return cells
        tabs = line.count("\t") if self.separator == "\t" else 0
        if tabs == width - 1 or (tabs and width == 2 and line.rstrip(" ").endswith("\t")):
            return cells  # The last cells are empty.
        # A word may hold one space, so wider gaps are tried first.
        for gaps in (_WIDE_SPACES, _SPACES):
            if len(spaced := gaps.split(line.strip(" \t"), width)) == width:
                return spaced
        return cells if len(cells) > 1 else _SPACES.split(cells[0], 99)

    def text_rows(self, lines: Iterable[Line], name: str) -> Iterator[Row]:
        """The rows of a file, if quoted cells may have line breaks. Empty cells at the end stay."""
        rows: Iterable[Row] = ((number, line.split(self.separator)) for number, line in lines)
        for number, cells in self._csv_rows(lines, name) if self.quoting is Quoting.ANY else rows:
            if any(cells := [cell.strip() for cell in cells]):
                yield number, cells

    def _csv_rows(self, lines: Iterable[Line], name: str) -> Iterator[Row]:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))
        reader, number = self._reader(line + "\n" for _, line in lines), 1
        try:
            for cells in reader:
                yield number, cells
                number = reader.line_num + 1
        except csv.Error as error:
            cause = "a quoted cell is not closed, or has a quotation mark that is not doubled"
            raise FormatError(name, number, f"{cause} ({error})") from None

    def _reader(self, lines: Iterable[str]) -> Any:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)

    def _is_quoted(self, line: str) -> bool:
        if self.quoting is Quoting.SOME:
            return _SPREADSHEET_CELL.search(line) is not None
        return self.quoting is Quoting.ANY
