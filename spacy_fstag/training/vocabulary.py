"""A corpus's words, numbered from the commonest, and the forms in which they are guessed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.rows import Rows
from ..factors.tokens import MISSING, Tokens
from ..lexicon.evidence import Evidence, Keys
from ..text.features import NO_EVIDENCE, Forms, capitals
from .counts import Counts


@dataclass(frozen=True)
class Vocabulary:
    """Form `i` is word `i` inside a sentence; after those come capitals that start one."""

    words: list[str]
    evidence: list[Keys]  # by word
    entries: np.ndarray  # by word: its form inside a sentence and at the start
    owners: np.ndarray  # the word of each form
    tokens: Tokens
    token_forms: np.ndarray
    sentence_starts: np.ndarray

    @classmethod
    def of(cls, counts: Counts, tags: np.ndarray, n_tags: int, evidence: Evidence) -> "Vocabulary":
        order = np.argsort(-np.bincount(counts.words.ids), kind="stable")
        words = [counts.words.strings[word] for word in order.tolist()]
        numbers = np.argsort(order).astype(np.int32)[counts.words.ids]
        keys = list(map(evidence, words)) if evidence else [NO_EVIDENCE] * len(words)
        capital = np.flatnonzero(capitals(words))
        owners = np.append(np.arange(len(words)), capital)
        entries = np.tile(np.arange(len(words), dtype=np.int32)[:, None], 2)
        entries[capital, 1] = len(words) + np.arange(len(capital))
        tokens = Tokens.from_sentences(numbers, tags, counts.sentence_starts, n_tags)
        token_forms = entries[numbers, (tokens.before == n_tags).astype(np.intp)]
        return cls(words, keys, entries, owners, tokens, token_forms, counts.sentence_starts)

    @cached_property
    def forms(self) -> Forms:
        owners = self.owners.tolist()
        initial = np.arange(len(owners)) >= len(self.words)
        return Forms([self.words[i] for i in owners], initial, [self.evidence[i] for i in owners])

    def word_counts(self, tokens: Tokens) -> Rows:
        tagged = tokens.tags != MISSING
        return Rows.summed(len(self.words), tokens.words[tagged], tokens.tags[tagged])

    def form_counts(self) -> Rows:
        tagged = self.tokens.tags != MISSING
        return Rows.summed(len(self.owners), self.token_forms[tagged], self.tokens.tags[tagged])
