"""Tagged tokens with their neighbouring tags: what the counted factors are estimated from."""

from dataclasses import dataclass

import numpy as np

MISSING = -1


@dataclass(frozen=True)
class Tokens:
    """Parallel arrays. Tag `n_tags` is the sentence boundary; an untagged token is MISSING."""

    n_tags: int
    words: np.ndarray
    tags: np.ndarray
    second_before: np.ndarray
    before: np.ndarray
    after: np.ndarray

    @classmethod
    def from_sentences(
        cls, words: np.ndarray, tags: np.ndarray, sentence_starts: np.ndarray, n_tags: int
    ) -> "Tokens":
        firsts, lasts = sentence_starts[:-1], sentence_starts[1:] - 1
        before = np.roll(tags, 1)
        before[firsts] = n_tags
        second_before = np.roll(before, 1)
        second_before[firsts] = n_tags
        after = np.roll(tags, -1)
        after[lasts] = n_tags
        return cls(n_tags, words, tags, second_before, before, after)

    def where(self, mask: np.ndarray) -> "Tokens":
        columns = self.words, self.tags, self.second_before, self.before, self.after
        return Tokens(self.n_tags, *(column[mask] for column in columns))
