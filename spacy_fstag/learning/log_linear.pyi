import numpy as np

from ..core.rows import Rows
from .adagrad import AdaGrad
from .examples import Examples

class LogLinear:
    def __init__(
        self,
        weights: AdaGrad,
        any_right: bool = ...,
        negligible: float = ...,
        rows: np.ndarray | None = ...,
        parts: Rows | None = ...,
        row_rate: float = ...,
    ) -> None: ...
    def epoch(
        self,
        examples: Examples,
        order: np.ndarray,
        random: np.random.RandomState | None = ...,
        dropout: int = ...,
    ) -> None: ...
