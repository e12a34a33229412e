"""The rows of an annotated batch with their documents, paragraphs, offsets and whitespace."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from ...formats.corpus.conllu import read_spacing
from ...formats.corpus.input_block import InputBlock, Record
from ...formats.documents.placement import Markup, Opening, TagKind
from ...text.batch import RowFlag, TokenBatch
from ...text.documents import Document
from ...text.sentence import SentenceMark


class ParagraphStart(NamedTuple):
    """Where a paragraph goes on from the batch before, `opens` is NOTHING."""

    row: int
    document: Document
    number: int
    opens: Opening


def placement_rows(source: InputBlock, batch: TokenBatch) -> list[int]:
    """The first row of each placement, and then the end."""
    if source.records:
        return batch.text_starts
    tokens = np.append(batch.token_rows(), len(batch))
    return [*tokens[np.minimum(source.placement_starts, len(tokens) - 1)].tolist(), len(batch)]


def file_offsets(source: InputBlock, batch: TokenBatch) -> np.ndarray | None:
    """The starts and ends of the rows in their file or record; -1 for tokens that were given."""
    if not source.records:
        return None
    placements, sizes = source.placements, np.diff(batch.text_starts)
    offsets = np.stack([batch.rows["start"], batch.rows["end"]]).astype(np.int64)
    if not any(each.pieces for each in placements):
        firsts = np.array([-1 if each.offset is None else each.offset for each in placements])
        firsts = np.repeat(firsts, sizes)
        return np.where(firsts < 0, -1, offsets + firsts)
    counts = [len(each.pieces) for each in placements]
    values = chain.from_iterable(chain.from_iterable(each.pieces for each in placements))
    positions, lengths, starts, ends = (
        np.fromiter(values, np.int64, 4 * sum(counts)).reshape(-1, 4).T
    )
    texts = np.arange(len(placements)) << 32
    keys, wanted = np.repeat(texts, counts) + positions, np.repeat(texts, sizes) + offsets
    first, last = (np.searchsorted(keys, x, "right") - 1 for x in (wanted[0], wanted[1] - 1))
    is_plain = ends - starts == lengths
    start = starts[first] + is_plain[first] * (wanted[0] - keys[first])
    end = ends[last] - is_plain[last] * (keys[last] + lengths[last] - wanted[1])
    return np.stack([start, end])


def identities(source: InputBlock, batch: TokenBatch, starts: Sequence[int]) -> Iterator[Record]:
    """For the objects or Docs that start at these rows, the end included."""
    places: Sequence[int] = range(len(source.records))
    if not source.records:
        places = (np.searchsorted(placement_rows(source, batch), starts[:-1], "right") - 1).tolist()
    for place in places:
        document, paragraph = source.placements[place][:2]
        yield {"doc_id": document.id, "paragraph_id": paragraph, "metadata": document.metadata}


class PlacedBatch:
    """`batch` has no whitespace. A sentence starts with each of its paragraphs."""

    def __init__(self, annotated: tuple[InputBlock, TokenBatch], with_offsets: bool) -> None:
        self._source, self._given = source, given = annotated
        self._has_space = given.has(RowFlag.BEFORE_SPACE)  # before any is added below
        self.batch = batch = given.without_whitespace()
        if source.conllu is not None:
            _set_spacing(source, batch)
        self._starts = starts = placement_rows(source, batch)
        self.offsets = file_offsets(source, batch) if with_offsets else None
        self.paragraphs: list[ParagraphStart] = []
        self._first_paragraphs = []  # by placement
        for (first, end), each in zip(pairwise(starts), source.placements, strict=True):
            self._first_paragraphs.append(len(self.paragraphs))
            self.paragraphs.append(ParagraphStart(first, *each[:3]))
            if each.breaks:
                rows = first + np.searchsorted(batch.rows["start"][first:end], each.breaks)
                for number, row in enumerate(rows.tolist(), each.paragraph + 1):
                    self.paragraphs.append(
                        ParagraphStart(row, each.document, number, Opening.PARAGRAPH)
                    )
        firsts = [0, *(each.row for each in self.paragraphs)]
        batch.rows["mark"][[row for row in firsts if row < len(batch)]] = SentenceMark.START
        if source.records and not source.is_unfinished:
            # Or a text would be joined to the next one.
            ends = np.array(starts)
            lasts = ends[ends > 0] - 1
            for rows in lasts, self._written_rows(lasts):
                batch.rows["flags"][rows] |= np.uint8(RowFlag.BEFORE_SPACE)

    @cached_property
    def first_rows(self) -> np.ndarray:
        """By row, the first one of its token."""
        is_first = ~self.batch.has(RowFlag.LATER_WORD)
        return np.maximum.accumulate(np.arange(len(is_first)) * is_first)

    def _written_rows(self, rows: np.ndarray) -> np.ndarray:
        """For the words of a token such as *au*, the row that has the token."""
        return np.where(self.batch.rows["token"][rows], rows, self.first_rows[rows])

    def offsets_or_none(self) -> np.ndarray:
        """With -1 for none."""
        return np.full((2, len(self.batch)), -1) if self.offsets is None else self.offsets

    def paragraph_places(self) -> np.ndarray:
        """By row, the place of its paragraph in `paragraphs`."""
        rows = [*(each.row for each in self.paragraphs), len(self.batch)]
        return np.repeat(np.arange(len(self.paragraphs)), np.diff(rows))

    def whitespace(self) -> tuple[dict[int, str], dict[int, str]]:
        """By the first row of a token: that before a text, and that after a token if it has more
        than the one space that a flag tells."""
        given, starts, firsts = self._given, self._starts, self.first_rows
        before: dict[int, str] = {}
        after: dict[int, str] = {}
        if not (self._source.records and len(firsts)):
            return before, after
        spaces = np.flatnonzero(given.has(RowFlag.IS_WHITESPACE))
        has_space = self._has_space
        following = spaces - np.arange(len(spaces))  # the row of `batch` after each
        texts = np.searchsorted(given.text_starts, spaces, "right") - 1
        is_inside = following > np.array(starts)[texts]
        is_before = ~is_inside & (following < np.array(starts)[texts + 1])
        owners = np.where(is_inside, firsts[np.maximum(following - 1, 0)], following)
        columns = owners, is_inside, is_before, has_space[spaces - 1], has_space[spaces]
        gaps = given.forms.strings(given.rows["token"][spaces])
        for gap, row, inside, leads, spaced, goes_on in zip(
            gaps, *(x.tolist() for x in columns), strict=True
        ):
            if inside:
                after[row] = (after.get(row) or " " * spaced) + gap + " " * goes_on
            elif leads:
                before[row] = before.get(row, "") + gap + " " * goes_on
        lasts = firsts[np.maximum(np.array(starts[1:]) - 1, 0)].tolist()
        spaced_ends = has_space[np.array(given.text_starts[1:]) - 1].tolist()
        for number, each in enumerate(self._source.placements):
            if (first := starts[number]) < starts[number + 1]:
                if each.before:
                    before[first] = each.before + before.get(first, "")
                if each.after:
                    last = lasts[number]
                    after[last] = (after.get(last) or " " * spaced_ends[number]) + each.after
        return before, after

    def markup_gaps(self, tokens: np.ndarray) -> dict[int, list[tuple[int, Markup]]]:
        """By the place in `paragraphs`: each tag, with the number of these rows before it.

        An element that starts or ends inside a token takes in all of it.
        """
        placements = self._source.placements
        tags = [(number, tag) for number, each in enumerate(placements) for tag in each.markup]
        if not tags:
            return {}
        firsts = np.searchsorted(tokens, self._starts)
        texts, positions = np.array([(number, tag.position) for number, tag in tags]).T
        gaps = firsts[texts] + positions
        if self._source.records:
            owners = np.repeat(np.arange(len(placements)), np.diff(firsts)) << 32
            rows, wanted = self.batch.rows[tokens], (texts << 32) + positions
            ends_before = np.searchsorted(owners + rows["end"], wanted, "right")
            starts_before = np.searchsorted(owners + rows["start"], wanted)
            gaps = np.where([x.kind is TagKind.END for _, x in tags], starts_before, ends_before)
        found: dict[int, list[tuple[int, Markup]]] = {}
        for (number, tag), gap in zip(tags, gaps.tolist(), strict=True):
            found.setdefault(self._first_paragraphs[number], []).append((gap, tag))
        return found


def _set_spacing(source: InputBlock, batch: TokenBatch) -> None:
    """Gives the words of CoNLL-U their spaces and their multiword tokens."""
    assert source.conllu is not None
    (spaces, multiwords), rows = read_spacing(source.conllu, source.words), batch.rows
    rows["flags"] = np.array(spaces, np.uint8) * RowFlag.BEFORE_SPACE
    for multiword in multiwords:
        start, end, text = multiword
        if not multiword.is_spelt_by(source.words):
            rows["token"][start:end] = [*batch.forms.add_all([text]), *[0] * (end - start - 1)]
            rows["flags"][start:end] = rows["flags"][end - 1]
        rows["flags"][start + 1 : end] |= np.uint8(RowFlag.LATER_WORD)
