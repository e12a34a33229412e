"""Lists of word n-grams with their counts."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice

from ...errors import FormatError
from ..text import StrPath, display_name, read_lines

MAX_ORDER = 3

_COUNT = re.compile(
    r"[0-9]{1,18}(?:[.,]0{1,2})?"
    r"|[1-9][0-9]{0,2}([,.' \u00a0\u202f])[0-9]{3}(?:\1[0-9]{3}){0,4}"
)
_NOT_DIGITS = re.compile(r"[.,]0{1,2}$|\D")
_HEADING = re.compile(r"[^\W\d]{1,40}(?:[ (]{1,2}[^\W\d]{1,40}\)?){0,3}")
_NO_NUMBERS = {"nan", "inf", "infinity", "na", "null", "none"}
_SAMPLE_LINES = 200
_MAX_TITLE_ROWS = 5
# A separator, and the end of the row at which the count stands; the likeliest first.
_LAYOUTS = [(separator, end) for end in (-1, 0) for separator in "\t ;,"]


def read_ngram_counts(path: StrPath) -> Iterator[tuple[list[str], int]]:
    """One to three words a row, with a whole count after them or, as `uniq -c` has it, before."""
    name = display_name(path)
    lines = (entry for entry in read_lines(path) if entry[1].strip(" \t;,"))
    head = list(islice(lines, _SAMPLE_LINES))

    def fitting(layout: tuple[str, int]) -> list[bool]:
        rows = (_cut(line, *layout) for _, line in head)
        return [bool(words and _COUNT.fullmatch(count)) for words, count in rows]

    layout = max(_LAYOUTS, key=lambda layout: sum(fitting(layout)))
    if not any(fits := fitting(layout)):
        cause = "has no n-grams with counts: a row is words and a whole number, and nothing else"
        raise FormatError(name, head[0][0] if head else None, cause)
    titles = min(fits.index(True), _MAX_TITLE_ROWS)
    # Under a header there is only data, however broken.
    headers = [i for i in range(titles) if _is_header(*_cut(head[i][1], *layout))]
    if headers:
        titles = headers[-1] + 1
    elif any(_cut(line, *layout)[0] for _, line in head[:titles]):
        titles = 0
    for number, line in chain(head[titles:], lines):
        words, count = _cut(line, *layout)
        if not _COUNT.fullmatch(count):
            raise FormatError(name, number, f"the count {count[:40]!r} is not a whole number")
        if not 1 <= len(words) <= MAX_ORDER:
            cause = f"expected 1 to {MAX_ORDER} words and a count, found {len(words)} words"
            raise FormatError(name, number, cause)
        yield words, int(count if count.isdigit() else _NOT_DIGITS.sub("", count))


def _is_header(words: list[str], count: str) -> bool:
    return bool(words and _HEADING.fullmatch(count)) and count.lower() not in _NO_NUMBERS


def _cut(line: str, separator: str, end: int) -> tuple[list[str], str]:
    """The words of a row, and the cell at one end of it."""
    cells = line.split(None if separator == " " else separator)
    if separator != " " and '"' in line:
        try:
            quoted = next(csv.reader([line], delimiter=separator, strict=True))
        except csv.Error:
            pass  # the quotation mark is a word
        else:
            cells = quoted
    cells = [text for text in map(str.strip, cells) if text] or [""]
    count = cells.pop(end)
    return " ".join(cells).split(), count
