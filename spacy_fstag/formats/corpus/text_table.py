"""Reading a table with a text on each row, beside its labels, its number or other columns."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from ..cells import QUOTED_CELL, Dialect, Line, Quoting, Row
from ..sniffer import Layout, TableKind, plain_layout, quoting_among_tabs, sniff
from ..text import lines_of
from .input_block import TAGGED_KEYS, Record
from .places import (
    Cells,
    are_numbers,
    are_texts,
    columns_of,
    has_full_stops,
    heading_key,
    is_long_text,
    share,
)
from .source import AmbiguousFormatError, SourceFile, ends_sentence

TABLE_SUFFIXES = (".csv", ".tsv", ".tab")

_TEXT_HEADING = re.compile(
    r"(full|raw|original)?"
    r"(text|sentence|sent|review|content|body|tweet|comment|message|utterance|document|paragraph"
    r"|phrase|question|answer|abstract|description|headline|title|premise|hypothesis)s?(text|\d)?"
)
_ID_HEADING = re.compile(r"(sent(ence)?|doc(ument)?|text)?(id|idx|index|no|nr|number)")
_OTHER_HEADING = re.compile(
    rf"{_ID_HEADING.pattern}"
    r"|(label|class|category|sentiment|polarity|target|topic|rating|score|author|source|date)s?"
)
_NO_VALUE = re.compile(r"n/?a|nan|null|none|unknown|\W*", re.IGNORECASE)
_ID = re.compile(r"\S*\d\S*")
_MIN_ROWS = 3
_MAX_LABELS = 20
_MAX_COLUMNS = 1000


class TextTable(NamedTuple):
    layout: Layout
    columns: list[Cells]  # of the first rows
    is_certain: bool = False  # whether the other columns cannot be a part of running text

    @property
    def headings(self) -> list[str]:
        return self.layout.header[1] if self.layout.header else [""] * len(self.columns)

    def name_of(self, place: int) -> str:
        return f"{self.headings[place]!r:.40}" if self.headings[place] else str(place + 1)

    def text_places(self) -> list[int]:
        """The columns that may hold the text, as far as the header cannot choose among them."""
        places = [place for place, cells in enumerate(self.columns) if are_texts(cells)]
        keys = list(map(heading_key, self.headings))
        among = places or [x for x, cells in enumerate(self.columns) if not are_numbers(cells)]
        named = [place for place in among if _TEXT_HEADING.fullmatch(keys[place])]
        return [place for place, key in enumerate(keys) if key == "text"][:1] or named or places


def sniff_text_table(source: SourceFile, is_expected: bool = False) -> TextTable | None:
    """`is_expected`: the user has said that the file is one."""
    is_named = is_expected or source.suffix in TABLE_SUFFIXES

    def read(dialect: Dialect, lines: list[Line]) -> Iterator[Row]:
        return (row for row in dialect.text_rows(lines, source.name) if not _is_comment(row[1]))

    is_header = partial(_is_header, source)
    kind = TableKind(read, is_header=is_header, separators="\t;,|", has_line_breaks=True)
    judged = (_judge(source, layout, is_named, is_expected) for layout in sniff(source, kind))
    if tables := [table for table in judged if table]:
        # A separator that only some texts hold gives no header, and few rows.
        return max(tables, key=lambda x: (x.is_certain, bool(x.layout.header), len(x.columns[0])))
    # What remains is a table of one column.
    number, heading = source.sample[0] if source.sample else (0, "")
    has_header = is_named and _is_named(source, heading := heading.strip('"\t '))
    if not (has_header or is_expected):
        return None
    lines = [line for _, line in source.sample[has_header:]]
    is_csv = source.suffix == ".csv" and any(line[0] == '"' for line in lines)
    quoting = quoting_among_tabs(source, "\n".join(line for _, line in source.head), True)
    layout = plain_layout(1, Quoting.ANY if is_csv else quoting)
    header = (number, [heading]) if has_header else None
    return TextTable(layout._replace(header=header), [lines], is_certain=True)


def _judge(
    source: SourceFile, layout: Layout, is_named: bool, is_expected: bool
) -> TextTable | None:
    """The table, unless the file is plainly none with this layout. `is_named`: as by its suffix."""
    separator, header = layout.separator, layout.header
    if separator != "\t" and all("\t" in line.strip() for _, line in source.sample):
        return None
    width = len(header[1]) if header else layout.width
    rows = [cells for _, cells in layout.rows if len(cells) == width]
    # A name or a header makes up for rows that do not fit, and both together for any number.
    allowed = (1 if header else 0.5) if is_named else (0.1 if header else 0)
    if width > _MAX_COLUMNS or len(layout.rows) - len(rows) > allowed * len(layout.rows):
        return None
    if not header:
        if separator != "\t" and _is_named(source, source.sample[0][1].strip('" ')):
            return None  # a single column, with this separator in its texts
        if any(ends_sentence(line) for _, line in layout.titles):
            if not is_named:
                return None
            layout = layout._replace(titles=[])  # They are rows that lack their other cells.
    table = TextTable(layout, columns_of(rows, width))
    places = table.text_places()
    if not (header or sum(map(any, table.columns)) > 1) or not (is_expected or places):
        return None
    # In prose a space follows a comma.
    unquoted = (QUOTED_CELL.sub("", line) for _, line in source.sample)
    counts = [(x.count(separator), x.count(separator + " ")) for x in unquoted]
    is_prose = all(total == spaced for total, spaced in counts)
    has_heading = not is_prose and any(_is_named(source, table.headings[x]) for x in places)
    if header and (is_named or (has_heading and _is_plainly_headed(table))):
        return table._replace(is_certain=True)
    is_cut = not is_prose or (is_expected and min(counts)[0])
    if separator == "\t" or (has_heading and rows) or (is_named and is_cut):
        return table._replace(is_certain=_has_only_labels(table, is_named))
    return None


def _is_plainly_headed(table: TextTable) -> bool:
    """A word such as "title" stands in prose too, so a second heading or the rows must agree."""
    keys = list(map(heading_key, table.headings))
    if "text" in keys or any(map(_OTHER_HEADING.fullmatch, keys)):
        return True
    full = sum(sum(map(bool, cells)) > 1 for _, cells in table.layout.rows)
    return full >= _MIN_ROWS or any(map(are_numbers, table.columns))


def _is_named(source: SourceFile, heading: str) -> bool:
    """Whether this is the heading of a column of texts."""
    is_wanted = heading.lower() == (source.text_column or "").lower() and not heading.isdigit()
    is_usual = _TEXT_HEADING.fullmatch(heading_key(heading)) and not ends_sentence(heading)
    return bool(heading and (is_wanted or is_usual))


def _is_header(source: SourceFile, rows: list[Row]) -> bool | None:
    """Whether the first row is a header. None means that it may be, and is read as a row."""
    first, keys = rows[0][1], list(map(heading_key, rows[0][1]))
    below = columns_of([cells for _, cells in rows[1:] if len(cells) == len(first)], len(first))
    columns = [(heading, cells) for heading, cells in zip(first, below, strict=True) if heading]
    # A row has a number, a label that comes again, or a sentence. A survey's header has questions.
    has_sentence = any(map(ends_sentence, first))
    has_value = any(are_numbers([heading]) or heading in cells for heading, cells in columns)
    if has_value or (has_sentence and "text" not in keys) or not any(first[1:]):
        return False
    # Beside a phrase, "question" may be a label. It is then a heading only above texts.
    has_phrase = any(" " in heading and not _is_named(source, heading) for heading in first)
    is_plain = not has_phrase or not {"text", heading_key(source.text_column or "text")}.isdisjoint(
        keys
    )
    if any(
        _is_named(source, x) and (is_plain or not cells or are_texts(cells)) for x, cells in columns
    ):
        return True
    # Otherwise a header has a name or two above long texts, or above numbers.
    if has_sentence or any(len(heading.split()) > 3 for heading in first):
        return False
    if not any(
        are_numbers(cells) or (len(heading.split()) < 3 and share(is_long_text, cells) > 0.6)
        for heading, cells in columns
    ):
        return False
    # A short text may come first, so some other cell must be no value of its column.
    is_usual = any(map(_OTHER_HEADING.fullmatch, keys))
    is_unlike = any(
        _are_ids(cells) and not _ID.match(heading) and not _NO_VALUE.fullmatch(heading)
        for heading, cells in columns
    )
    return is_usual or is_unlike or None


def _are_ids(cells: Cells) -> bool:
    return share(_ID.fullmatch, (cell[:100] for cell in cells)) == 1


def _has_only_labels(table: TextTable, is_named: bool) -> bool:
    texts = table.text_places()
    is_doubtful = " " in "".join(table.headings) or not all(map(any, table.columns))
    if table.layout.header and not is_named and is_doubtful:
        return False
    if is_named and len(texts) > 1:
        return True
    for place, cells in enumerate(table.columns):
        if place in texts[:1] or not any(cells):
            continue
        is_numbered = (len(cells) > 1 and _are_ids(cells)) or are_numbers(
            x.rstrip("):") for x in cells
        )
        repeats = len(set(cells)) <= min(_MAX_LABELS, len(cells) - 1) and not has_full_stops(cells)
        # The speakers of a play repeat too, but stand first and have capitals.
        is_small = share(str.islower, cells) == 1 and not are_texts(cells)
        is_last = bool(texts) and place > texts[0]
        is_label = repeats and (is_named or (is_small and (is_last or len(cells) > _MAX_LABELS)))
        if not (is_numbered or is_label or (is_named and is_last)):
            return False
    return True


def find_text_place(source: SourceFile, table: TextTable) -> int:
    size, wanted = len(table.columns), source.text_column
    if wanted is None:
        places = table.text_places() or list(range(size))
        if len(places) > 1:
            names = " or ".join(map(table.name_of, places[:10]))
            cause = f"the text may be in column {names}; give --text-column"
            raise AmbiguousFormatError(source.name, None, cause)
        return places[0]
    for headings in (table.headings, [heading.lower() for heading in table.headings]):
        for name in (wanted, wanted.lower()):
            if name and name in headings:
                return headings.index(name)
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= size:
        return int(wanted) - 1
    names = ", ".join(map(table.name_of, range(min(size, 20))))
    raise source.error(None, f"--text-column {wanted!r:.40} is none of its columns: {names}")


def read_text_table(source: SourceFile, table: TextTable) -> Iterator[Record]:
    """A record for each row, with the other cells under their headings."""
    layout, place = table.layout, find_text_place(source, table)
    keys = _record_keys(table, place)
    layout.name_skipped(source, header=not _is_named(source, table.headings[place]))
    if not layout.header and layout.rows and _is_header(source, layout.rows) is None:
        cause = "tagged as a row. If it is a header, give the text's heading as --text-column"
        source.remark(layout.rows[0][0], cause)
    top, titles = layout.top, dict(layout.titles)
    check = _RowCheck(source, table, place)
    lines = check.watch(lines_of(source.chunks()))
    is_first = True
    for number, cells in layout.dialect.text_rows(lines, source.name):
        written = check.take_lines()
        is_row = len(keys) == 1 or (len(cells) > 1 and cells[0] != "sep=")
        if number <= top or (is_first and not is_row and _is_comment(cells)):
            if number != top and number not in titles:
                source.skip(number, written, "comment")
            continue
        is_first = False
        if len(cells) <= place or any(cells[len(keys) :]):
            cause = f"the table has {len(keys)} column(s), and this row has {len(cells)}"
            raise source.error(number, f"{cause}; a text with {layout.separator!r} needs quotes")
        if doubt := check.doubt(cells, written):
            source.remark(number, f"the row fits the others badly: {doubt}")
        yield dict(zip(keys, cells, strict=False))


def _record_keys(table: TextTable, text_place: int) -> list[str]:
    keys: dict[str, None] = {}
    for place, (heading, cells) in enumerate(zip(table.headings, table.columns, strict=True)):
        is_counted = place == 0 and len(set(cells)) == len(cells) and are_numbers(cells)
        is_id = _ID_HEADING.fullmatch(heading_key(heading)) or (is_counted and not heading)
        key = "id" if is_id and "id" not in table.headings and "id" not in keys else heading
        while not key or key in keys or key in TAGGED_KEYS:
            key = f"{key or 'column'}_{place + 1}"
        keys["text" if place == text_place else key] = None
    return list(keys)


def _is_comment(cells: list[str]) -> bool:
    """Excel names the separator in a line such as "sep=;"."""
    return (cells[0].startswith("# ") or cells[0] == "sep=") and not any(cells[1:])


class _RowCheck:
    """Finds the rows that are valid, but whose text a slip in the quoting may have changed."""

    def __init__(self, source: SourceFile, table: TextTable, text_place: int) -> None:
        self._separator, self._size = table.layout.separator, len(table.columns)
        self._lines: list[str] = []
        # In prose a space follows a comma, and in some tables too.
        spaced = share(self._has_spaced_separator, (line for _, line in source.sample))
        self._is_tight = self._separator != "\t" and spaced <= 0.5
        self._short_places = [
            place
            for place, cells in enumerate(table.columns)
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
        return mark in written and mark in QUOTED_CELL.sub('""', written).rstrip()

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
