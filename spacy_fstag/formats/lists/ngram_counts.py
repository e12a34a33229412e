"""Lists of word n-grams with their counts."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from ...errors import FormatError
from ..text import StrPath, display_name
from .table import COUNT_LIST, read_table

MAX_ORDER = 3

_COUNT = re.compile(
    r"[0-9]{1,18}(?:[.,]0{1,2})?"
    r"|[1-9][0-9]{0,2}([,.' \u00a0\u202f])[0-9]{3}(?:\1[0-9]{3}){0,4}"
)
_NOT_DIGITS = re.compile(r"[.,]0{1,2}$|\D")
_SAMPLE_ROWS = 200


def read_ngram_counts(path: StrPath) -> Iterator[tuple[list[str], int]]:
    """One to three words a row, with a whole count after them or, as `uniq -c` has it, before."""
    name = display_name(path)
    kind = COUNT_LIST._replace(
        is_row=_has_count, is_title=lambda rows: len(rows[0][1]) == 1, has_phrases=True
    )
    rows = read_table(path, {}, kind).rows
    head = list(islice(rows, _SAMPLE_ROWS))
    if not any(_has_count(cells) for _, cells in head):
        cause = "has no n-grams with counts: a row is words and a whole number, and nothing else"
        raise FormatError(name, head[0][0] if head else None, cause)
    end = max((-1, 0), key=lambda end: sum(bool(_COUNT.fullmatch(row[end])) for _, row in head))
    for number, cells in chain(head, rows):
        count = cells.pop(end)
        words = " ".join(cells).split()
        if not _COUNT.fullmatch(count):
            raise FormatError(name, number, f"the count {count[:40]!r} is not a whole number")
        if not 1 <= len(words) <= MAX_ORDER:
            cause = f"expected 1 to {MAX_ORDER} words and a count, found {len(words)} words"
            raise FormatError(name, number, cause)
        yield words, int(count if count.isdigit() else _NOT_DIGITS.sub("", count))


def _has_count(cells: list[str]) -> bool:
    return len(cells) > 1 and any(map(_COUNT.fullmatch, (cells[0], cells[-1])))
