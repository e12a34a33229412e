"""A corpus's words, numbered from the commonest, and the forms in which they are guessed."""

from dataclasses import dataclass, replace

import numpy as np

from ..factors.tokens import MISSING, Tokens
from ..lexicon.evidence import NO_KEYS, Evidence, Keys
from ..lexicon.forms import Forms, capitals
from ..rows import Rows
from .counts import Counts


@dataclass(frozen=True)
class Vocabulary:
    """Form `i` is word `i` inside a sentence; after those come capitals that start one."""

    words: list[str]
    evidence: list[Keys]  # by word
    entries: np.ndarray  # by word: its form inside a sentence and at the start
    owners: np.ndarray  # the word of each form
    forms: Forms
    tokens: Tokens
    token_forms: np.ndarray
    sentence_starts: np.ndarray

    @classmethod
    def of(cls, counts: Counts, tags: np.ndarray, n_tags: int, evidence: Evidence) -> "Vocabulary":
        order = np.argsort(-np.bincount(counts.words.ids), kind="stable")
        words = [counts.words.strings[word] for word in order.tolist()]
        numbers = np.argsort(order).astype(np.int32)[counts.words.ids]
        keys = list(map(evidence, words)) if evidence else [NO_KEYS] * len(words)
        capital = np.flatnonzero(capitals(words))
        owners = np.append(np.arange(len(words)), capital)
        entries = np.tile(np.arange(len(words), dtype=np.int32)[:, None], 2)
        entries[capital, 1] = len(words) + np.arange(len(capital))
        chosen = owners.tolist()
        initial = np.arange(len(owners)) >= len(words)
        forms = Forms([words[word] for word in chosen], initial, [keys[word] for word in chosen])
        tokens = Tokens.from_sentences(numbers, tags, counts.sentence_starts, n_tags)
        token_forms = entries[numbers, (tokens.before == n_tags).astype(np.intp)]
        return cls(words, keys, entries, owners, forms, tokens, token_forms, counts.sentence_starts)

    def with_evidence(self, keys: list[Keys]) -> "Vocabulary":
        owners = self.owners.tolist()
        initial = np.arange(len(owners)) >= len(self.words)
        forms = Forms(
            [self.words[word] for word in owners], initial, [keys[word] for word in owners]
        )
        return replace(self, evidence=keys, forms=forms)

    def word_counts(self, tokens: Tokens) -> Rows:
        tagged = tokens.tags != MISSING
        return Rows.summed(len(self.words), tokens.words[tagged], tokens.tags[tagged])

    def form_counts(self) -> Rows:
        tagged = self.tokens.tags != MISSING
        return Rows.summed(len(self.owners), self.token_forms[tagged], self.tokens.tags[tagged])
