from collections.abc import Sequence

import numpy as np

from ...core.maps import KeyIndex
from ...learning.hashed import HashedWeights
from ..forms import TokenSequence

class CutSequences:
    def __len__(self) -> int: ...
    def add_chunk(self, pieces: Sequence[str], following: str, fold: int) -> bool: ...
    def add_runs(
        self, sequence: TokenSequence, joinable: KeyIndex, starts_word: np.ndarray, fold: int
    ) -> np.ndarray: ...
    def words(self) -> np.ndarray: ...
    def marks(self) -> np.ndarray: ...
    def cut_features(self) -> np.ndarray: ...
    def letter_cuts(self) -> np.ndarray: ...
    def learn(
        self,
        keys: np.ndarray,
        entries: np.ndarray,
        lengths: np.ndarray,
        letter_cuts: KeyIndex | None,
        capacity: int,
        seed: int,
    ) -> HashedWeights: ...
