"""Lists of words with their counts or their ranks."""

import math
import re
from collections.abc import Iterable
from itertools import chain, islice, pairwise
from operator import itemgetter
from typing import NamedTuple

from ...errors import FormatError
from ..cells import Row
from ..text import StrPath, display_name
from .table import COUNT_LIST, TITLE_ADVICE, read_table

_RANKS = {"rank", "ranks", "ranking", "frequencyrank", "freqrank", "wordrank"}
_HEADINGS = {
    "rank": _RANKS | {"position", "index", "id"},
    "word": {"word", "words", "form", "wordform", "token", "term", "type"},
    "count": {"count", "counts", "frequency", "freq", "n", "occurrences", "total"},
}
# A line that spaces cut into another number of cells than the rows have is a title.
_KIND = COUNT_LIST._replace(
    is_title=lambda rows: 1 < len(rows[0][1]) != len(rows[-1][1]) or COUNT_LIST.is_title(rows),
    is_ragged=False,
)
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,' \u00a0\u202f]*(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"\+?[1-9][0-9]{0,2}(?:([.,])[0-9]{3})(?:\1[0-9]{3})*")
_GROUP_MARKS = str.maketrans("", "", "' \u00a0\u202f")
_MAX_COUNT = 1e18
_FEW_ROWS = 20
_MAX_RANK_GAP = 3  # on average, in a list that words were taken out of
_ALPHABETICAL = 0.9  # of neighbours; the order of letters differs between languages


class _ListShape(NamedTuple):
    word: int
    number: int | None = None  # the column of counts or, failing that, of ranks
    holds: str | None = None  # "count" or "rank", if that is known
    width: int | None = None  # the cells of a row, unless a header allows any


def read_frequency_list(path: StrPath) -> dict[str, float]:
    """Words with their counts, in either order; repeated words add up.

    In a list of bare words, each row counts once. Ranks become counts by Zipf's law.
    """
    name = display_name(path)
    table = read_table(path, _HEADINGS, _KIND)
    head = list(islice(table.rows, 200))
    if not head:
        raise FormatError(name, None, "has no words")
    if table.columns:
        shape = _named_shape(table.columns)
    elif all(len(cells) == 1 for _, cells in head):
        shape = _ListShape(0)
    else:
        shape = _guess_shape(head)
    entries = _read_entries(chain(head, table.rows), shape, name)
    if shape.holds == "rank" or (shape.holds is None and _are_ranks(entries)):
        entries = _counts_of_ranks(entries)
    counts: dict[str, float] = {}
    for word, count in entries:
        counts[word] = counts.get(word, 0.0) + count
    return counts


def _read_entries(rows: Iterable[Row], shape: _ListShape, name: str) -> list[tuple[str, float]]:
    entries: list[tuple[str, float]] = []
    marked: list[tuple[int, int, str]] = []  # line, entry, a number with a point or a comma
    for number, cells in rows:
        if shape.number is None:
            word, text = " ".join(cells), "1"
        elif len(cells) > max(shape.word, shape.number) and shape.width in (None, len(cells)):
            word, text = cells[shape.word], cells[shape.number].rstrip(".)")
        else:
            cause = f"expected a word and its count, found {len(cells)} cell(s): {cells[:4]!r:.80}"
            may_be_title = len(cells) == 1 and not entries
            advice = TITLE_ADVICE if may_be_title else ". A header can name the two columns"
            raise FormatError(name, number, cause + advice)
        if not word:
            raise FormatError(name, number, "the word is empty")
        if not _NUMBER.fullmatch(text):
            cause = f"the {shape.holds or 'count'} {text[:40]!r} is not a number"
            raise FormatError(name, number, cause)
        if "." in text or "," in text:
            marked.append((number, len(entries), text.translate(_GROUP_MARKS)))
            text = "0"
        entries.append((word, _to_count(text, name, number)))
    decimal = _decimal_mark(marked, any(count for _, count in entries), name)
    for number, place, text in marked:
        whole, mark, fraction = text.rpartition(decimal) if decimal in text else (text, "", "")
        if _GROUPED.fullmatch(whole) and decimal not in whole:
            whole = whole.replace(",", "").replace(".", "")
        elif not whole.lstrip("+-").isdigit():
            raise FormatError(name, number, f"the count {text[:40]!r} is not a number")
        count = _to_count(f"{whole}.{fraction}" if mark else whole, name, number)
        entries[place] = entries[place][0], count
    return entries


def _are_ranks(entries: list[tuple[str, float]]) -> bool:
    """Counts have many ties and wide gaps; ranks are whole numbers with few of either."""
    numbers = [number for _, number in entries]
    ordered = sorted(numbers)
    if len(numbers) < _FEW_ROWS:
        first = ordered[0]
        return (
            len(numbers) > 2 and first <= 1 and numbers == [first + i for i in range(len(numbers))]
        )
    return (
        all(number.is_integer() for number in numbers)
        and numbers != ordered[::-1]
        and 2 * len(set(numbers)) > len(numbers)
        and ordered[-1] - ordered[0] < _MAX_RANK_GAP * len(numbers)
    )


def _counts_of_ranks(entries: list[tuple[str, float]]) -> list[tuple[str, float]]:
    """The last word counts once. The numbers of an alphabetical list say nothing."""
    words = [word for word, _ in sorted(entries, key=itemgetter(1))]
    in_order = sum(a.casefold() <= b.casefold() for a, b in pairwise(words))
    if len(words) >= _FEW_ROWS and in_order > _ALPHABETICAL * len(words):
        return [(word, 1.0) for word in dict.fromkeys(words)]
    shift = float(min(rank for _, rank in entries) < 1)
    last = max(rank for _, rank in entries) + shift
    return [(word, last / (rank + shift)) for word, rank in entries]


def _named_shape(columns: dict[str, int]) -> _ListShape:
    holds = "count" if "count" in columns else "rank"
    unnamed = min({0, 1, 2}.difference(columns.values()), default=0)
    return _ListShape(columns.get("word", unnamed), columns[holds], holds)


def _guess_shape(head: list[Row]) -> _ListShape:
    def numbers(place: int) -> int:
        return sum(bool(_NUMBER.fullmatch(cells[place].rstrip(".)"))) for _, cells in head)

    first, last = numbers(0), numbers(-1)
    # A rank, a word and its count.
    if 2 * min(first, last, sum(len(cells) == 3 for _, cells in head)) > len(head):
        return _ListShape(1, 2, "count", 3)
    return _ListShape(1, 0, width=2) if first > last else _ListShape(0, 1, width=2)


def _decimal_mark(marked: list[tuple[int, int, str]], has_whole_counts: bool, name: str) -> str:
    """Which of "." and "," starts a fraction in this file; the other groups thousands."""
    for _, _, text in marked:
        if not _GROUPED.fullmatch(text):
            return "." if text.rfind(".") > text.rfind(",") else ","
    if not marked:
        return "."
    number, _, text = marked[0]
    group = "." if "." in text else ","
    if not has_whole_counts and all(text.count(group) < 2 for _, _, text in marked):
        cause = f"{text!r} may be a fraction or thousands; write counts without group marks"
        raise FormatError(name, number, cause)
    return "," if group == "." else "."


def _to_count(text: str, name: str, number: int) -> float:
    try:
        count = float(text.translate(_GROUP_MARKS))
    except ValueError:
        count = math.nan
    if not 0 <= count <= _MAX_COUNT:
        raise FormatError(name, number, f"the count {text[:40]!r} is not between 0 and 10^18")
    return count
