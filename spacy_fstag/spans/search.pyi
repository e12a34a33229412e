import numpy as np

from .tokens import RowWeights, SpanReader

NAT: int
FORBIDDEN: int

class SpanSearch:
    reader: SpanReader
    def __init__(
        self, reader: SpanReader, gaps: RowWeights, pairs: np.ndarray, finds_names: bool
    ) -> None: ...
    def codes(self, n_rows: int) -> np.ndarray: ...
