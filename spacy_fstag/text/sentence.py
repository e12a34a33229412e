"""A corpus sentence, as every reader yields it, and the marks of sentence boundaries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .documents import Document
from .spans import LabelledSpan, main_word, spans_of_tokens

# The places of the columns on a line of CoNLL-U.
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)


class SentenceMark(IntEnum):
    """What is known of a sentence boundary before a token, in spaCy's values."""

    START = 1
    INSIDE = -1
    UNKNOWN = 0


def sentence_marks(starts: Sequence[int] | np.ndarray) -> np.ndarray:
    """The marks of sentences that start at the given offsets; the last offset is the end."""
    marks = np.full(starts[-1] + 1, SentenceMark.INSIDE, np.int8)
    marks[starts] = SentenceMark.START
    return marks[:-1]


class Multiword(NamedTuple):
    """A token that stands for the words from `start` to before `end`."""

    start: int
    end: int
    text: str

    def is_spelt_by(self, words: Sequence[str]) -> bool:
        return "".join(words[self.start : self.end]) == self.text


@dataclass(slots=True)
class Sentence:
    """Parallel columns, one entry a word. An empty string is a missing annotation.

    `morphs` holds FEATS, where "_" is the annotation "no features". `typos` maps the index of
    each misspelt token to its correct form, or to "" if the corpus gives none. `heads` (counted
    from 1; 0 is the root) and `deps` are empty unless a CoNLL-U sentence has a whole tree.
    Inside a multiword token, `spaces` keeps apart the words that do not spell it. `spans` has
    those of each layer that is annotated, in order; noun chunks may also follow from the tree.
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
    multiwords: list[Multiword] = field(default_factory=list)
    spans: dict[str, list[LabelledSpan]] = field(default_factory=dict)
    document: Document | None = None  # which starts with it

    @classmethod
    def from_words(cls, words: list[str], tags: list[str] | None = None) -> "Sentence":
        size = len(words)
        tags = [""] * size if tags is None else tags
        return cls(words, tags, [""] * size, [""] * size, [""] * size, [True] * size)

    def tokens(self) -> Iterator[tuple[int, int, str]]:
        """Each token of the text: its first word, the word after its last, and its own form."""
        start = 0
        for multiword in [*self.multiwords, None]:
            end = len(self.words) if multiword is None else multiword.start
            yield from zip(
                range(start, end), range(start + 1, end + 1), self.words[start:end], strict=True
            )
            if multiword is not None:
                yield multiword
                start = multiword.end

    @property
    def text(self) -> str:
        return "".join(text + " " * self.spaces[end - 1] for _, end, text in self.tokens()).rstrip()

    def unspelt(self) -> list[Multiword]:
        """The multiword tokens whose words are not their pieces, such as *au*."""
        return [each for each in self.multiwords if not each.is_spelt_by(self.words)]

    def as_written(self) -> "Sentence":
        """With each of `unspelt` as one word, which has the annotations of its first."""
        merged = self.unspelt()
        kept, owners = merge_words(merged, len(self.words))
        words, spaces = list(self.words), list(self.spaces)
        for start, end, text in merged:
            words[start], spaces[start] = text, spaces[end - 1]
        columns: list[Any] = [words, self.tags, self.pos, self.morphs, self.lemmas, spaces]
        columns = [[column[place] for place in kept] for column in columns]
        written = Sentence(*columns)
        written.starts_paragraph = self.starts_paragraph
        written.typos = {owners[place]: correction for place, correction in self.typos.items()}
        written.multiwords = [
            Multiword(owners[start], owners[end - 1] + 1, text)
            for start, end, text in self.multiwords
            if owners[start] < owners[end - 1]
        ]
        if self.spans:
            mains = [a + main_word(self.pos[a:b]) for a, b in pairwise([*kept, len(words)])]
            written.spans = {name: spans_of_tokens(x, mains) for name, x in self.spans.items()}
        if self.heads:
            # The word nearest the root attaches its token, which keeps the tree a tree.
            for start, end in pairwise([*kept, len(words)]):
                top = start if end - start == 1 else min(range(start, end), key=self._depth)
                written.heads.append(self.heads[top] and owners[self.heads[top] - 1] + 1)
                written.deps.append(self.deps[top])
        return written

    def _depth(self, word: int) -> int:
        depth = 0
        while self.heads[word] and depth < len(self.heads):
            word, depth = self.heads[word] - 1, depth + 1
        return depth


def merge_words(multiwords: Sequence[Multiword], size: int) -> tuple[list[int], list[int]]:
    """With each of these as one token: the first word of every token, and every word's token."""
    is_first = np.ones(size, bool)
    for start, end, _ in multiwords:
        is_first[start + 1 : end] = False
    return np.flatnonzero(is_first).tolist(), (np.cumsum(is_first) - 1).tolist()
