import numpy as np

from ...core.validation import Bundle

START: int
OTHER: int
DELETE: int
INSERT: int
REPLACE: int
SWAP: int

class EditCosts:
    letters: str
    tables: np.ndarray
    first_letter: float
    def __init__(self, letters: str, tables: np.ndarray, first_letter: float) -> None: ...
    def to_bundle(self) -> Bundle: ...
    @classmethod
    def from_bundle(cls, bundle: Bundle) -> EditCosts: ...
    def cost(self, word: str, typed: str) -> float: ...
