from collections.abc import Iterable

import numpy as np

from ...core.validation import Bundle
from ...search.automaton import Automaton

ONE_WORD: int

class NgramModel:
    size: int
    def __init__(self, arrays: Bundle) -> None: ...
    def to_bundle(self) -> Bundle: ...
    def cost(self, labels: Iterable[int]) -> float: ...

class LetterModel:
    ngrams: NgramModel
    alphabet: str
    def __init__(self, alphabet: str, ngrams: NgramModel) -> None: ...
    def to_bundle(self) -> Bundle: ...
    @classmethod
    def from_bundle(cls, bundle: Bundle) -> LetterModel: ...
    def cost(self, word: str) -> float: ...

class WordAutomaton(Automaton):
    def __init__(
        self, model: NgramModel, words: np.ndarray, edges: np.ndarray, scale: float
    ) -> None: ...
