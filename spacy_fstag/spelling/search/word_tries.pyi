from collections.abc import Callable, Container

import numpy as np

from .alignment import EditCosts

MAX_DISTANCE: int
MAX_WORD_LENGTH: int

class WordTries:
    words: list[str]
    costs: np.ndarray
    suggestable: np.ndarray
    def __init__(self, words: list[str], costs: np.ndarray, suggestable: np.ndarray) -> None: ...
    def find(self, word: str) -> int: ...
    def find_suggestable(self, word: str) -> int: ...
    def quick_label(
        self, otherwise: Callable[[str], int], exceptions: Container[str], word: str
    ) -> int: ...
    def nearest(
        self,
        typed: str,
        max_distance: int,
        edits: EditCosts,
        limit: int,
        edit_scale: float = ...,
        distance_scale: float = ...,
        word_scale: float = ...,
        ceiling: float = ...,
    ) -> list[tuple[float, int, int, float]]: ...
