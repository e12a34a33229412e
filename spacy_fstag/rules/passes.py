"""The steps that may stand before and after the rules, as in Loftsson et al. (2009)."""

from dataclasses import replace

import numpy as np

from ..search.automaton import Automaton
from ..search.lattice import Lattice, Paths
from ..search.paths import search
from ..search.tables import Tables
from ..text.tagset import TagSet

_BEAM, _MAX_STATES = 12, 64


def word_classes(tagset: TagSet) -> np.ndarray:
    return np.unique([tagset.parts(tag)[0] for tag in range(len(tagset))], return_inverse=True)[1]


def in_chosen_class(lattice: Lattice, best: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Marks the candidates that have the word class of their token's `best` one."""
    of_candidates = classes[lattice.tags]
    return of_candidates == np.repeat(of_candidates[best], np.diff(lattice.token_starts))


class FrequencySearch:
    """A search without context: only the rules keep a word from its likeliest tag."""

    def __init__(self, n_tags: int) -> None:
        self._tables = Tables.free(n_tags)

    def search(self, lattice: Lattice, automaton: Automaton | None = None) -> Paths:
        bare = replace(lattice, rows=np.zeros_like(lattice.rows))
        return search(self._tables, bare, automaton, beam=_BEAM, max_states=_MAX_STATES)
