"""Annotating a text that is read in pieces, with the result of annotating it whole.

Words, sentences and tags depend on a few neighbours only. So each piece is annotated together
with the end of the one before, and only sentences that are far from the cut are passed on.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from ...formats.corpus.input_block import InputBlock
from ...formats.documents.placement import Placement
from ...formats.text import MAX_LINE_LENGTH
from ...text.batch import RowFlag, TokenBatch
from ...text.sentence import SentenceMark
from ..component import Stage
from .records import Annotated

# Rows on either side of those that are passed on.
MARGIN = 250

Reader = Callable[[InputBlock], TokenBatch]


def annotate_in_windows(
    blocks: Iterable[InputBlock], read: Reader, run: Stage
) -> Iterator[Annotated]:
    """The pieces of a text come out cut between sentences."""
    blocks = iter(blocks)
    for block in blocks:
        if block.is_unfinished:
            yield from _annotate_pieces(chain([block], blocks), read, run)
        else:
            run(batch := read(block))
            yield Annotated(block, batch)


def _annotate_pieces(pieces: Iterator[InputBlock], read: Reader, run: Stage) -> Iterator[Annotated]:
    """Up to the first piece that is finished."""
    held = _Stretch()
    done = wanted = 0  # in `held`: how much was passed on, and how much the next window needs
    for piece in pieces:
        held += _Stretch.of(piece)
        if piece.is_unfinished and len(held) < wanted:
            continue
        window = read(held.to_block(piece))
        if (first := held.row_at(window, done)) is None:
            # The new text has changed the tokens at the cut, so this window has no context.
            held, done, first = held[done:], 0, 0
            window = read(held.to_block(piece))
        window.rows["mark"][first : first + 1] = SentenceMark.START
        run(window)
        places = np.append(held.places(window), len(held))
        first, starts = int(np.searchsorted(places, done)), window.sentence_starts()
        end = starts[max(bisect_right(starts, len(window) - MARGIN) - 1, 0)]
        if not piece.is_unfinished or (end <= first and len(held) - done > MAX_LINE_LENGTH):
            end = len(window)
        if piece.is_unfinished and window.has(RowFlag.IS_WHITESPACE)[first:end].all():
            # No word to pass on: a few huge ones. Doubling keeps the time linear.
            wanted = 2 * len(held)
            continue
        cut, kept = places[[end, _context_start(window, end)]].tolist()
        source = held[done : cut if piece.is_unfinished else None].to_block(piece)
        source.is_unfinished, batch = piece.is_unfinished, window.take(np.arange(first, end))
        for name in ("start", "end") if held.text else ():
            batch.rows[name] -= done
        yield Annotated(source, batch)
        if not piece.is_unfinished:
            return
        held, done, wanted = held[kept:], cut - kept, 0


class _Stretch:
    """Raw text or, if the input is given as tokens, those with their spaces."""

    def __init__(
        self,
        text: str = "",
        tokens: Iterable[tuple[str, bool]] = (),
        placement: Placement | None = None,
    ) -> None:
        self.text, self.tokens, self.placement = text, list(tokens), placement

    @classmethod
    def of(cls, piece: InputBlock) -> "_Stretch":
        placement = next(iter(piece.placements), None)
        if piece.records:
            return cls(piece.records[0]["text"], (), placement)
        spaces = piece.spaces or [True] * len(piece.words)
        return cls("", zip(piece.words, spaces, strict=True), placement)

    def __len__(self) -> int:
        return len(self.text) + len(self.tokens)

    def __add__(self, other: "_Stretch") -> "_Stretch":
        placement = other.placement
        if self.placement and placement:
            placement = self.placement.followed_by(placement, len(self))
        return _Stretch(self.text + other.text, self.tokens + other.tokens, placement)

    def __getitem__(self, span: slice) -> "_Stretch":
        placement = self.placement and self.placement.sliced(int(span.start), span.stop)
        return _Stretch(self.text[span], self.tokens[span], placement)

    def to_block(self, like: InputBlock) -> InputBlock:
        placements = [self.placement] if self.placement else []
        if like.records:
            return replace(like, records=[{"text": self.text}], placements=placements)
        marks = np.full(len(self.tokens), SentenceMark.UNKNOWN, np.int8)
        marks[:1] = SentenceMark.START
        spaces = [space for _, space in self.tokens]
        block = InputBlock(
            [token for token, _ in self.tokens], marks, None if all(spaces) else spaces
        )
        return replace(block, placements=placements, placement_starts=[0] * len(placements))

    def places(self, window: TokenBatch) -> np.ndarray:
        """Where each row of its own window starts: a character, or the number of a token."""
        return window.rows["start"] if self.text else np.cumsum(window.rows["token"] != 0) - 1

    def row_at(self, window: TokenBatch, place: int) -> int | None:
        """None if a token lies across that place."""
        places = np.append(self.places(window), len(self))
        row = int(np.searchsorted(places, place))
        is_inside = window.has(RowFlag.LATER_WORD)[row : row + 1].any()
        return row if places[row] == place and not is_inside else None


def _context_start(window: TokenBatch, end: int) -> int:
    """A row well before `end` and outside any quotation. It starts a sentence if one is near."""
    unfit = RowFlag.IN_QUOTATION | RowFlag.LATER_WORD | RowFlag.IS_WHITESPACE
    rows = np.flatnonzero(~window.has(unfit)[: max(end - MARGIN + 1, 0)])
    starts = rows[window.rows["mark"][rows] == SentenceMark.START]
    last_start = starts.max(initial=0)
    return int(last_start if end - last_start <= 8 * MARGIN else rows.max(initial=0))
