from collections.abc import Sequence

import numpy as np

MAX_SUBTAGS: int
MAX_SUFFIX: int
N_BUCKETS: int
SPLITTER_WINDOW: int
WINDOW: int
NO_EVIDENCE: tuple[Sequence[int], Sequence[int]]

class Forms:
    size: int
    def __init__(
        self,
        words: Sequence[str],
        initial: np.ndarray | None = None,
        evidence: Sequence[tuple[Sequence[int], Sequence[int]]] | None = None,
    ) -> None: ...

def capitals(words: Sequence[str]) -> np.ndarray: ...
def frequency_bucket(count: int) -> int: ...
def all_word_features(forms: Forms, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...
def all_boundary_features(forms: Forms) -> np.ndarray: ...
