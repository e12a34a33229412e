from collections.abc import Callable
from typing import TypeVar

import numpy as np

_Key = TypeVar("_Key")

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
    @property
    def size(self) -> int: ...
    def narrowed(self, token_starts: np.ndarray, classes: np.ndarray) -> Cohorts: ...

def number_strings(
    strings: list[_Key], known: dict[_Key, int], number_new: Callable[[list[_Key]], np.ndarray]
) -> np.ndarray: ...
