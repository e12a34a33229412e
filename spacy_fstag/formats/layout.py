"""Telling from a file's first lines whether it is CoNLL-U or two columns, and how it was saved."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

Lines = Iterable[tuple[int, str]]

CONLLU_COLUMNS = 10
TOKEN_ID = re.compile(r"[0-9]{1,9}(?:[-.][0-9]{1,9})?")
MAX_TITLE_LINES = 3

_SAMPLE_LINES = 400
_SEPARATORS = ("\t", " ", ";", ",", "|")
_SPACES = re.compile(r"[ \t]+")
_WIDE_SPACES = re.compile(r" *\t[ \t]*| {2,}")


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
        if self.quoted:
            fields = _split_quoted(line, self.separator)
        else:
            fields = line.strip(" ").split("\t")
        fields = [field.strip(" \t") for field in fields]
        while fields and not fields[-1]:
            fields.pop()
        if self.quoted or len(fields) == self.columns:
            return fields
        if self.separator == "\t" and not self.is_conllu and line.rstrip(" ").endswith("\t"):
            return fields
        # Spaces for tabs. A word may hold one space, so wider gaps are tried first.
        for gaps in (_WIDE_SPACES, _SPACES):
            spaced = gaps.split(line.strip(" \t"), self.columns)
            if len(spaced) == self.columns:
                return spaced
        return fields if len(fields) != 1 else _SPACES.split(fields[0])


def sniff_layout(lines: Lines) -> tuple[Layout | None, Iterator[tuple[int, str]]]:
    """The layout that most of the first lines fit, if any, and all the lines again."""
    lines = iter(lines)
    head = list(islice(lines, _SAMPLE_LINES))
    sample = [line for _, line in head if line.strip("\t ;,|") and not line.startswith("#")]
    return _best_layout(sample), chain(head, lines)


def _best_layout(sample: list[str]) -> Layout | None:
    if not sample:
        return Layout(2)
    all_quoted = sum(line[0] == '"' != line[1:2] and '"\t' in line[2:] for line in sample)
    best, best_fit = None, 0
    for columns in (CONLLU_COLUMNS, 2):
        for separator in _SEPARATORS:
            quoted = separator in ";,|" or (separator == "\t" and all_quoted * 2 > len(sample))
            layout = Layout(columns, separator, quoted)
            fit = sum(separator in line and _fits(layout, line) for line in sample)
            if fit > best_fit:
                best, best_fit = layout, fit
            if best_fit * 10 > len(sample) * 9:
                return best
    return best if best_fit * 2 >= len(sample) - MAX_TITLE_LINES else None


def _fits(layout: Layout, line: str) -> bool:
    fields = layout.split(line)
    if layout.is_conllu:
        # Short rows count too, so that a damaged file is reported as the CoNLL-U that it is.
        wide = len(fields) == CONLLU_COLUMNS or (len(fields) > 3 and layout.separator == "\t")
        return wide and TOKEN_ID.fullmatch(fields[0]) is not None
    return len(fields) == 2 or (len(fields) == 1 and layout.separator == "\t")


def _split_quoted(line: str, separator: str) -> list[str]:
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            pass  # A bare quotation mark is a word.
    return line.split(separator)
