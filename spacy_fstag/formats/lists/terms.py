"""A user's table of terms: a word, its tags, and perhaps its lemma."""

import re
import warnings
from collections.abc import Callable
from typing import NamedTuple

from ...errors import FormatError
from ..cells import Row
from ..text import StrPath, display_name
from .table import PHRASE_LIST, TITLE_ADVICE, read_table

_HEADINGS = {
    "word": {"word", "words", "form", "term", "terms", "token"},
    "tag": {"tag", "tags", "label", "xpos", "upos", "pos", "partofspeech"},
    "lemma": {"lemma", "lemmas", "baseform"},
}
# "tag 2" heads tags too, and "tag notes" does not.
_TAG_HEADING = re.compile(
    r"(other|more|second|third|alt\w*)?\W*([ux]?pos|([ux]?pos\W?)?tag|label|part of speech)s?\W*\d*"
)


class TermRow(NamedTuple):
    line: int
    word: str
    tags: list[str]  # cells, each of one tag or of several with spaces between them
    lemma: str | None


def read_terms(path: StrPath, is_tag: Callable[[str], object]) -> list[TermRow]:
    """The rows of a table, each with a word and a tag. `is_tag` tells notes from tags.

    Under a header, only the columns that it names as tags, and the unnamed ones after those, hold
    tags. A lemma needs a header.
    """
    name = display_name(path)
    table = read_table(path, _HEADINGS, PHRASE_LIST)
    rows = list(table.rows)
    if not rows:
        raise FormatError(name, None, "has no terms")
    word_place, lemma_place = table.columns.get("word", 0), table.columns.get("lemma")
    if table.columns and ("tag" not in table.columns or word_place == lemma_place):
        raise FormatError(name, None, 'the header must name the columns "word" and "tag"')
    ignored = {word_place, lemma_place}
    if table.columns:
        ignored |= _other_columns(table.header, table.columns["tag"], rows)
    ignored |= _columns_of_notes(name, rows, ignored, len(table.header), is_tag)
    terms = []
    for line, cells in rows:
        by_place = dict(enumerate(cells))
        tags = [cell for place, cell in by_place.items() if cell and place not in ignored]
        if not by_place.get(word_place) or not tags:
            cause = f"expected a word and its tags, found only {' '.join(cells).strip()!r:.60}"
            raise FormatError(name, line, cause + TITLE_ADVICE if line == rows[0][0] else cause)
        lemma = None if lemma_place is None else by_place.get(lemma_place)
        terms.append(TermRow(line, cells[word_place], tags, lemma or None))
    return terms


def _other_columns(header: list[str], tag_place: int, rows: list[Row]) -> set[int]:
    named = [bool(_TAG_HEADING.fullmatch(x[:40].lower().replace("_", " "))) for x in header]
    named[tag_place] |= not any(named)
    others, holds_tags = set(), False
    for place in range(max(len(cells) for _, cells in rows)):
        if place < len(header) and header[place]:
            holds_tags = named[place]
        if not holds_tags:
            others.add(place)
    return others


def _columns_of_notes(
    name: str,
    rows: list[Row],
    ignored: set[int | None],
    named: int,
    is_tag: Callable[[str], object],
) -> set[int]:
    """Unnamed columns with phrases and no tag at all. Single words could be misspelt tags."""
    columns: dict[int, list[str]] = {}
    for _, cells in rows:
        for place, cell in enumerate(cells):
            if cell and place not in ignored:
                columns.setdefault(place, []).append(cell)
    notes = set()
    for place, cells in sorted(columns.items())[1:]:
        phrases = [cell for cell in cells if " " in cell and not cell.isupper()]
        has_tags = any(is_tag(cell) or is_tag(cell.partition(" ")[0]) for cell in cells)
        if place >= named and phrases and not has_tags:
            notes.add(place)
            cause = f"column {place + 1} holds no tags and is taken for notes: {phrases[0]!r:.60}"
            warnings.warn(f"{name}: {cause}", stacklevel=2)
    return notes
