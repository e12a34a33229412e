import numpy as np

from ...core.rows import Rows
from ...text.features import Forms
from .guesser import Guesser

SOURCE_WEIGHTS_SHAPE: tuple[int, int, int]

class LeftOut:
    def __init__(self, n_tags: int, word_counts: Rows, suffix_counts: Rows) -> None: ...

class GuessKernel:
    def __init__(self, guesser: Guesser) -> None: ...
    def guess_all(
        self, forms: Forms, left_out: LeftOut | None = None, chosen: np.ndarray | None = None
    ) -> Rows: ...
    def examples(
        self, forms: Forms, left_out: LeftOut
    ) -> tuple[Rows, np.ndarray, np.ndarray, np.ndarray]: ...
