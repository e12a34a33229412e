"""Telling from a file's first lines whether it is CoNLL-U or two columns, and how it was saved."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from ..text import Chunks, lines_of

CONLLU_COLUMNS = 10
TOKEN_ID = re.compile(r"[0-9]{1,9}(?:[-.][0-9]{1,9})?")
MAX_TITLE_LINES = 3

_SAMPLE_LINES = 200
_SAMPLE_WIDTH = 200_000
_SAMPLE_CHARACTERS = 1 << 22
_SEPARATORS = ("\t", " ", ";", ",", "|")
_SPACES = re.compile(r"[ \t]+")
_WIDE_SPACES = re.compile(r"[ \t]{2,}|\t")
_QUOTED_QUOTE = '"' * 4
# Among tabs, spreadsheets quote only the cells that hold a quotation mark or a comma.
_SPREADSHEET_CELL = re.compile(r'(?<![^\t])"[^\t",]*(?:""|,)(?:[^\t"]|"")*"(?![^\t])')


@dataclass(frozen=True, slots=True)
class Layout:
    columns: int
    separator: str = "\t"
    quoted: bool = False

    @property
    def is_conllu(self) -> bool:
        return self.columns == CONLLU_COLUMNS

    def split(self, line: str) -> list[str]:
        """The fields of a line, without padding or empty fields at its end."""
        quoted = self.quoted or (self.columns == 2 and _SPREADSHEET_CELL.search(line) is not None)
        fields = _split_quoted(line, self.separator) if quoted else line.split("\t")
        fields = [field.strip(" \t") for field in fields]
        while fields and not fields[-1]:
            fields.pop()
        if quoted or not fields or len(fields) == self.columns:
            return fields
        if self.separator == "\t" and self.columns == 2 and line.rstrip(" ").endswith("\t"):
            return fields
        # Spaces for tabs. A word may hold one space, so wider gaps are tried first.
        for gaps in (_WIDE_SPACES, _SPACES):
            spaced = gaps.split(line.strip(" \t"), self.columns)
            if len(spaced) == self.columns:
                return spaced
        return fields if len(fields) > 1 else _SPACES.split(fields[0], 99)


def peek_lines(chunks: Chunks) -> tuple[list[tuple[int, str]], Iterator[tuple[int, str]]]:
    """The first numbered lines that are neither blank nor comments, and all the chunks again."""
    chunks = iter(chunks)
    head: list[tuple[int, str]] = []
    sample: list[tuple[int, str]] = []
    size = 0
    for chunk in chunks:
        head.append(chunk)
        size += len(chunk[1])
        lines = lines_of([chunk])
        rows = (item for item in lines if item[1].strip("\t ;,|") and item[1][0] != "#")
        sample += islice(rows, _SAMPLE_LINES - len(sample))
        if len(sample) == _SAMPLE_LINES or size > _SAMPLE_CHARACTERS:
            break
    return sample, chain(head, chunks)


def sniff_layout(lines: list[tuple[int, str]]) -> Layout | None:
    """The layout that most of the lines from `peek_lines` fit, if any."""
    sample = [line[:_SAMPLE_WIDTH] for _, line in lines]
    if not sample:
        return Layout(2)
    best, best_fit = None, 0
    for columns in (CONLLU_COLUMNS, 2):
        for separator in _SEPARATORS:
            quoted = _has_quoted_cells(sample) if separator == "\t" else separator != " "
            layout = Layout(columns, separator, quoted)
            fit = sum(separator in line and _fits(layout, line) for line in sample)
            if fit > best_fit:
                best, best_fit = layout, fit
            if best_fit * 2 > len(sample):
                return best
    return best if best_fit >= len(sample) - MAX_TITLE_LINES else None


def _has_quoted_cells(sample: list[str]) -> bool:
    """Whether a spreadsheet saved these tabs. Elsewhere quotation marks are part of the word."""
    cells = [line.split("\t") for line in sample]
    quoted = sum(len(row[0]) > 2 and row[0][0] == row[0][-1] == '"' for row in cells)
    return quoted * 2 > len(sample) or any(_QUOTED_QUOTE in row for row in cells)


def _fits(layout: Layout, line: str) -> bool:
    fields = layout.split(line)
    if layout.is_conllu:
        # Short rows count too, so that a damaged file is reported as the CoNLL-U that it is.
        wide = len(fields) == CONLLU_COLUMNS or (len(fields) > 3 and layout.separator == "\t")
        return wide and TOKEN_ID.fullmatch(fields[0]) is not None
    if len(fields) == 1:
        return layout.separator == "\t"
    # Prose has commas too, but a tag has no spaces.
    return len(fields) == 2 and " " not in fields[1]


def _split_quoted(line: str, separator: str) -> list[str]:
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            pass  # A bare quotation mark is a word.
    return line.split(separator)
