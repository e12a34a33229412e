from collections.abc import Mapping

import numpy as np

from ..core.validation import Bundle

CASINGS: int
MAX_AFFIX: int
MAX_ENDING: int
MAX_LENGTH: int
MAX_MARK_LENGTH: int
MAX_MARKS: int
SHAPES: int

def fold_with_shape(string: str) -> tuple[str, int]: ...
def string_key(string: str, salt: int = 0) -> int: ...
def edit_key(at_back: bool, word_class: int, stripped: str) -> int: ...

class LemmaKernel:
    def __init__(
        self,
        tables: Mapping[str, Bundle],
        sketches: Mapping[str, np.ndarray],
        strings: Mapping[str, list[str]],
        classes: np.ndarray,
        casings: np.ndarray,
        marked_classes: np.ndarray,
        weights: np.ndarray,
    ) -> None: ...
    def lemmatize(self, words: list[str], tags: np.ndarray) -> list[str]: ...
    def learn_edits(
        self, examples: list[tuple[str, int, int, int]], weights: np.ndarray, rate: float
    ) -> None: ...
    def learn_marks(
        self, examples: list[tuple[str, int, bytes]], weights: np.ndarray, rate: float
    ) -> None: ...
