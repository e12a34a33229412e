"""Reading a table with a text on each row, beside its labels, its number or other columns."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ...errors import FormatError
from ..lists.table import Row
from ..table_rows import QUOTED, RowCheck, split_rows
from ..text import lines_of
from .batch import Record
from .layout import MAX_TITLE_LINES
from .places import Cells, are_numbers, are_texts, has_full_stops, share
from .source import AmbiguousFormatError, Line, SourceFile, ends_sentence

TABLE_SUFFIXES = (".csv", ".tsv", ".tab")

_TEXT_HEADING = re.compile(
    r"(full|raw|original)?"
    r"(text|sentence|sent|review|content|body|tweet|comment|message|utterance|document|paragraph"
    r"|phrase|question|answer|abstract|description|headline|title|premise|hypothesis)s?(text|\d)?"
)
_ID_HEADING = re.compile(r"(sent(ence)?|doc(ument)?|text)?(id|idx|index|no|nr|number)")
_LABEL_HEADING = re.compile(
    r"(label|class|category|sentiment|polarity|target|topic|rating|score|author|source|date)s?"
)
_NO_VALUE = re.compile(r"n/?a|nan|null|none|unknown|\W*", re.IGNORECASE)
_ID = re.compile(r"\S*\d\S*")
# What tagging writes into a record.
_TAKEN_KEYS = {"text", "words", "spaces", "sent_starts", "tags", "pos", "morphs", "lemmas"}
_TAKEN_KEYS |= {"confidence", "multiword_tokens"}
_MAX_LABELS = 20
_MAX_COLUMNS = 1000


class TextTable(NamedTuple):
    separator: str
    is_quoted: bool
    titles: list[Line]
    header: Row | None
    columns: list[Cells]  # of the first rows
    is_certain: bool = False  # whether the other columns cannot be a part of running text
    doubtful_row: int | None = None  # the line of a first row that might be a header

    @property
    def headings(self) -> list[str]:
        return self.header[1] if self.header else [""] * len(self.columns)

    def name_of(self, place: int) -> str:
        return f"{self.headings[place]!r:.40}" if self.headings[place] else str(place + 1)

    def text_places(self) -> list[int]:
        """The columns that may hold the text, as far as the header cannot choose among them."""
        places = [place for place, cells in enumerate(self.columns) if are_texts(cells)]
        keys = list(map(_key, self.headings))
        among = places or [x for x, cells in enumerate(self.columns) if not are_numbers(cells)]
        named = [place for place in among if _TEXT_HEADING.fullmatch(keys[place])]
        return [place for place, key in enumerate(keys) if key == "text"][:1] or named or places


def sniff_text_table(source: SourceFile, is_expected: bool = False) -> TextTable | None:
    """`is_expected`: the user has said that the file is one."""
    is_named = is_expected or source.suffix in TABLE_SUFFIXES
    tables = [_judge(source, separator, is_named, is_expected) for separator in "\t;,|"]
    if any(tables):
        # A separator that only some texts hold gives no header, and few rows.
        return max(
            filter(None, tables), key=lambda x: (x.is_certain, bool(x.header), len(x.columns[0]))
        )
    first = source.sample[0] if source.sample else (0, "")
    has_header = _is_named(source, first[1].strip('"\t ')) and is_named
    if has_header or is_expected:
        header = (first[0], [first[1].strip('"\t ')]) if has_header else None
        lines = [line for _, line in source.sample[has_header:]]
        is_quoted = source.suffix == ".csv" and any(line[0] == '"' for line in lines)
        is_quoted = is_quoted or _has_quoted_cells(source)
        return TextTable("\t", is_quoted, [], header, [lines], is_certain=True)
    return None


def _judge(
    source: SourceFile, separator: str, is_named: bool, is_expected: bool
) -> TextTable | None:
    if separator != "\t" and all("\t" in line.strip() for _, line in source.sample):
        return None
    table = _read_head(source, separator, is_named)
    if table is None or not (is_expected or table.text_places()):
        return None
    # In prose a space follows a comma.
    unquoted = (QUOTED.sub("", line) for _, line in source.sample)
    counts = [(x.count(separator), x.count(separator + " ")) for x in unquoted]
    is_prose = all(total == spaced for total, spaced in counts)
    has_heading = any(_is_named(source, table.headings[x]) for x in table.text_places())
    if table.header and (is_named or (has_heading and not is_prose)):
        return table._replace(is_certain=True)
    if separator == "\t" or (is_named and (not is_prose or (is_expected and min(counts)[0]))):
        return table._replace(is_certain=_has_only_labels(table, is_named))
    return None


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading[:40].lower())


def _is_named(source: SourceFile, heading: str) -> bool:
    """Whether this is the heading of a column of texts."""
    is_wanted = heading.lower() == (source.text_column or "").lower() and not heading.isdigit()
    is_usual = _TEXT_HEADING.fullmatch(_key(heading)) and not ends_sentence(heading)
    return bool(heading and (is_wanted or is_usual))


def _read_head(source: SourceFile, separator: str, is_named: bool) -> TextTable | None:
    if not any(separator in line for _, line in source.sample):
        return None
    is_quoted = separator != "\t" or _has_quoted_cells(source)
    rows: list[Row] = []
    # The head may end inside a quoted cell.
    with suppress(FormatError):
        rows.extend(split_rows(source, source.head, separator, is_quoted))
    rows = [row for row in rows if not _is_comment(row[1])]
    titles = 0
    while titles < min(len(rows), MAX_TITLE_LINES) and not any(rows[titles][1][1:]):
        titles += 1
    body = rows[titles:]
    sizes = Counter(len(cells) for _, cells in body)
    if not sizes:
        return None
    has_header = _has_known_header(source, body)
    if (
        titles
        and not has_header
        and separator != "\t"
        and _is_named(source, rows[titles - 1][1][0])
    ):
        return None  # a single column, with this separator in its texts
    size = len(body[0][1]) if has_header else sizes.most_common(1)[0][0]
    allowed = len(body) if is_named and has_header else len(body) / (2 if is_named else 10)
    fitting = [cells for _, cells in body if len(cells) == size]
    if not 1 < size <= _MAX_COLUMNS or len(body) - len(fitting) > allowed:
        return None
    if len(fitting) < len(body) and not (is_named or has_header):
        return None
    has_header = has_header or (len(body[0][1]) == size and _has_unknown_header(body))
    columns: list[Cells] = [[cells[x] for cells in fitting[has_header:]] for x in range(size)]
    skipped = [(number, cells[0]) for number, cells in rows[:titles]]
    if not has_header and any(
        ends_sentence(line) or not source.stands_apart(skipped[-1][0]) for _, line in skipped
    ):
        # Not titles: rows that lack their other cells, or prose.
        if not is_named:
            return None
        skipped = []
    if not has_header and sum(map(any, columns)) < 2:
        return None
    table = TextTable(separator, is_quoted, skipped, body[0] if has_header else None, columns)
    if not has_header and len(body[0][1]) == size and _may_be_header(body):
        return table._replace(doubtful_row=body[0][0])
    return table


def _has_quoted_cells(source: SourceFile) -> bool:
    """Among tabs, quotation marks are part of the text unless all stand where CSV puts them."""
    text = "\n".join(line for _, line in source.head)
    cells = re.compile(rf"(?<![^\t\n]){QUOTED.pattern}(?![^\t\n])")
    quoted, rest = cells.findall(text), cells.sub("", text)
    is_even = len({line.count("\t") for _, line in source.sample}) == 1
    if is_even and any("\n" in cell and "\t" in cell for cell in quoted):
        return False  # a quotation that runs over several rows
    # The last cell may be cut off.
    rest = re.sub(r'(?<![^\t\n])"[^"]*(?:""[^"]*)*$', "", rest) if quoted else rest
    is_needed = any(re.search(r'[\n\t]|""', cell[1:-1]) for cell in quoted)
    return '"' not in rest and (is_needed or len(quoted) >= len(source.sample) > 1)


def _is_data(body: list[Row]) -> bool:
    """Whether the first row has a sentence, a number, or a label that comes again."""
    # A survey's headings are questions.
    if "text" not in map(_key, body[0][1]) and any(map(ends_sentence, body[0][1])):
        return True
    later = {cell for _, cells in body[1:] for cell in enumerate(cells)}
    return any(are_numbers([x]) or (at, x) in later for at, x in enumerate(body[0][1]) if x)


def _below_first(body: list[Row]) -> list[tuple[str, Cells]]:
    """Each cell of the first row, and the cells under it."""
    first = body[0][1]
    rest = [cells for _, cells in body[1:] if len(cells) == len(first)]
    return [(cell, [cells[place] for cells in rest]) for place, cell in enumerate(first)]


def _has_known_header(source: SourceFile, body: list[Row]) -> bool:
    """Beside a phrase, "question" may be a label. It is then a heading only above texts."""
    has_phrase = any(" " in cell and not _is_named(source, cell) for cell in body[0][1])
    return not _is_data(body) and any(
        _is_named(source, cell)
        and (
            not has_phrase
            or not cells
            or are_texts(cells)
            or _key(cell) in ("text", _key(source.text_column or ""))
        )
        for cell, cells in _below_first(body)
    )


def _may_be_header(body: list[Row]) -> bool:
    """A name or two above long texts, or above numbers."""
    if _is_data(body) or any(ends_sentence(x) or len(x.split()) > 3 for x in body[0][1]):
        return False
    return any(
        heading
        and (
            are_numbers(cells)
            or (
                len(heading.split()) < 3 and share(lambda x: len(x.split(None, 4)) > 3, cells) > 0.6
            )
        )
        for heading, cells in _below_first(body)
    )


def _has_unknown_header(body: list[Row]) -> bool:
    """A short text may come first, so some other cell must be no value of its column."""
    return _may_be_header(body) and any(
        _ID_HEADING.fullmatch(_key(heading))
        or _LABEL_HEADING.fullmatch(_key(heading))
        or (
            not _ID.match(heading)
            and not _NO_VALUE.fullmatch(heading)
            and share(_ID.fullmatch, (cell[:100] for cell in cells)) == 1
        )
        for heading, cells in _below_first(body)
    )


def _has_only_labels(table: TextTable, is_named: bool) -> bool:
    texts = table.text_places()
    if table.header and not is_named and " " in "".join(table.headings):
        return False
    if is_named and len(texts) > 1:
        return True
    for place, cells in enumerate(table.columns):
        if place in texts[:1] or not any(cells):
            continue
        are_ids = len(cells) > 1 and share(_ID.fullmatch, (cell[:100] for cell in cells)) == 1
        is_numbered = are_ids or are_numbers([cell.rstrip("):") for cell in cells])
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
    place = find_text_place(source, table)
    keys = _record_keys(table, place)
    for number, line in table.titles:
        source.skip(number, line)
    if table.header and not _is_named(source, table.headings[place]):
        source.skip(table.header[0], table.separator.join(table.headings), "header")
    if table.doubtful_row is not None:
        cause = "tagged as a row. If it is a header, give the text's heading as --text-column"
        source.remark(table.doubtful_row, cause)
    above = table.header[0] if table.header else max((n for n, _ in table.titles), default=0)
    named = {number for number, _ in table.titles} | {above}
    check = RowCheck(source, table.separator, table.columns, place)
    is_first = True
    for number, cells in split_rows(
        source, check.watch(lines_of(source.chunks())), table.separator, table.is_quoted
    ):
        written = check.take_lines()
        is_row = len(keys) == 1 or (len(cells) > 1 and cells[0] != "sep=")
        if number <= above or (is_first and not is_row and _is_comment(cells)):
            if number not in named:
                source.skip(number, written, "comment")
            continue
        is_first = False
        if len(cells) <= place or any(cells[len(keys) :]):
            cause = f"the table has {len(keys)} column(s), and this row has {len(cells)}"
            raise source.error(number, f"{cause}; a text with {table.separator!r} needs quotes")
        if doubt := check.doubt(cells, written):
            source.remark(number, f"the row fits the others badly: {doubt}")
        yield dict(zip(keys, cells, strict=False))


def _record_keys(table: TextTable, text_place: int) -> list[str]:
    keys: dict[str, None] = {}
    for place, (heading, cells) in enumerate(zip(table.headings, table.columns, strict=True)):
        is_counted = place == 0 and len(set(cells)) == len(cells) and are_numbers(cells)
        key = heading
        if "id" not in table.headings and (
            _ID_HEADING.fullmatch(_key(key)) or is_counted > bool(key)
        ):
            key = key if "id" in keys else "id"
        while not key or key in keys or key in _TAKEN_KEYS:
            key = f"{key or 'column'}_{place + 1}"
        keys["text" if place == text_place else key] = None
    return list(keys)


def _is_comment(cells: list[str]) -> bool:
    """Excel names the separator in a line such as "sep=;"."""
    return (cells[0].startswith("# ") or cells[0] == "sep=") and not any(cells[1:])
