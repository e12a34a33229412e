from collections.abc import Iterable

import numpy as np

from ..core.validation import Bundle

class HashedWeights:
    def score(self, keys: Iterable[int]) -> float: ...
    def to_bundle(self) -> Bundle: ...
    @staticmethod
    def from_bundle(bundle: Bundle) -> HashedWeights: ...

def fit_choices(
    keys: np.ndarray, starts: np.ndarray, chosen: np.ndarray, capacity: int, seed: int
) -> HashedWeights: ...
