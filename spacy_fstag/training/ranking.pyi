import numpy as np

from ..core.rows import Rows
from ..lexicon.guesser.guesser import Ranker

class RankerExamples:
    def __init__(
        self,
        proposals: Rows,
        grades: np.ndarray,
        feature_starts: np.ndarray,
        keys: np.ndarray,
        targets: Rows,
        subtags: np.ndarray,
    ) -> None: ...

def train_ranker(examples: RankerExamples, forms: np.ndarray, seed: int) -> Ranker: ...
