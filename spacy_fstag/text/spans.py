"""Labelled spans of words, in layers: entities, noun chunks, and any other by its own name."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from .forms import FormTable

ENTITIES, NOUN_CHUNKS, CHUNKS = "ents", "noun_chunks", "chunks"
NOUN_PHRASE = "NP"
# The label of a stretch whose annotation is missing or cannot be used.
UNKNOWN = ""

CONTENT_CLASSES = frozenset({"NOUN", "PROPN", "VERB", "ADJ"})


class LabelledSpan(NamedTuple):
    start: int
    end: int
    label: str


class SpanColumn(NamedTuple):
    """A layer in a token batch.

    A row's code is 0 outside any span, 2n + 1 where one with label n begins, and 2n + 2 inside it.
    """

    labels: Sequence[str]
    codes: np.ndarray
    ends_in_head: bool = True  # whether a span's last noun is its head, and not its first

    @property
    def iob_tags(self) -> list[str]:
        """What each code stands for in IOB2."""
        return ["O", *(f"{place}-{label}" for label in self.labels for place in "BI")]

    def iob_forms(self, forms: "FormTable") -> np.ndarray:
        """The form of each row's tag in IOB2."""
        return forms.add_all(self.iob_tags)[self.codes]

    def bounds(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The starts of its spans, their ends, and the numbers of their labels."""
        codes = np.append(self.codes, 0)
        starts, borders = np.flatnonzero(codes % 2), np.flatnonzero(codes % 2 | (codes == 0))
        return starts, borders[np.searchsorted(borders, starts, "right")], codes[starts] // 2

    def spans(self) -> list[LabelledSpan]:
        starts, ends, numbers = (each.tolist() for each in self.bounds())
        return list(map(LabelledSpan, starts, ends, map(self.labels.__getitem__, numbers)))


def layer_key(layer: str) -> str:
    """Its name among scores and in JSON."""
    return layer if layer in (ENTITIES, NOUN_CHUNKS) else f"spans_{layer}"


def describe_layer(layer: str) -> str:
    return {ENTITIES: "entities", NOUN_CHUNKS: "noun chunks"}.get(layer, f"spans {layer!r}")


def main_word(classes: Sequence[str]) -> int:
    """Of a multiword token with these UPOS tags. The token lies in the span that has that word."""
    return next((place for place, pos in enumerate(classes) if pos in CONTENT_CLASSES), 0)


def spans_of_tokens(spans: Iterable[LabelledSpan], main_words: Sequence[int]) -> list[LabelledSpan]:
    """Spans of words as spans of the tokens with these main words."""
    token_of = partial(bisect_left, main_words)
    moved = (LabelledSpan(token_of(start), token_of(end), label) for start, end, label in spans)
    return [span for span in moved if span.start < span.end]
