"""Reading a word and its tags on each line, with a blank line after each sentence."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from ...text.sentence import Sentence
from ...text.spans import CHUNKS, ENTITIES
from ..cells import Dialect, Line, Row
from ..markup import DOCUMENT_START
from ..sniffer import Layout, TableKind, plain_layout, sniff
from .conllu import FEATURES, NEW_PARAGRAPH, TOKEN_ID, UPOS_VALUES
from .places import (
    Places,
    are_annotations,
    are_in_capitals,
    are_numbers,
    are_texts,
    columns_of,
    find_places,
    has_full_stops,
    header_roles,
    is_in_capitals,
    read_counter,
)
from .source import SourceFile, ends_sentence
from .span_tags import SpanTagReader

_MAX_COLUMNS = 50
_MAX_LONE_WORDS = 200
_MAX_UNSPELT = 12  # characters of a token such as *auxquels*, for which its words stand
_NO_VALUE = frozenset({"_", "<unknown>"})  # the second is TreeTagger's
_DESCRIBED = (*Places._fields[:5], "chunks", "entities")
_TEXT = re.compile(r"#\s*text\s*=(.*)", re.IGNORECASE)
_REMARK = re.compile(r"#\s+[^\W\d_]*[a-z]{2}")


class TokenTable(NamedTuple):
    layout: Layout
    places: Places
    numbers_restart: bool = False  # then they, not blank lines, tell where a sentence ends
    is_certain: bool = False  # whether the cells beside the words cannot be running text

    def describe(self, fields: tuple[str, ...] = _DESCRIBED) -> str:
        found = ((name, getattr(self.places, name)) for name in fields)
        listed = ", ".join(f"{name} in column {at + 1}" for name, at in found if at is not None)
        return f"{listed} of {self.layout.width}"


def sniff_token_table(source: SourceFile) -> TokenTable | None:
    if not source.sample:
        return TokenTable(plain_layout(2), Places(0, 1))
    kind = TableKind(_sample_rows, _is_row, _is_header, _is_title, has_phrases=False)
    fallback = None
    # Texts of one length would make columns, if they were cut at their spaces too.
    tabbed = [line.split("\t") for _, line in source.sample if "\t" in line.strip()]
    if any(map(are_texts, columns_of(tabbed, _MAX_COLUMNS))):
        kind = kind._replace(separators=kind.separators.strip(" "))
    for layout in sniff(source, kind):
        table = _judge(source, layout)
        if table and (table.is_certain or layout.separator == "\t"):
            return table
        fallback = fallback or table
    return fallback


def _sample_rows(dialect: Dialect, lines: list[Line]) -> Iterator[Row]:
    for number, line in lines:
        cells = dialect.split(line, " \t")
        if cells and not cells[0].startswith(("#", DOCUMENT_START)):
            # Doubled tabs make no third column, and a tab after a word stands for a missing tag.
            if dialect.separator == "\t" and "\t" in line and cells[0] and not any(cells[1:-1]):
                cells = [cells[0], "".join(cells[1:])]
            yield number, cells


def _is_row(cells: list[str]) -> bool:
    # Prose has commas too, but a tag has no spaces.
    return 2 < len(cells) <= _MAX_COLUMNS or (
        len(cells) == 2 and cells[0] != "" and " " not in cells[1]
    )


def _is_header(rows: list[Row]) -> bool:
    """One with the usual headings or, in any language, one above numbers that start the count."""
    numbers = [read_counter(cells[0]) for _, cells in rows]
    is_counted = numbers[:3] in ([None, 0, 1], [None, 1, 2]) and numbers.count(None) == 1
    return bool(header_roles(rows[0][1])) or (is_counted and len(rows[0][1]) == len(rows[1][1]))


def _is_title(rows: list[Row]) -> bool:
    """A lone word may have lost its tag, and a few words with a tag may have lost their tabs."""
    cells, words = rows[0][1], " ".join(rows[0][1]).split()
    if len(cells) == len(rows[-1][1]) > 1 and cells[-1]:
        # Between spaces, "My corpus" has the cells of a row.
        is_text = cells[-1].isalpha() and cells[-1].islower()
        return is_text and are_in_capitals(row[-1] for _, row in rows[1:])
    may_be_tags = words[1:] if len(words) <= len(rows[-1][1]) else words[-1:]
    return len(words) > 1 and not any(map(is_in_capitals, may_be_tags))


def _judge(source: SourceFile, layout: Layout) -> TokenTable | None:
    """What the columns hold, unless the file is plainly no table of tokens."""
    usual = sum(len(row) == layout.width for _, row in layout.rows)
    if layout.separator == " " and 3 * usual < len(layout.rows):
        return None  # Prose is given up before its lines are cut again.
    roles = header_roles(layout.header[1]) if layout.header else None
    width, lines = max(layout.width, len(roles or ())), dict(source.head)
    rows = (
        row if len(row) == width else _cells(lines[number], layout.dialect, width)
        for number, row in layout.rows
    )
    body = [row for row in rows if len(row) == width and _is_row(row)]
    others = len(layout.rows) - len(body)
    if others >= len(body) and (others or roles is None):
        return None
    columns = columns_of(body, width)
    places = find_places(columns, roles)
    words = columns[places.word]
    # Beside a text, "words" heads their number.
    is_named = roles is not None and places.label is not None and not are_numbers(words)
    if not is_named and any(map(are_texts, columns)):
        return None
    # "text" heads whole texts more often than words.
    if roles and layout.header and layout.header[1][places.word].lower() == "text":
        has_tags = places.label is not None and are_in_capitals(columns[places.label])
        if are_texts(words) or not (has_tags or has_full_stops(words)):
            return None
    # Lines of prose may stand around a few that have tabs.
    others = max(others, sum(layout.separator not in lines[n].strip() for n, _ in layout.rows))
    has_prose = any(ends_sentence(line) for _, line in layout.titles)
    has_prose = has_prose or len(body) <= len(layout.titles) or 4 * others > len(body)
    is_certain = (
        roles is not None
        or any(line.startswith(DOCUMENT_START) for _, line in source.sample)
        or (not has_prose and are_annotations(columns, places, layout.separator != "\t"))
    )
    restart = places.number is not None and columns[places.number].count("1") > 1
    return TokenTable(layout._replace(width=width), places, restart, is_certain)


def _cells(line: str, dialect: Dialect, width: int) -> list[str]:
    """With the empty cells at the end, if the line has their separators."""
    row = dialect.split_to(line, width)
    if row and dialect.separator != " " and line.count(dialect.separator) >= width - 1:
        row += [""] * (width - len(row))
    return row


def read_token_table(source: SourceFile, table: TokenTable) -> Iterator[Sentence]:
    layout = table.layout
    layout.name_skipped(source, header=bool(layout.header and not header_roles(layout.header[1])))
    sentences = _sentences(source, table)
    head = list(islice(sentences, _MAX_LONE_WORDS))
    if len(head) == _MAX_LONE_WORDS and all(len(sentence.words) == 1 for sentence in head):
        cause = "a blank line follows every word; leave one only after each sentence"
        raise source.error(None, cause)
    if layout.header is None and _is_swapped(head):
        raise source.error(None, "the columns seem swapped; put the word before the tag")
    yield from chain(head, sentences)


def _is_swapped(head: list[Sentence]) -> bool:
    words = {word for sentence in head for word in sentence.words}
    tags = {tag for sentence in head for tag in sentence.tags}
    in_capitals = sum(map(str.isupper, words)) * 2 > len(words)
    return in_capitals and len(tags) > 2 * len(words) and sum(map(str.islower, tags)) > len(words)


def _sentences(source: SourceFile, table: TokenTable) -> Iterator[Sentence]:
    layout, places = table.layout, table.places
    is_plain = places.number is None and places.sentence is None and places.pos is None
    columns, word = layout.width, places.word
    cells: list[str] = []  # of the sentence so far, row after row
    lines: list[int] = []
    last_name, last_position = "", 0
    # What the lines above a sentence say of it, and the same for the next one.
    text, starts_paragraph = next_text, is_next_paragraph = "", False
    layers = {ENTITIES: places.entities, CHUNKS: places.chunks}
    readers = {name: (x, SpanTagReader(source)) for name, x in layers.items() if x is not None}

    def finish() -> Sentence:
        sentence = _sentence(cells, columns, places, starts_paragraph)
        for name, (place, reader) in readers.items():
            sentence.spans[name] = reader.read(cells[place::columns], lines.__getitem__)
        if text:
            sentence.spaces = _spaces_in(text, sentence.words)
        cells.clear()
        lines.clear()
        return sentence

    for number, line in layout.body(source):
        row = line.split("\t")
        if len(row) != columns or " " in line or "" in row or '"' in line or line[0] in "#-":
            row = _cells(line, layout.dialect, columns)
            if not row or row[0].startswith(DOCUMENT_START):
                if cells and (row or not table.numbers_restart):
                    yield finish()
                is_next_paragraph |= bool(row)
                continue
            if row[0].startswith("#") and _is_comment(line, table):
                if found := _TEXT.match(line):
                    next_text = found[1].rstrip(layout.separator)
                is_next_paragraph |= NEW_PARAGRAPH.match(line.encode()) is not None
                continue
            if len(row) != columns or not row[word]:
                raise source.error(number, _describe_fault(line, row, columns))
        if not is_plain:
            if cause := _cell_fault(row, places):
                raise source.error(number, cause)
            is_first = False
            if places.number is not None:
                if (position := read_counter(row[places.number])) is None:
                    continue  # a range or an empty node
                is_first = bool(cells) and position <= last_position
                last_position = position
            if places.sentence is not None and row[places.sentence] not in ("", last_name):
                is_first, last_name = bool(cells), row[places.sentence]
            if is_first:
                yield finish()
        if not cells:
            text, starts_paragraph = next_text, is_next_paragraph
            next_text, is_next_paragraph = "", False
        cells += row
        lines.append(number)
    if cells:
        yield finish()
    for _, reader in readers.values():
        reader.finish()


def _sentence(cells: list[str], step: int, places: Places, starts_paragraph: bool) -> Sentence:
    words = cells[places.word :: step]
    size = len(words)
    tags, pos, morphs, lemmas = [[""] * size if x is None else cells[x::step] for x in places[1:5]]
    if places.morph is not None:
        morphs = [cell if FEATURES.fullmatch(cell) else "" for cell in morphs]
    if not _NO_VALUE.isdisjoint(cells):
        tags, pos, lemmas = (["" if x in _NO_VALUE else x for x in y] for y in (tags, pos, lemmas))
    return Sentence(words, tags, pos, morphs, lemmas, [True] * size, starts_paragraph)


def _spaces_in(text: str, words: list[str]) -> list[bool]:
    """Whether a space follows each word. One that the text does not spell has one."""
    spaces, position = [], 0
    for word in words:
        start = text.find(word, position, position + len(word) + _MAX_UNSPELT)
        # The word may be a piece of a later one, unless the text goes on with it.
        is_next = start >= 0 and not text[position:start].strip()
        if is_next or (start > 0 and not text[start - 1].isalnum()):
            position = start + len(word)
            spaces.append(not text[position : position + 1].strip())
        else:
            spaces.append(True)
    return spaces


def _describe_fault(line: str, row: list[str], width: int) -> str:
    expected = "a word, a tab and a tag" if width == 2 else f"{width} columns"
    found = "no word" if len(row) == width else f"{len(row)} column{'s' * (len(row) > 1)}"
    return f"expected {expected}, but found {found} in {line[:60]!r}"


def _cell_fault(row: list[str], places: Places) -> str | None:
    if places.number is not None:
        cell = row[places.number]
        if read_counter(cell) is None and not TOKEN_ID.fullmatch(cell):
            return f"{cell[:40]!r} is not the number of a word"
    if places.pos is not None and row[places.pos] and row[places.pos] not in UPOS_VALUES:
        if row[places.pos].upper() not in UPOS_VALUES:
            cause = f"{row[places.pos][:40]!r} in column {places.pos + 1} is not a UPOS tag"
            return f"{cause}; a column of other tags is headed `tag`"
        row[places.pos] = row[places.pos].upper()
    return None


def _is_comment(line: str, table: TokenTable) -> bool:
    # "#" is a word and a Penn tag too, so a comment is a line that is no row.
    layout = table.layout
    row = layout.dialect.split_to(line, layout.width)
    if table.places.word > 0:
        return len(row) != layout.width or (table.places.number == 0 and line[:2] == "# ")
    if layout.separator == " ":
        is_remark = layout.width > 2 and _REMARK.match(line) is not None
        is_lone = layout.width == 2 and len(row) == 1
        fits = len(row) == layout.width or is_lone
        return not fits or is_remark or NEW_PARAGRAPH.match(line.encode()) is not None
    is_one_cell = layout.separator not in line or (len(row) == 1 and " " in row[0])
    return is_one_cell and line.strip() != "#" and row[:2] != ["#", "#"]
