"""The strings near a typo that look most like words, for a dictionary that can only be asked."""

import numpy as np

from ...fst.transducer import Transducer
from ..scales import EvidenceScales
from .acceptor import AcceptorSearch
from .alignment import EditCosts
from .ngrams import LetterModel

_MAX_LETTERS = 60
# By distance: how many nats a string may cost beyond the likeliest, and how many are given.
_BEAMS = {1: 16.0, 2: 7.0}
_MAX_STRINGS = 150
_LETTER_CAP = 2.5  # nats; see AcceptorSearch.nearest


class LikelyStrings:
    """Searches an automaton of all strings, which leaves the letter model to prune."""

    def __init__(self, spelling: LetterModel, edits: EditCosts) -> None:
        self.spelling, self.edits = spelling, edits
        letters = sorted(spelling.alphabet[:_MAX_LETTERS])
        labels, zeros = np.arange(len(letters)), np.zeros(len(letters), np.int64)
        loops = Transducer.from_arcs(
            letters, zeros, zeros, labels, labels, zeros + 0.0, np.zeros(1)
        )
        self._search = AcceptorSearch(loops)

    def near(
        self, typed: str, distance: int, scales: EvidenceScales, ceiling: float
    ) -> list[tuple[str, float, float]]:
        """Those at just this distance, each with the unscaled costs of its edits and letters."""
        found = self._search.nearest(
            typed,
            distance,
            self.edits,
            self.spelling,
            edit_scale=scales.edit,
            distance_scale=scales.distance,
            spelling_scale=scales.frequency,
            ceiling=ceiling,
            beam=_BEAMS[distance],
            letter_cap=_LETTER_CAP,
            min_distance=distance,
        )
        return [(word, edits, letters) for _, word, _, _, edits, letters, _ in found[:_MAX_STRINGS]]
