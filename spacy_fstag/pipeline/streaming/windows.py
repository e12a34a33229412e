"""Tagging a text that is read in pieces, with the result of tagging it whole.

Words, sentences and tags depend on a few neighbours only. So each piece is tagged together with
the end of the one before, and only sentences that are far from the cut are passed on.
"""

import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import numpy as np

from ...formats.corpus.batch import Batch
from ...formats.text import MAX_LINE_LENGTH
from ...text.normalize import normalize
from ...text.sentence import Multiword, SentenceMark

# Words on either side of those that are passed on.
MARGIN = 250
# As in tokenizer/context.pyx: after so many tokens, an open quotation counts as closed.
_LONGEST_QUOTATION = 100

Step = Callable[[Batch], object]


def tag_in_windows(batches: Iterable[Batch], find_words: Step, tag: Step) -> Iterator[Batch]:
    """The two steps fill in a batch. The pieces of a text come out cut between sentences."""
    batches = iter(batches)
    for batch in batches:
        if batch.is_unfinished:
            yield from _tag_pieces(chain([batch], batches), find_words, tag)
        else:
            find_words(batch)
            tag(batch)
            yield batch


def _tag_pieces(pieces: Iterator[Batch], find_words: Step, tag: Step) -> Iterator[Batch]:
    """Up to the first piece that is finished."""
    context, waiting = _Stretch(), _Stretch()
    continues, wanted = False, 0
    for piece in pieces:
        waiting += _Stretch.of(piece)
        if piece.is_unfinished and len(waiting) < wanted:
            continue
        window = (context + waiting).to_batch(piece.one_sentence_each)
        find_words(window)
        if (first := context.count_words(window)) is None:
            context, first = _Stretch(), 0
            window = waiting.to_batch(piece.one_sentence_each)
            find_words(window)
        window.marks[first : first + 1] = SentenceMark.START
        tag(window)
        starts = window.sentence_starts()
        end = starts[max(bisect_right(starts, len(window.words) - MARGIN) - 1, 0)]
        if not piece.is_unfinished or (end <= first and len(waiting) > MAX_LINE_LENGTH):
            end = len(window.words)
        if end <= first:
            # A few huge words. Doubling keeps the time linear.
            wanted = 2 * len(waiting)
        else:
            whole = context + waiting
            cut = whole.place_of(window, end)
            kept = whole.place_of(window, _context_start(window, starts, end))
            yield _part(window, first, end, whole[len(context) : cut], continues, piece)
            context, waiting, continues, wanted = whole[kept:cut], whole[cut:], True, 0
        if not piece.is_unfinished:
            return


class _Stretch:
    """Raw text or, if the input is given as tokens, those with their spaces."""

    def __init__(self, text: str = "", tokens: Iterable[tuple[str, bool]] = ()) -> None:
        self.text, self.tokens = text, list(tokens)

    @classmethod
    def of(cls, piece: Batch) -> "_Stretch":
        if piece.records:
            return cls(piece.records[0]["text"])
        spaces = piece.spaces or [True] * len(piece.words)
        return cls(tokens=zip(piece.words, spaces, strict=True))

    def __len__(self) -> int:
        return len(self.text) + len(self.tokens)

    def __add__(self, other: "_Stretch") -> "_Stretch":
        return _Stretch(self.text + other.text, self.tokens + other.tokens)

    def __getitem__(self, span: slice) -> "_Stretch":
        return _Stretch(self.text[span], self.tokens[span])

    def to_batch(self, one_sentence_each: bool) -> Batch:
        if self.text:
            return Batch(records=[{"text": self.text}], one_sentence_each=one_sentence_each)
        marks = np.full(len(self.tokens), SentenceMark.UNKNOWN, np.int8)
        marks[:1] = SentenceMark.START
        spaces = [space for _, space in self.tokens]
        return Batch([token for token, _ in self.tokens], marks, None if all(spaces) else spaces)

    def _sizes(self, places: Iterable[int]) -> Iterator[int]:
        return (_size(self.text[x] if self.text else self.tokens[x][0]) for x in places)

    def count_words(self, window: Batch) -> int | None:
        """Those of a window that starts with this stretch; None if a token lies across its end."""
        left = sum(self._sizes(range(len(self))))
        for place, token in _tokens(window, 0):
            if left <= 0:
                return None if left else place
            left -= _size(token)
        return None if left else len(window.words)

    def place_of(self, window: Batch, word: int) -> int:
        """Where a word of its own window starts."""
        left, place = sum(_size(token) for _, token in _tokens(window, word)), len(self)
        for size in self._sizes(reversed(range(place))):
            if left <= 0:
                break
            left, place = left - size, place - 1
        return place


def _size(text: str) -> int:
    """A length that stays the same when a tokenizer drops whitespace or composes letters."""
    text = "".join(text.split())
    return len(text) if text.isascii() else sum(len(unicodedata.normalize("NFD", x)) for x in text)


def _tokens(window: Batch, place: int) -> Iterator[tuple[int, str]]:
    """From a word on: the first word of each token, and the token as the text has it."""
    multiwords = {each.start: each for each in window.multiwords}
    while place < len(window.words):
        _, end, token = multiwords.get(place) or (place, place + 1, window.words[place])
        yield place, token
        place = end


def _context_start(window: Batch, starts: list[int], end: int) -> int:
    """A word well before `end`, outside the quotations that the tokenizer keeps track of."""
    quotes = {word for word in set(window.words) if _is_quotation_mark(word)}
    sentence_starts = set(starts)
    last_word = last_start = quoted = 0
    for place, token in _tokens(window, 0):
        if place > end - MARGIN:
            break
        if not quoted:
            last_word = place
            last_start = place if place in sentence_starts else last_start
        if token in quotes:
            quoted = not quoted
        elif quoted:
            quoted = (quoted + 1) % _LONGEST_QUOTATION
    return last_start if end - last_start <= 8 * MARGIN else last_word


def _is_quotation_mark(word: str) -> bool:
    if any(map(str.isalpha, word)):
        return False
    plain = normalize(word[0])
    mark = plain if len(plain) == 1 else word[0]
    return mark in "\"'" or unicodedata.category(mark) in ("Pi", "Pf")


def _part(
    window: Batch, first: int, end: int, source: _Stretch, continues: bool, piece: Batch
) -> Batch:
    """Some whole sentences of a tagged window, which were made from `source`."""
    span = slice(first, end)
    places = [each.start for each in window.multiwords]
    multiwords = window.multiwords[bisect_left(places, first) : bisect_left(places, end)]
    return Batch(
        window.words[span],
        window.marks[span],
        window.spaces and window.spaces[span],
        {key: values[span] for key, values in window.labels.items()},
        window.confidence and window.confidence[span],
        records=[{"text": source.text}] if window.records else [],
        record_starts=[0, end - first] if window.records else [],
        one_sentence_each=window.one_sentence_each,
        multiwords=[Multiword(a - first, b - first, text) for a, b, text in multiwords],
        is_unfinished=piece.is_unfinished,
        continues=continues,
    )
