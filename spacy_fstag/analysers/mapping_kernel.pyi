import numpy as np

from ..core.rows import Rows

MAX_READINGS: int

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
        self, weights: np.ndarray, biases: np.ndarray, parts: Rows, listed: Rows
    ) -> None: ...
    def predict(self, batch: ReadingBatch, word: int, strict: bool) -> list[int]: ...
    def joint(self, batch: ReadingBatch, word: int) -> np.ndarray: ...
    def learn(self, batch: ReadingBatch, order: np.ndarray, targets: Rows) -> None: ...
