import numpy as np
from numpy.typing import ArrayLike

from ...core.maps import KeyIndex
from ...learning.crf import Crf
from ...search.tables import Tables
from .learner import LearnerSettings, Weights
from .word_types import WordTypes

class TrainingLattices:
    def __init__(
        self, types: WordTypes, gold: np.ndarray, tables: Tables, index: KeyIndex
    ) -> None: ...
    def __len__(self) -> int: ...

class Network:
    local_loss: float
    def __init__(
        self,
        weights: Weights,
        crf: Crf,
        settings: LearnerSettings,
        decay: np.ndarray,
        scale_rate: float,
        squares: tuple[ArrayLike, float],
        seed: int,
    ) -> None: ...
    def learn(self, lattices: TrainingLattices, sentence: int) -> float: ...
