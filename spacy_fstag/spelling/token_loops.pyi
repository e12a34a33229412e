from collections.abc import Iterable, Sequence

import numpy as np

from ..core.maps import Memo

def read_tokens(
    table: np.ndarray, strings: Memo[int, str]
) -> tuple[list[str], list[bool], list[int]]: ...
def places_of(labels: list[int], wanted: int) -> list[int]: ...
def join_tokens(words: Iterable[str], spaces: Iterable[bool]) -> str: ...
def cut_words(
    words: Sequence[str], spaces: Sequence[bool], max_pieces: int
) -> list[tuple[int, int]]: ...
