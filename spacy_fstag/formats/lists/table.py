"""Delimited lists, as editors, scripts and spreadsheets save them."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise

from ...errors import FormatError
from ..text import StrPath, display_name, read_lines

Row = tuple[int, list[str]]  # line number, cells

TITLE_ADVICE = ". If that line is a title, put # before it or a blank line after it"

_SAMPLE_LINES = 200
_MIN_TITLE_WORDS = 4
_MAX_TITLE_ROWS = 10
_QUOTED = re.compile(r'"(?:[^"]|"")+"')
_SPACES = re.compile(r"[ \t]+")

_EITHER_SIDE = {
    "tag",
    "tags",
    "label",
    "xpos",
    "upos",
    "pos",
    "treebank",
    "corpus",
    "model",
    "grammar",
}
_MAPPING_HEADINGS = {
    "from": {"from", "source", "old", "input", "analyser", "analyzer", "analysis", "reading"},
    "to": {"to", "target", "new", "output"},
    "first": _EITHER_SIDE,
    "second": _EITHER_SIDE,
}


@dataclass
class ListRows:
    """The rows under the title and the header, and the places of the columns that it names."""

    rows: Iterator[Row]
    columns: dict[str, int]
    header: list[str] = field(default_factory=list)


def read_rows(
    path: StrPath, *, phrases: bool = False, encoding: str | None = None
) -> Iterator[Row]:
    """Yield the rows that are not blank, cut at tabs, semicolons, commas or spaces.

    Cells lose their quotes and surrounding spaces, and a row its empty cells at the end.
    A line that starts with "#" and has one cell is a comment. With `phrases`, spaces in the
    first cells do not speak against a semicolon or a comma.
    """
    lines = (entry for entry in read_lines(path, encoding=encoding) if entry[1].strip())
    sample = list(islice(lines, _SAMPLE_LINES))
    split = _choose_splitter([line for _, line in sample], phrases)
    for number, line in chain(sample, lines):
        cells = split(line)
        while cells and not cells[-1]:
            cells.pop()
        if cells and not _is_comment(line, cells, split):
            yield number, cells


def read_table(
    path: StrPath,
    headings: Mapping[str, Collection[str]],
    *,
    phrases: bool = False,
    encoding: str | None = None,
) -> ListRows:
    """Read rows without the title and the header.

    `headings` gives, for each column that the caller knows, its names in lower case.
    """
    rows = read_rows(path, phrases=phrases, encoding=encoding)
    head = list(islice(rows, _SAMPLE_LINES))
    for index, (_, cells) in enumerate(head[:_MAX_TITLE_ROWS]):
        if columns := _named_columns(cells, headings):
            # A row of data can look like a header, but a header never follows data.
            if any(len(earlier) == len(cells) > 2 for _, earlier in head[:index]) or (
                index and len(cells) == len(head[index - 1][1]) == len(head[max(index - 2, 0)][1])
            ):
                break
            _name_titles(path, head[:index])
            return ListRows(chain(head[index + 1 :], rows), columns, cells)
    titles = _count_titles(head)
    _name_titles(path, head[:titles])
    return ListRows(chain(head[titles:], rows), {})


def _name_titles(path: StrPath, titles: list[Row]) -> None:
    if titles:
        number, cells = titles[0]
        cause = f"{cells[0]!r:.60} is taken for a title, and {len(titles)} line(s) are skipped"
        warnings.warn(str(FormatError(display_name(path), number, cause)), stacklevel=3)


def _count_titles(head: list[Row]) -> int:
    """The first rows of one cell, as far as they cannot be rows that have lost a cell."""
    lone = next((index for index, (_, cells) in enumerate(head) if len(cells) > 1), 0)
    body = head[lone:]
    if not 0 < lone <= _MAX_TITLE_ROWS or 2 * sum(len(cells) > 1 for _, cells in body) <= len(body):
        return 0
    gaps = [after - before - 1 for (before, _), (after, _) in pairwise(head)]
    usual_gap = min(gaps[lone:], default=0)
    longest = max(_MIN_TITLE_WORDS - 1, *(len(" ".join(cells).split()) for _, cells in body))
    titles = 0
    for index, (_, [cell]) in enumerate(head[:lone]):
        if gaps[index] > usual_gap or (index == titles and len(cell.split()) > longest):
            titles = index + 1
    return titles


def read_tag_mapping(path: StrPath, encoding: str | None = None) -> list[tuple[str, str]]:
    """The distinct pairs of a two-column table; a tag may stand in several of them."""
    table = read_table(path, _MAPPING_HEADINGS, phrases=True, encoding=encoding)
    neutral = (table.columns[key] for key in ("first", "second") if key in table.columns)
    places = [
        table.columns[key] if key in table.columns else next(neutral, 0) for key in ("from", "to")
    ]
    pairs: dict[tuple[str, str], None] = {}
    for number, cells in table.rows:
        if table.columns:
            cells = [cells[place] for place in places if place < len(cells)]
        if len(cells) != 2 or not all(cells):
            cause = f"expected a tag and what it maps to, found {_describe(cells)}"
            cause += TITLE_ADVICE * (not pairs and len(cells) == 1)
            raise FormatError(display_name(path), number, cause)
        pairs[cells[0], cells[1]] = None
    if not pairs:
        raise FormatError(display_name(path), None, "has no rows")
    return list(pairs)


def _describe(cells: list[str]) -> str:
    return " and ".join(repr(cell[:40]) for cell in cells[:5])


def _named_columns(cells: list[str], headings: Mapping[str, Collection[str]]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for place, cell in enumerate(cells[:100]):
        words = re.findall(r"[^\W_]+", cell[:100].lower())
        for candidate in ["".join(words), *words]:
            free = (key for key in headings if key not in columns and candidate in headings[key])
            if key := next(free, None):
                columns[key] = place
                break
    # "form, form, NOUN" and "tag, tag, NN" are entries of an English list.
    repeats = len({cell.lower() for cell in cells}) < len(cells)
    return columns if len(columns) >= 2 and not repeats else {}


def _is_comment(line: str, cells: list[str], split: Callable[[str], list[str]]) -> bool:
    if line[0] != "#" or cells == ["#"]:
        return False
    return len(cells) == 1 or (split is _split_at_spaces and len(cells) > 3)


def _choose_splitter(lines: list[str], phrases: bool) -> Callable[[str], list[str]]:
    lines = [line for line in lines if not line.startswith("# ")] or lines
    for separator in "\t;,":
        split = _splitter(separator)
        rows = [cells for cells in map(split, lines) if len(cells) > 1]
        # Titles stand at the top, so the last line of a short file has the separator.
        enough = 2 * len(rows) >= len(lines) or len(lines) - len(rows) <= _MAX_TITLE_ROWS // 2
        if not rows or not enough or (2 * len(rows) < len(lines) and separator not in lines[-1]):
            continue
        # In "the 1,234" and "cats cat N;PL" the mark lies inside a later cell.
        if phrases and len(rows) >= len(lines) - 1:
            return split
        if separator == "\t" or 2 * sum(" " in cells[0] for cells in rows) <= len(rows):
            return split
    widths = Counter(len(_split_at_spaces(line)) > 1 for line in lines)
    return _split_at_spaces if widths[True] >= widths[False] else _splitter("\t")


def _split_at_spaces(line: str) -> list[str]:
    return _SPACES.split(line.strip(" \t"))


def _splitter(separator: str) -> Callable[[str], list[str]]:
    # A quotation mark is also a word, so only a well-formed quoted cell is taken as one.
    cell = re.compile(rf'(?:^|{separator})( *"(?:[^"]|"")*" *(?={separator}|$)|[^{separator}]*)')

    def split(line: str) -> list[str]:
        if '"' not in line:
            return [text.strip() for text in line.split(separator)]
        plain = line.split(separator)
        if separator != "\t" and plain[:2] != ['"', '"']:
            plain = cell.findall(" " + line)
        return [_unquote(text.strip(), separator) for text in plain]

    return split


def _unquote(text: str, separator: str) -> str:
    if text == '""' and separator != "\t":
        return ""
    return text[1:-1].replace('""', '"').strip() if _QUOTED.fullmatch(text) else text
