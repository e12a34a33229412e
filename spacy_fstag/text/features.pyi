from collections.abc import Sequence
from enum import IntEnum

import numpy as np

MAX_SUBTAGS: int
MAX_SUFFIX: int
N_BUCKETS: int
SPLITTER_WINDOW: int
WINDOW: int
NO_EVIDENCE: tuple[Sequence[int], Sequence[int]]

class CaseContext(IntEnum):
    INSIDE_SENTENCE = 0
    SENTENCE_START = 1
    WITHOUT_CASE = 2

class LetterCase(IntEnum):
    NO_CASE = 0
    SMALL_LETTERS = 1
    CAPITALIZED = 2
    ALL_CAPITALS = 3

class Forms:
    size: int
    def __init__(
        self,
        words: Sequence[str],
        contexts: np.ndarray | None = None,
        evidence: Sequence[tuple[Sequence[int], Sequence[int]]] | None = None,
    ) -> None: ...

def capitals(words: Sequence[str]) -> np.ndarray: ...
def letter_cases(words: Sequence[str]) -> np.ndarray: ...
def frequency_bucket(count: int) -> int: ...
def all_word_features(forms: Forms, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...
def all_boundary_features(forms: Forms) -> np.ndarray: ...
