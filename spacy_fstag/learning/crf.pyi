import numpy as np

from .adagrad import AdaGrad

SCALES: tuple[str, ...]

class Crf:
    def __init__(
        self, subtags: np.ndarray, scales: AdaGrad, is_free: np.ndarray, pairs: AdaGrad
    ) -> None: ...
