import numpy as np

from ...core.adagrad import SparseAdaGrad

SCALES: tuple[str, ...]

class Crf:
    def __init__(
        self, subtags: np.ndarray, scales: SparseAdaGrad, is_free: np.ndarray, pairs: SparseAdaGrad
    ) -> None: ...
