"""Reading a word and its tags on each line, with a blank line after each sentence."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from ...text.sentence import Sentence
from ..text import lines_of
from .conllu import FEATURES, NEW_PARAGRAPH, UPOS_VALUES
from .layout import TOKEN_ID, Layout, Places
from .places import read_counter
from .source import SourceFile

DOCUMENT_START = "-DOCSTART-"

_MAX_LONE_WORDS = 200
_NO_VALUE = frozenset({"_", "<unknown>"})  # the second is TreeTagger's
_REMARK = re.compile(r"#\s+[^\W\d_]*[a-z]{2}")


def read_token_table(source: SourceFile, layout: Layout) -> Iterator[Sentence]:
    for number, line in layout.titles:
        source.skip(number, line)
    sentences = _sentences(source, layout)
    head = list(islice(sentences, _MAX_LONE_WORDS))
    if len(head) == _MAX_LONE_WORDS and all(len(sentence.words) == 1 for sentence in head):
        cause = "a blank line follows every word; leave one only after each sentence"
        raise source.error(None, cause)
    if layout.header is None and _is_swapped(head):
        raise source.error(None, "the columns seem swapped; put the word before the tag")
    yield from chain(head, sentences)


def describe_places(layout: Layout, fields: tuple[str, ...] = Places._fields[:5]) -> str:
    assert layout.places is not None
    found = ((name, getattr(layout.places, name)) for name in fields)
    listed = ", ".join(f"{name} in column {at + 1}" for name, at in found if at is not None)
    return f"{listed} of {layout.columns}"


def _is_swapped(head: list[Sentence]) -> bool:
    words = {word for sentence in head for word in sentence.words}
    tags = {tag for sentence in head for tag in sentence.tags}
    in_capitals = sum(map(str.isupper, words)) * 2 > len(words)
    return in_capitals and len(tags) > 2 * len(words) and sum(map(str.islower, tags)) > len(words)


def _sentences(source: SourceFile, layout: Layout) -> Iterator[Sentence]:
    places = layout.places
    assert places is not None
    is_plain = places.number is None and places.sentence is None and places.pos is None
    above = layout.header or max((number for number, _ in layout.titles), default=0)
    columns, word = layout.columns, places.word
    cells: list[str] = []  # of the sentence so far, row after row
    starts_paragraph, last_name, last_position = False, "", 0
    for number, line in islice(lines_of(source.chunks()), above, None):
        row = line.split("\t")
        if len(row) != columns or " " in line or "" in row or '"' in line or line[0] in "#-":
            row = layout.split(line)
            if not row or row[0].startswith(DOCUMENT_START):
                if cells and (row or not layout.numbers_restart):
                    yield _sentence(cells, columns, places, starts_paragraph)
                    cells, starts_paragraph = [], False
                starts_paragraph = starts_paragraph or bool(row)
                continue
            if _is_comment(line, row, layout):
                continue
            if layout.separator != " " and line.count(layout.separator) >= columns - 1:
                row += [""] * (columns - len(row))
            if len(row) != columns or not row[word]:
                raise source.error(number, _describe_fault(line, row, layout))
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
                yield _sentence(cells, columns, places, starts_paragraph)
                cells, starts_paragraph = [], False
        cells += row
    if cells:
        yield _sentence(cells, columns, places, starts_paragraph)


def _sentence(cells: list[str], step: int, places: Places, starts_paragraph: bool) -> Sentence:
    words = cells[places.word :: step]
    size = len(words)
    tags, pos, morphs, lemmas = [[""] * size if x is None else cells[x::step] for x in places[1:5]]
    if places.morph is not None:
        morphs = [cell if FEATURES.fullmatch(cell) else "" for cell in morphs]
    if not _NO_VALUE.isdisjoint(cells):
        tags, pos, lemmas = (["" if x in _NO_VALUE else x for x in y] for y in (tags, pos, lemmas))
    return Sentence(words, tags, pos, morphs, lemmas, [True] * size, starts_paragraph)


def _describe_fault(line: str, row: list[str], layout: Layout) -> str:
    expected = "a word, a tab and a tag" if layout.columns == 2 else f"{layout.columns} columns"
    found = "no word" if len(row) == layout.columns else f"{len(row)} column{'s' * (len(row) > 1)}"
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


def _is_comment(line: str, row: list[str], layout: Layout) -> bool:
    # "#" is a word and a Penn tag too, so a comment is a line that is no row.
    if not row[0].startswith("#"):
        return False
    if layout.places is not None and layout.places.word > 0:
        return len(row) != layout.columns or (layout.places.number == 0 and line[:2] == "# ")
    if layout.separator == " ":
        is_remark = layout.columns > 2 and _REMARK.match(line) is not None
        is_lone = layout.columns == 2 and len(row) == 1
        fits = len(row) == layout.columns or is_lone
        return not fits or is_remark or NEW_PARAGRAPH.match(line.encode()) is not None
    is_one_cell = layout.separator not in line or (len(row) == 1 and " " in row[0])
    return is_one_cell and line.strip() != "#" and row[:2] != ["#", "#"]
