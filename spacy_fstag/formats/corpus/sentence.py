"""A corpus sentence, as every reader yields it, and the marks of sentence boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np


class SentenceMark(IntEnum):
    """What is known of a sentence boundary before a token; the first three are spaCy's values."""

    START = 1
    INSIDE = -1
    UNKNOWN = 0
    TEXT_START = 2  # nothing looks across it


def sentence_marks(starts: Sequence[int] | np.ndarray) -> np.ndarray:
    """The marks of sentences that start at the given offsets; the last offset is the end."""
    marks = np.full(starts[-1] + 1, SentenceMark.INSIDE, np.int8)
    marks[starts] = SentenceMark.START
    return marks[:-1]


@dataclass(slots=True)
class Sentence:
    """Parallel columns, one entry a token. An empty string is a missing annotation.

    `morphs` holds FEATS, where "_" is the annotation "no features". `typos` maps the index of
    each misspelt token to its correct form, or to "" if the corpus gives none. `heads` (counted
    from 1; 0 is the root) and `deps` are empty unless a CoNLL-U sentence has a whole tree.
    """

    words: list[str]
    tags: list[str]
    pos: list[str]
    morphs: list[str]
    lemmas: list[str]
    spaces: list[bool]
    starts_paragraph: bool = False
    typos: dict[int, str] = field(default_factory=dict)
    heads: list[int] = field(default_factory=list)
    deps: list[str] = field(default_factory=list)

    @classmethod
    def from_words(cls, words: list[str], tags: list[str] | None = None) -> "Sentence":
        size = len(words)
        tags = [""] * size if tags is None else tags
        return cls(words, tags, [""] * size, [""] * size, [""] * size, [True] * size)
