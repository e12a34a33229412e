"""Reading the table that `tag` writes, whose columns are named as in R's udpipe.

It may have been corrected in a spreadsheet, which may have added rows and changed numbers.
"""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

from ...text.documents import Document
from ...text.sentence import Multiword, Sentence
from ...text.spans import ENTITIES, NOUN_CHUNKS
from ..cells import Dialect, Line, Quoting, Row
from ..sniffer import Layout, TableKind, sniff
from ..spreadsheets import unguarded
from ..text import lines_of
from .conllu import FEATURES, UPOS_VALUES
from .places import heading_key
from .source import SourceFile
from .span_tags import SpanTagReader

COLUMNS = ["doc_id", "paragraph_id", "sentence_id", "token_id", "token", "lemma", "upos", "xpos"]
COLUMNS += ["feats", "start", "end", "misc"]
SPAN_COLUMNS = {NOUN_CHUNKS: "noun_chunk", ENTITIES: "entity"}
OTHER_METADATA = "other_metadata"
# The columns that are no metadata. A table for correcting has the sentence's text.
NAMED_COLUMNS = {*COLUMNS, *SPAN_COLUMNS.values(), OTHER_METADATA, "confidence", "sentence"}
NAMED_COLUMNS |= {"term_id", "head_token_id", "dep_rel", "deps"}
METADATA_PREFIX = "meta_"  # before a key that is one of those

_NAMES = {heading_key(name): name for name in NAMED_COLUMNS}
_NEEDED = {"docid", "sentenceid", "tokenid", "token"}
_RANGE = re.compile(r"'?([0-9]{1,4})-([0-9]{1,4})")
_SPREADSHEET_ERROR = re.compile(r"#(?:NAME\?|VALUE!|REF!|DIV/0!)|Err:5\d\d")

NamedRow = tuple[int, dict[str, str]]  # its line, and its cells by heading


def sniff_udpipe_table(source: SourceFile) -> Layout | None:
    def rows(dialect: Dialect, lines: list[Line]) -> Iterator[Row]:
        split = ((number, dialect._replace(quoting=Quoting.ANY).split(x)) for number, x in lines)
        return (row for row in split if row[1])

    def is_header(rows: list[Row]) -> bool:
        return _NEEDED.issubset(map(heading_key, rows[0][1]))

    if not any("token" in line.lower() for _, line in source.sample[:5]):
        return None
    kind = TableKind(rows, is_header=is_header, separators="\t;,|")
    return next((layout for layout in sniff(source, kind) if layout.header), None)


def read_udpipe_table(source: SourceFile, layout: Layout) -> Iterator[Sentence]:
    assert layout.header is not None
    layout.name_skipped(source)
    headings = [_NAMES.get(heading_key(each), each) for each in layout.header[1]]
    dialect, top = layout.dialect._replace(quoting=Quoting.ANY), layout.top
    # The lines above the rows stay as blank ones, so that the others keep their numbers.
    lines = ((number, line * (number > top)) for number, line in lines_of(source.chunks()))

    def named(number: int, cells: list[str]) -> NamedRow:
        if any(cells[len(headings) :]):
            raise source.error(number, f"the row has more than the {len(headings)} columns")
        row = dict(zip(headings, cells, strict=False))
        if "'" in "".join(cells):
            all_values = "sentence" in headings or _is_longer_than_its_place(row)
            row = {heading: unguarded(cell, all_values) for heading, cell in row.items()}
        return number, row

    return sentences_of_rows(source, (named(*x) for x in dialect.text_rows(lines, source.name)))


def _is_longer_than_its_place(cells: dict[str, str]) -> bool:
    """Shows an added apostrophe, in a table for correcting whose sentences have been deleted."""
    with suppress(KeyError, ValueError):
        return len(cells["token"]) > int(cells["end"]) - int(cells["start"])
    return False


def sentences_of_rows(source: SourceFile, rows: Iterable[NamedRow]) -> Iterator[Sentence]:
    """A row that was added may leave its ids empty."""
    readers = {layer: SpanTagReader(source) for layer in SPAN_COLUMNS}
    own: list[NamedRow] = []
    ids, last_ids = ["", "", ""], [None, "", ""]
    for number, cells in chain(rows, [(0, dict.fromkeys(COLUMNS, "\0"))]):
        new_ids = [cells.get(name) or old for name, old in zip(COLUMNS, ids, strict=False)]
        if own and new_ids != ids:
            sentence = _sentence(source, own, readers)
            sentence.starts_paragraph = ids[:2] != last_ids[:2]
            if ids[0] != last_ids[0]:
                sentence.document = _document(source, own[0][1])
            yield sentence
            own, last_ids = [], [*ids]
        ids = new_ids
        own.append((number, cells))
    for reader in readers.values():
        reader.finish()


def _document(source: SourceFile, cells: dict[str, str]) -> Document:
    metadata = {}
    for key, value in cells.items():
        bare = key.removeprefix(METADATA_PREFIX)
        if key and key not in NAMED_COLUMNS and not key.startswith("spans_"):
            metadata[bare if bare in NAMED_COLUMNS else key] = value
    with suppress(ValueError, TypeError, AttributeError, RecursionError):
        metadata |= {k: str(x) for k, x in json.loads(cells.get(OTHER_METADATA, "")).items()}
    return source.document(cells.get("doc_id", ""), metadata)


def _sentence(
    source: SourceFile, rows: list[NamedRow], readers: dict[str, SpanTagReader]
) -> Sentence:
    sentence, of_words = Sentence.from_words([]), list[NamedRow]()
    ranges: list[tuple[int, int, str, bool]] = []
    for place, (number, cells) in enumerate(rows):
        token, has_space = (
            cells.get("token", ""),
            "spaceafter=no" not in cells.get("misc", "").lower(),
        )
        if not token or _SPREADSHEET_ERROR.fullmatch(token):
            cause = (
                f"a spreadsheet has replaced the token by {token}"
                if token
                else "the token is empty"
            )
            raise source.error(number, cause)
        if (size := _range_size(rows, place)) > 1:
            ranges.append((len(of_words), len(of_words) + size, token, has_space))
            continue
        tag, pos, morph, lemma = _annotations(cells)
        if pos.upper() not in UPOS_VALUES and pos:
            raise source.error(number, f"{pos!r:.40} is not a UPOS tag; other tags go under xpos")
        if morph and not FEATURES.fullmatch(morph):
            raise source.error(
                number, f"the features {morph!r:.60} are not as in Case=Nom|Number=Sing"
            )
        of_words.append((number, cells))
        sentence.words.append(token)
        sentence.tags.append(tag)
        sentence.pos.append(pos.upper())
        sentence.morphs.append(morph or "_" * bool(tag or pos))
        sentence.lemmas.append(lemma)
        sentence.spaces.append(has_space)
    for start, end, token, has_space in ranges:
        if end <= len(of_words) and not (
            sentence.multiwords and sentence.multiwords[-1].end > start
        ):
            is_apart = "".join(sentence.words[start:end]) != token
            sentence.spaces[start:end] = [is_apart] * (end - start - 1) + [has_space]
            sentence.multiwords.append(Multiword(start, end, token))
    for layer, column in SPAN_COLUMNS.items():
        if any(tags := [cells.get(column, "") for _, cells in of_words]):
            sentence.spans[layer] = readers[layer].read(tags, lambda word: of_words[word][0])
    return sentence


def _annotations(cells: dict[str, str]) -> list[str]:
    """R writes NA for a missing value, and only its own tables have a term_id."""
    lacking = ("_", "NA") if "term_id" in cells else ("_",)
    values = (cells.get(name, "") for name in ("xpos", "upos", "feats", "lemma"))
    return ["" if value in lacking and value != cells["token"] else value for value in values]


def _range_size(rows: list[NamedRow], place: int) -> int:
    """The words of a token such as *au*, whose row has an id like 3-4, or a date made of that."""
    cells = rows[place][1]
    if found := _RANGE.fullmatch(name := cells.get("token_id", "")):
        return int(found[2]) - int(found[1]) + 1
    if not name or re.fullmatch(r"[0-9]{1,4}(?:[.,][0-9]+)?", name) or not cells.get("end"):
        return 1
    ends = [later.get("end") for _, later in rows[place + 1 : place + 9]]
    return len(ends) - ends[::-1].index(cells["end"]) if cells["end"] in ends else 1
