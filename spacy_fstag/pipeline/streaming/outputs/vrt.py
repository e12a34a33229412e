"""An annotated batch as a vertical file with markup, for CWB and Sketch Engine.

Elements are nested wherever their places allow. Both programs take those that overlap.
"""

import re
from collections.abc import Iterable, Iterator
from enum import IntEnum

import numpy as np

from ....formats.documents.placement import Opening, TagKind
from ....formats.markup import SPAN_ELEMENTS, WORD_JOINER, escaped, parse_tag, plain_name, start_tag
from ....text.batch import RowFlag, TokenBatch
from ....text.sentence import SentenceMark
from ....text.spans import NOUN_CHUNKS
from ..placed import PlacedBatch
from ..records import Annotated
from .cells import confidence_forms, form_column, listed_column, plain_cell, values_of, writer_of
from .formats import WriteOptions

# A batch cannot end the previous batch's document, so `join` does, at these markers. A document
# starts with "p" if we add its <p> elements, and with "m" if it has markup of its own.
_ENDINGS = {b"\xffp": b"</p>\n</text>\n", b"\xffm": b"</text>\n"}
_DOCUMENT = re.compile(b"\xff[pm]")
_SIZE_BITS, _RANK_BITS = 26, 4


class Phase(IntEnum):
    """The order of the tags between two tokens."""

    ENDS = 0
    BETWEEN = 1
    STARTS = 2


def _keys(gaps: np.ndarray, phase: Phase, sizes: np.ndarray | int = 0, rank: int = 0) -> np.ndarray:
    """What tags are sorted by. Of elements of one size, that with the lower rank is the outer."""
    inner = (((1 << _SIZE_BITS) - 1 - sizes) << _RANK_BITS) + rank
    order = ((1 << _SIZE_BITS + _RANK_BITS) - 1 - inner, 0, inner)[phase]
    return (gaps * 4 + phase << _SIZE_BITS + _RANK_BITS) + order


class _TagLines:
    def __init__(self) -> None:
        self.lines: list[bytes] = []
        self._keys: list[np.ndarray] = []
        self._numbers: list[np.ndarray] = []

    def add(self, keys: np.ndarray, lines: list[bytes], choices: np.ndarray | int = 0) -> None:
        self._keys.append(keys)
        self._numbers.append(np.broadcast_to(len(self.lines) + choices, len(keys)))
        self.lines += lines

    def add_elements(
        self, starts: np.ndarray, ends: np.ndarray, rank: int, tags: list[str], choices: np.ndarray
    ) -> None:
        """`choices` has the start tag of each."""
        self.add(
            _keys(starts, Phase.STARTS, ends - starts, rank), [*map(str.encode, tags)], choices
        )
        end_tag = f"</{parse_tag(tags[0])[0]}>"
        self.add(_keys(ends, Phase.ENDS, ends - starts, rank), [end_tag.encode()])

    def in_order(self) -> tuple[np.ndarray, np.ndarray]:
        """The number of each one's line, and the token that it stands before."""
        order = np.argsort(keys := np.concatenate(self._keys), kind="stable")
        return np.concatenate(self._numbers)[order], keys[order] >> 2 + _SIZE_BITS + _RANK_BITS


def encode(annotated: Annotated, options: WriteOptions) -> bytes:
    placed = PlacedBatch(annotated, options.has_offsets)
    batch, tags = placed.batch, _TagLines()
    tokens = batch.token_rows()
    rows = batch.rows[tokens]
    sentence_tags = _add_structure(tags, placed, tokens)
    starts = np.flatnonzero(rows["mark"] == SentenceMark.START)
    numbers = {gap: number for number, gap in enumerate(sentence_tags, 1)}
    choices = np.array([numbers.get(gap, 0) for gap in starts.tolist()], np.int64)
    ends = np.append(starts[1:], len(tokens))[: len(starts)]
    tags.add_elements(starts, ends, 0, ["<s>", *sentence_tags.values()], choices)
    tags.add(
        _keys(np.flatnonzero(rows["flags"] & RowFlag.BEFORE_SPACE == 0) + 1, Phase.BETWEEN),
        [b"<g/>"],
    )
    for rank, (layer, column) in enumerate(batch.spans.items(), 2):
        name = SPAN_ELEMENTS.get(layer) or f"span_{plain_name(layer.lower())}"
        types = ({} if layer == NOUN_CHUNKS else {"type": label} for label in column.labels)
        starts, ends, labels = column._replace(codes=column.codes[tokens]).bounds()
        tags.add_elements(starts, ends, rank, [start_tag(name, x, True) for x in types], labels)
    columns = [form_column(batch, each, _cell) for each in _token_columns(batch, tokens)]
    if options.has_offsets:
        columns += [(None, each[tokens]) for each in placed.offsets_or_none()]
    if batch.confidence is not None:
        columns.append(form_column(batch, confidence_forms(batch)[tokens], _cell))
    lines, places = tags.in_order()
    inserted = listed_column(tags.lines, lines)
    return bytes(writer_of(batch).table(columns, ord("\t"), inserted, places))


def join(parts: Iterable[bytes | memoryview], _: WriteOptions) -> Iterator[bytes]:
    ending = b""

    def end_of_last(found: re.Match[bytes]) -> bytes:
        nonlocal ending
        last, ending = ending, _ENDINGS[found[0]]
        return last

    yield from (_DOCUMENT.sub(end_of_last, part) for part in parts)
    yield ending


def _cell(value: str) -> str:
    return value if value.isalnum() else escaped(plain_cell(value))


def _token_columns(batch: TokenBatch, tokens: np.ndarray) -> list[np.ndarray]:
    """The token, and of its words the tags, lemmas, UPOS, features and forms."""
    of_words = [
        *(values_of(batch, x) for x in ("tag", "lemma", "pos", "morph")),
        batch.rows["word"],
    ]
    columns, texts = [each[tokens] for each in of_words], batch.forms.texts
    ends = np.append(tokens[1:], len(batch))[: len(tokens)]
    several = np.flatnonzero(ends - tokens > 1)
    spans = list(map(slice, tokens[several].tolist(), ends[several].tolist()))
    for column, forms in zip(columns, of_words, strict=True):
        listed = forms.tolist() if spans else []
        joined = [WORD_JOINER.join([texts[x] or "_" for x in listed[span]]) for span in spans]
        column[several] = batch.forms.add_all(joined)
    # A word that a line break has cut stands whole.
    written = batch.rows["word"][tokens]
    written[several] = batch.rows["token"][tokens[several]]
    return [written, *columns]


def _add_structure(tags: _TagLines, placed: PlacedBatch, tokens: np.ndarray) -> dict[int, str]:
    """Documents, paragraphs and their own markup. Returns the sentences' own start tags."""
    items: list[tuple[int, bytes, TagKind]] = []
    gaps = np.searchsorted(tokens, [each.row for each in placed.paragraphs]).tolist()
    markup = placed.markup_gaps(tokens)
    for number, (gap, (_, document, _, opens)) in enumerate(
        zip(gaps, placed.paragraphs, strict=True)
    ):
        if opens > Opening.PARAGRAPH:
            line = start_tag("text", {"id": document.id} | document.metadata, True).encode()
            line = b"\xffm" + line if document.has_markup else b"\xffp" + line + b"\n<p>"
            items.append((gap, line, TagKind.BLOCK))
        elif opens and not document.has_markup:
            items.append((gap, b"</p>\n<p>", TagKind.BLOCK))
        items += [(at, x.line.encode(), x.kind) for at, x in markup.get(number, ())]
    sentences = {gap: line.decode() for gap, line, kind in items if kind is TagKind.SENTENCE}
    items = [each for each in items if each[2] is not TagKind.SENTENCE]
    # The running maximum keeps the document's own order of tags.
    places = np.maximum.accumulate(np.array([gap for gap, _, _ in items], np.int64))
    keys, (starts, ends) = _keys(places, Phase.BETWEEN), _pairs(items)
    lasts = places[ends] > places[starts]
    starts, ends = starts[lasts], ends[lasts]
    keys[starts] = _keys(places[starts], Phase.STARTS, places[ends] - places[starts], 1)
    keys[ends] = _keys(places[ends], Phase.ENDS, places[ends] - places[starts], 1)
    tags.add(np.maximum.accumulate(keys), [line for _, line, _ in items], np.arange(len(items)))
    return sentences


def _pairs(items: list[tuple[int, bytes, TagKind]]) -> np.ndarray:
    """The places in the list of the start tags, and of their end tags."""
    pairs, unended = [], []
    for place, (_, _, kind) in enumerate(items):
        if kind is TagKind.START:
            unended.append(place)
        elif kind is TagKind.END and unended:
            pairs.append((unended.pop(), place))
        elif kind is TagKind.BLOCK:
            unended.clear()
    return np.array(pairs, np.intp).reshape(-1, 2).T
