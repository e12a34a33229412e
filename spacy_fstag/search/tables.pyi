from collections.abc import Sequence

import numpy as np

from .costs import Scales

CELL: np.dtype
CONTEXT_ROWS: np.dtype

def place_rows(starts: np.ndarray, tags: np.ndarray, size: int) -> np.ndarray: ...

class Tables:
    n_contexts: int
    def __init__(
        self, pairs: np.ndarray, packed: tuple[np.ndarray, ...], scales: Scales
    ) -> None: ...
    @staticmethod
    def free(n_tags: int) -> Tables: ...
    def charges(self, tags: Sequence[int], previous_row: int, row: int) -> dict[str, int]: ...
    def rescaled(self, scales: Scales) -> Tables: ...
