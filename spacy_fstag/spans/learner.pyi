from collections.abc import Iterable

import numpy as np

_KeysAndRows = tuple[np.ndarray, np.ndarray]

class LearnedRows:
    def __init__(self, keys: np.ndarray, rows: np.ndarray, min_gradients: int) -> None: ...
    def averaged(self, steps: float) -> _KeysAndRows: ...

class SpanLearner:
    def __init__(
        self,
        items: LearnedRows,
        gaps: LearnedRows,
        pairs: np.ndarray,
        is_valid: np.ndarray,
        priors: np.ndarray,
        finds_names: bool,
        seed: int,
    ) -> None: ...
    def averaged(self) -> tuple[_KeysAndRows, _KeysAndRows, np.ndarray]: ...
    def learn(self, sentences: Iterable[bytes]) -> float: ...
