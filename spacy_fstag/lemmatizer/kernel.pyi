from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from ..core.validation import Bundle
from .conventions import Conventions
from .evidence import LemmaEvidence
from .training import LemmaExample, MarkExample

MAX_AFFIX: int
MIN_REGULAR_STEM: int
MAX_ENDING: int
MAX_LENGTH: int
MAX_MARK_LENGTH: int
MAX_MARKS: int
MAX_PARTS: int
SHAPES: int

class LemmaCasing(IntEnum):
    KEEP = 0
    FOLD = 1
    CAPITALISE = 2
    AS_LISTED = 3

class CaseFolding(IntEnum):
    BY_LETTER = 0
    WITH_FINAL_SIGMA = 1
    WITH_DOTLESS_I = 2

def fold_with_shape(string: str, folding: CaseFolding) -> tuple[str, int]: ...
def string_key(folded: str, salt: int = 0) -> int: ...
def edit_key(at_back: bool, word_class: int, stripped: str) -> int: ...

class LemmaKernel:
    def __init__(
        self,
        bundle: Bundle,
        strings: Mapping[str, list[str]],
        classes: np.ndarray,
        parts: np.ndarray | None,
        conventions: Conventions | None,
        evidence: LemmaEvidence | None,
    ) -> None: ...
    def lemmatize(self, words: list[str], tags: np.ndarray, contexts: np.ndarray) -> list[str]: ...
    def learn(
        self, examples: list[LemmaExample], marked: list[MarkExample], epochs: int, rate: float
    ) -> np.ndarray: ...
