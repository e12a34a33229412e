from collections.abc import Sequence

import numpy as np

from ..core.maps import KeyIndex
from ..core.rows import Rows
from .reading import Reading

class ReadingBatch:
    def __init__(
        self,
        word_starts: np.ndarray,
        reading_starts: np.ndarray,
        rows: np.ndarray,
        listed: np.ndarray,
    ) -> None: ...

class MappingKernel:
    def __init__(
        self, weights: np.ndarray, biases: np.ndarray, parts: Rows, listed: Rows, scale: float = ...
    ) -> None: ...
    def predict(self, batch: ReadingBatch, word: int, strict: bool) -> list[int]: ...
    def map_word(
        self,
        word: str,
        readings: Sequence[Reading],
        features: KeyIndex,
        listed: KeyIndex,
        strict: bool,
    ) -> list[int]: ...
    def joint(
        self, word: str, readings: Sequence[Reading], features: KeyIndex, listed: KeyIndex
    ) -> np.ndarray: ...
    def learn(self, batch: ReadingBatch, order: np.ndarray, targets: Rows, parts: Rows) -> None: ...
