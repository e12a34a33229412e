import numpy as np

from ...text.batch import TokenBatch
from ...text.forms import FormTable

def in_ud_order(features: str) -> str: ...

class LineWriter:
    def __init__(self, forms: FormTable) -> None: ...
    def table(self, batch: TokenBatch, columns: list[np.ndarray]) -> memoryview: ...
    def conllu(
        self,
        batch: TokenBatch,
        columns: list[np.ndarray],
        notes: list[np.ndarray],
        headings: dict[int, bytes],
    ) -> memoryview: ...

def numbered(data: bytes | memoryview, count: int) -> tuple[bytes, int]: ...
