"""Delimited lists, as editors, scripts and spreadsheets save them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from ...errors import FormatError
from ..cells import Dialect, Line, Quoting, Row
from ..corpus.source import SourceFile
from ..sniffer import TableKind, plain_layout, sniff
from ..text import StrPath, display_name

TITLE_ADVICE = ". If that line is a title, put # before it or a blank line after it"

_MIN_TITLE_WORDS = 4
_MAX_TITLE_ROWS = 10
_WORDS = re.compile(r"[^\W\d](?:[^\W\d]|[ ()/.-])*")
_NO_NUMBERS = {"nan", "inf", "infinity", "na", "n/a", "null", "none"}

_TAG_HEADINGS = {"tag", "tags", "label", "xpos", "upos", "pos"}
_EITHER_SIDE = _TAG_HEADINGS | {"treebank", "corpus", "model", "grammar"}
_MAPPING_HEADINGS = {
    "from": {"from", "source", "old", "input", "analyser", "analyzer", "analysis", "reading"},
    "to": {"to", "target", "new", "output"},
    "first": _EITHER_SIDE,
    "second": _EITHER_SIDE,
}


class ListRows(NamedTuple):
    """The rows under the title and the header, and the places of the columns that it names."""

    rows: Iterator[Row]
    columns: dict[str, int]
    header: list[str]


def _rows(dialect: Dialect, lines: Iterable[Line]) -> Iterator[Row]:
    """A line that starts with "#" is a comment if it has one cell, or many between spaces."""
    for number, line in lines:
        if cells := dialect.split(line):
            is_remark = len(cells) == 1 or (len(cells) > 3 and dialect.separator == " ")
            if line[0] != "#" or cells == ["#"] or not is_remark:
                yield number, cells


def _is_title(rows: list[Row]) -> bool:
    """A shorter line might be an entry that has lost a cell."""
    words = [len(" ".join(cells).split()) for _, cells in rows]
    longest = max((n for n, row in zip(words, rows, strict=True) if len(row[1]) > 1), default=0)
    return words[0] >= _MIN_TITLE_WORDS and words[0] > longest


def _heads_numbers(rows: list[Row]) -> bool:
    """Whether the first row has words where most rows have a number, at either end."""
    return any(
        _WORDS.fullmatch(heading := rows[0][1][end][:100])
        and heading.lower() not in _NO_NUMBERS
        and 2 * sum(len(x) > 1 and x[end][:1].isdigit() for _, x in rows) >= len(rows) - 1 > 0
        and not rows[0][1][-1 - end].isdigit()
        for end in (0, -1)
    )


WORD_LIST = TableKind(
    _rows,
    is_title=_is_title,
    separators="\t;, ",
    max_titles=_MAX_TITLE_ROWS,
    has_phrases=False,
    is_ragged=True,
)
PHRASE_LIST = WORD_LIST._replace(has_phrases=True)
# Each row has a number, so a first line without one is a header in any language.
COUNT_LIST = WORD_LIST._replace(is_header=_heads_numbers)


def read_table(
    path: StrPath,
    headings: Mapping[str, Collection[str]],
    kind: TableKind = WORD_LIST,
    encoding: str | None = None,
) -> ListRows:
    """`headings` gives, for each column that the caller knows, its names in lower case."""

    def is_header(rows: list[Row]) -> object:
        return _named_columns(rows[0][1], headings) or kind.is_header(rows)

    source = SourceFile(path, encoding)
    layout = next(sniff(source, kind._replace(is_header=is_header)), plain_layout(1, Quoting.ANY))
    header = layout.header[1] if layout.header else []
    columns = _named_columns(header, headings)
    layout.name_skipped(source, header=not columns)
    return ListRows(_rows(layout.dialect, layout.body(source)), columns, header)


def read_tag_mapping(path: StrPath, encoding: str | None = None) -> list[tuple[str, str]]:
    """The distinct pairs of a two-column table; a tag may stand in several of them."""
    table = read_table(path, _MAPPING_HEADINGS, PHRASE_LIST, encoding)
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
            cause += TITLE_ADVICE if not pairs and len(cells) == 1 else ""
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
