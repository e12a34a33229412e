from collections.abc import Callable

import numpy as np

from ....text.batch import TokenBatch
from ....text.forms import FormTable

NEXT_NUMBER: bytes
SAME_NUMBER: bytes
RESTART: bytes

class CellTable:
    def __init__(
        self, forms: FormTable | list[bytes], encode: Callable[[str], str] | None = None
    ) -> None: ...

_Cells = tuple[CellTable | None, np.ndarray]

class LineWriter:
    def __init__(self, forms: FormTable) -> None: ...
    def table(
        self, columns: list[_Cells], separator: int, inserted: _Cells, places: np.ndarray
    ) -> memoryview: ...
    def conllu(
        self,
        batch: TokenBatch,
        columns: list[_Cells],
        offsets: np.ndarray | None,
        headings: dict[int, bytes],
        prefix: bytes,
    ) -> memoryview: ...

class SentenceNumberer:
    def __call__(self, data: bytes | memoryview) -> bytes: ...
