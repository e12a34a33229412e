import numpy as np

from ..core.validation import Bundle
from ..learning.hashed import HashedWeights

MAX_WORD_UNITS: int
N_CLASSES: int
N_ENDINGS: int

class Segmenter:
    def __init__(
        self, weights: HashedWeights, keys: np.ndarray, entries: np.ndarray, lengths: np.ndarray
    ) -> None: ...
    def to_bundle(self) -> Bundle: ...
    @staticmethod
    def from_bundle(bundle: Bundle) -> Segmenter: ...
