from collections.abc import Callable

import numpy as np

class Cohorts:
    def __init__(
        self,
        sentence_starts: np.ndarray,
        token_starts: np.ndarray,
        classes: np.ndarray,
        members: np.ndarray,
        delimiters: int,
        soft_delimiters: int,
        static_classes: np.ndarray | None = None,
    ) -> None: ...
    @property
    def window_starts(self) -> np.ndarray: ...
    def narrowed(self, token_starts: np.ndarray, classes: np.ndarray) -> Cohorts: ...

def number_strings(
    strings: list[str], known: dict[str, int], number_new: Callable[[list[str]], np.ndarray]
) -> np.ndarray: ...
