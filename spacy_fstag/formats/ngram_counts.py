"""Lists of word n-grams with their counts."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from ..errors import FormatError
from .table import read_rows
from .text import StrPath, display_name

MAX_ORDER = 3

_COUNT = re.compile(
    r"[0-9]{1,18}(?:\.0{1,2})?|[1-9][0-9]{0,2}([,.' \u00a0\u202f])[0-9]{3}(?:\1[0-9]{3}){0,4}"
)
_MAX_TITLE_ROWS = 5


def read_ngram_counts(path: StrPath) -> Iterator[tuple[list[str], int]]:
    """One to three words a row, with a whole count after them or, as `uniq -c` has it, before."""
    name = display_name(path)
    rows = read_rows(path)
    head = list(islice(rows, 200))
    first, last = (
        sum(bool(_COUNT.fullmatch(_cut(cells, end)[1])) for _, cells in head) for end in (0, -1)
    )
    end = 0 if first > last else -1
    if not max(first, last):
        raise FormatError(name, head[0][0] if head else None, "has no n-grams with counts")
    titles = 0
    while titles < _MAX_TITLE_ROWS and not _cut(head[titles][1], end)[1][:1].isdigit():
        titles += 1
    for number, cells in chain(head[titles:], rows):
        words, count = _cut(cells, end)
        if not _COUNT.fullmatch(count):
            raise FormatError(name, number, f"the count {count[:40]!r} is not a whole number")
        if not 1 <= len(words) <= MAX_ORDER:
            cause = f"expected 1 to {MAX_ORDER} words and a count, found {len(words)} words"
            raise FormatError(name, number, cause)
        yield words, int(re.sub(r"\.0{1,2}$|\D", "", count))


def _cut(cells: list[str], end: int) -> tuple[list[str], str]:
    """The words of a row, and the cell at one end of it."""
    cells = [cell for cell in cells if cell]
    if len(cells) == 1:
        cells = cells[0].split() or [""]
    count = cells.pop(end)
    return " ".join(cells).split(), count
