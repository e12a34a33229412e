"""A batch of sentences, each a weighted acyclic transducer from tokens to candidate tags."""

from dataclasses import dataclass

import numpy as np

from ..core.rows import starts_of

MAX_SENTENCE_LENGTH = 1000
MAX_CANDIDATES = 4096


@dataclass(frozen=True)
class Lattice:
    """Flat int32 arrays. A token has at least one candidate; a tag may repeat among them."""

    sentence_starts: np.ndarray  # into tokens
    token_starts: np.ndarray  # into candidates
    tags: np.ndarray
    costs: np.ndarray  # about -log p(tag | word), in `costs.UNIT`s
    rows: np.ndarray  # the candidate's word-in-context tables; 0 if the corpus lacks the pair

    @property
    def owners(self) -> np.ndarray:
        """The token of each candidate."""
        return np.repeat(np.arange(len(self.token_starts) - 1), np.diff(self.token_starts))

    def keep(self, mask: np.ndarray) -> "Lattice":
        """Only the marked candidates; each token must keep one."""
        mask = np.asarray(mask, bool)
        token_starts = starts_of(mask)[self.token_starts]
        return Lattice(
            self.sentence_starts, token_starts, self.tags[mask], self.costs[mask], self.rows[mask]
        )


@dataclass(frozen=True)
class Paths:
    """What a search found. Candidates are indices into the lattice."""

    best: np.ndarray  # the chosen candidate of each token
    costs: np.ndarray  # the cost of each sentence's best path, in `costs.UNIT`s
    marginals: np.ndarray | None  # the probability of each candidate
    n_best: list[list[tuple[float, np.ndarray]]] | None  # by sentence: probability, candidates
