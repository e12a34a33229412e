from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from ..core.maps import KeyIndex
from ..tagging.sentences import SentenceReader
from ..text.batch import TokenBatch
from ..text.forms import FormTable

WINDOW: int
IS_NAME: int
IS_LISTED: int
HAS_CAPITAL: int
IS_REPEATED: int
BEGINS_LONGER: int
SHARE_SHIFT: int
SMALL_SHIFT: int
CAPITAL_SHIFT: int

class Place(IntEnum):
    BEGIN = ...
    INSIDE = ...
    LAST = ...
    UNIT = ...
    N_PLACES = ...

def word_keys(words: Sequence[str]) -> np.ndarray: ...
def name_keys(words: Sequence[int]) -> list[int]: ...

class RowWeights:
    def __init__(self, keys: np.ndarray, scores: np.ndarray) -> None: ...

class SpanReader:
    def __init__(
        self,
        words: KeyIndex,
        names: KeyIndex,
        weights: RowWeights | None,
        tagger: SentenceReader | None,
        forms: FormTable,
    ) -> None: ...
    def read(
        self, batch: TokenBatch, columns: dict[str, np.ndarray], labels: np.ndarray | None = None
    ) -> None: ...
    def first_rows(self) -> list[int]: ...
    def sentences(self) -> list[bytes]: ...
